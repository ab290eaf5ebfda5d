"""Copy the data folder's model files into the database, and count the effort spent so far."""

import re
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import migrations
from django.utils import timezone


def adopt(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias

    def rows(name: str) -> Any:
        return apps.get_model(name)._base_manager.using(alias)

    for project in rows("projects.Project").all():
        start = "english" if project.model == "english" else ""
        for number, parser in enumerate(project.parsers.order_by("pk"), 1):
            parser.number = number
            if trained := re.fullmatch(r"From ([\d,]+) confirmed trees", parser.name):
                parser.origin, parser.trees = "trained", int(trained[1].replace(",", ""))
            path = Path(settings.DATA_DIR, "models", f"{parser.key}.model")
            if parser.state == "ready" and path.is_file():
                rows("projects.ParserFile").create(parser=parser, content=path.read_bytes())
                if trained:  # it has learnt these, so it must never be scored on them
                    learnt = {"project": project, "confirmed_at__lte": parser.created_at}
                    rows("projects.Sentence").filter(**learnt).update(held_out=False)
                elif parser.key == project.model:
                    start = parser.key
            elif parser.state != "failed":
                missing = parser.state == "ready"
                parser.state = "failed"
                parser.detail = "Its file is missing." if missing else "The server stopped."
                rows("projects.Project").filter(model=parser.key).update(model="")
            parser.save()
        rows("learning.Learning").create(project=project, start=start)
        if rows("annotation.Action").filter(annotation__sentence__project=project).exists():
            rows("jobs.Job").create(project=project, kind="effort", seen_at=timezone.now())


class Migration(migrations.Migration):
    dependencies = [
        ("annotation", "0002_learning"),
        ("jobs", "0001_initial"),
        ("learning", "0001_initial"),
    ]

    operations = [migrations.RunPython(adopt, migrations.RunPython.noop)]
