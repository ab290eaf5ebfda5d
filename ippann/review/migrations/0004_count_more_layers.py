"""Agreement now counts lemmas, word attributes, crossings and secondary edges too."""

from importlib import import_module
from typing import Any

from django.db import migrations


def count_again(apps: Any, schema_editor: Any) -> None:
    earlier = import_module("ippann.review.migrations.0003_count_decoration")
    earlier.count_decoration(apps, schema_editor)
    # The sums are made again from the pairings when they are next read.
    apps.get_model("review", "PairTotals").objects.using(
        schema_editor.connection.alias
    ).all().delete()


class Migration(migrations.Migration):
    dependencies = [("review", "0003_count_decoration")]

    operations = [migrations.RunPython(count_again, migrations.RunPython.noop)]
