"""Work out from each annotation's log which tree it began from."""

from typing import Any

from django.db import migrations

from parser_core.editing import State
from parser_core.formats import Entry


def find_bases(apps: Any, schema_editor: Any) -> None:
    annotations = apps.get_model("annotation", "Annotation").objects
    annotations = annotations.using(schema_editor.connection.alias)
    for pk in list(annotations.values_list("pk", flat=True)):
        fields = _fields(annotations.select_related("sentence").get(pk=pk))
        annotations.filter(pk=pk).update(**fields)


def _fields(annotation: Any) -> dict[str, Any]:
    sentence, log = annotation.sentence, annotation.actions.order_by("-version")
    steps = list(log.values_list("kind", "head", "created_at"))
    if not steps:
        return {}
    changes = sentence.changes.filter(applied=True).order_by("revision__applied_at")
    times = [sentence.confirmed_at, *changes.values_list("revision__applied_at", flat=True)]

    def tree_at(version: int) -> dict[str, Any]:
        return State.from_json(log.get(version=version).state).entry.to_json()

    base, began = None, steps[-1][2]
    for kind, head, began in steps:
        is_current = sentence.confirmed and all(time <= began for time in times if time)
        if kind in ("restore", "review") and is_current:
            base = State.of(Entry.from_json(sentence.confirmed)).entry.to_json()
        elif kind in ("proposal", "adopt", "confirm"):
            base = tree_at(head)
        if base or kind == "review":  # a verdict has no ancestor in common with another
            break
    revised = changes.filter(is_draft=True, revision__applied_at__gt=began)
    source = revised.values_list("before", flat=True).first() or sentence.source
    own = _content(tree_at(steps[0][1]))
    is_closed = sentence.double and sentence.confirmed and annotation.submitted is not None
    return {
        "base": base,
        "source": None if sentence.confirmed else source,
        "edited": own not in (_content(base), _content(sentence.confirmed)) and not is_closed,
    }


def _content(tree: dict[str, Any] | None) -> object:
    return tree and (Entry.from_json(tree).to_json()["root"], tree.get("comment"))


class Migration(migrations.Migration):
    dependencies = [
        ("annotation", "0005_bases"),
        ("projects", "0008_guides"),
        ("revisions", "0001_initial"),
    ]

    operations = [migrations.RunPython(find_bases, migrations.RunPython.noop)]
