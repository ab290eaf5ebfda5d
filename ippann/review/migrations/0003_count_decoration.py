"""Earlier pairings counted only the skeleton. The logs still have the trees that they compared."""

from typing import Any

from django.db import migrations

from parser_core.editing import State
from parser_core.review import DECORATION, count_shared


def count_decoration(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    pairings = apps.get_model("review", "Pairing").objects.using(alias)
    actions = apps.get_model("annotation", "Action").objects.using(alias)
    for pk, sentence, *users in list(pairings.values_list("pk", "sentence", "first", "second")):
        logs = [actions.filter(annotation__sentence=sentence, annotation__user=u) for u in users]
        confirmations = [
            list(log.filter(kind="confirm").order_by("pk").values_list("pk", "head"))
            for log in logs
        ]
        if not all(confirmations):
            continue
        # The first to finish may have confirmed again before the second did, and both since.
        both_in = max(own[0][0] for own in confirmations)
        heads = [[head for at, head in own if at <= both_in][-1] for own in confirmations]
        states = [log.get(version=head).state for log, head in zip(logs, heads, strict=True)]
        _, layers, confusions = count_shared(*(State.from_json(state).entry for state in states))
        decoration = {name: layers[name] for name in DECORATION}
        pairings.filter(pk=pk).update(decoration=decoration, confusions=confusions)


class Migration(migrations.Migration):
    dependencies = [("review", "0002_decoration_and_totals"), ("annotation", "0003_teams")]

    operations = [migrations.RunPython(count_decoration, migrations.RunPython.noop)]
