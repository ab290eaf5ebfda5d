"""Before there were roles, every user could do everything in every project. They still can."""

from typing import Any

from django.db import migrations


def make_managers(apps: Any, schema_editor: Any) -> None:
    def rows(name: str) -> Any:
        return apps.get_model(name)._base_manager.using(schema_editor.connection.alias)

    for project in rows("projects.Project").all():
        for user in rows("accounts.User").all():
            rows("teams.Membership").create(project=project, user=user, role="manager")


class Migration(migrations.Migration):
    dependencies = [("teams", "0001_initial")]

    operations = [migrations.RunPython(make_managers, migrations.RunPython.noop)]
