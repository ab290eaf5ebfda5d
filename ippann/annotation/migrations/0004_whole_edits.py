from typing import Any

from django.db import migrations, models


def add_up(apps: Any, schema_editor: Any) -> None:
    efforts = apps.get_model("annotation", "Effort").objects.using(schema_editor.connection.alias)
    efforts.update(whole_edits=models.F("corrections") + models.F("decorations"))


class Migration(migrations.Migration):
    dependencies = [("annotation", "0003_teams")]

    operations = [
        migrations.AddField(
            model_name="effort",
            name="whole_edits",
            field=models.PositiveIntegerField(default=0, help_text="Skeleton and decoration."),
        ),
        migrations.RunPython(add_up, migrations.RunPython.noop),
    ]
