"""The model that was called `english` is now `english-biomedical`. What used it keeps it."""

from typing import Any

from django.db import migrations

OLD, NEW = "english", "english-biomedical"
COLUMNS = {
    "projects.Project": ["model"],
    "projects.Parser": ["base", "start"],
    "learning.Learning": ["start"],
    "learning.Score": ["key"],
    "annotation.Annotation": ["model"],
    "annotation.Effort": ["model", "base"],
    "campaigns.Campaign": ["model"],
}


def rename(apps: Any, schema_editor: Any) -> None:
    for table, columns in COLUMNS.items():
        for column in columns:
            apps.get_model(table)._base_manager.filter(**{column: OLD}).update(**{column: NEW})
    actions = apps.get_model("annotation.Action").objects
    first, last = actions.filter(version=0).only("arguments").order_by("pk"), 0
    while some := list(first.filter(pk__gt=last)[:500]):
        for action in some:
            if action.arguments.get("model") == OLD:
                actions.filter(pk=action.pk).update(arguments=action.arguments | {"model": NEW})
        last = some[-1].pk


class Migration(migrations.Migration):
    dependencies = [
        ("annotation", "0003_teams"),
        ("campaigns", "0002_teams"),
        ("learning", "0003_wanted_parser"),
    ]

    operations = [migrations.RunPython(rename, migrations.RunPython.noop)]
