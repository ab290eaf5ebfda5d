"""The report on agreement."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from ippann.accounts.models import User
from ippann.projects.models import Project
from ippann.review import pairings
from ippann.review.models import Pairing
from parser_core.review import DECORATION, Layer, Totals

WORST = 20
CONFUSIONS = 30


def agreement(project: Project, pair: Sequence[str] = ()) -> dict[str, Any]:
    """Report on the agreement of the two users named, or of everyone. `pairs` lists all pairs."""
    by_ids, chosen, totals = pairings.totals_by_pair(project), pairings.visible(project), Totals()
    users = User.objects.filter(pk__in={pk for ids in by_ids for pk in ids})
    names = dict(users.values_list("pk", "username"))
    by_names = {(names[first], names[second]): own for (first, second), own in by_ids.items()}
    for both, own in by_names.items():
        if not pair or set(both) <= set(pair):
            totals.merge(own)
    if pair:
        ids = [pk for pk, name in names.items() if name in pair]
        chosen = chosen.filter(first__in=ids, second__in=ids)
    confusions = sorted(totals.confusions.items(), key=lambda one: (-one[1], one[0]))
    return _figures(totals) | {
        "pairs": [{"annotators": both, **_figures(by_names[both])} for both in sorted(by_names)],
        "labels": _commonest_first(totals.layers["phrases"]),
        "tags": _commonest_first(totals.layers["tags"]),
        "decoration_labels": {name: _commonest_first(totals.layers[name]) for name in DECORATION},
        "confusions": [
            {"layer": layer, "labels": labels, "count": count}
            for (layer, *labels), count in confusions[:CONFUSIONS]
        ],
        "worst": _sentences(chosen.order_by("-unshared", "-differences", "pk")),
        "most_differences": _sentences(chosen.order_by("-differences", "-unshared", "pk")),
    }


def _figures(totals: Totals) -> dict[str, Any]:
    layers = {name: layer.in_all()._asdict() for name, layer in totals.layers.items()}
    return layers["phrases"] | {
        "whole_exact": totals.whole_exact,
        "tagging": layers["tags"],
        **{name: layers[name] for name in DECORATION},
    }


def _commonest_first(layer: Layer) -> list[dict[str, Any]]:
    figures = layer.by_label()
    labels = sorted(figures, key=lambda label: (-figures[label].constituents, label))
    return [{"label": label, **figures[label]._asdict()} for label in labels]


def _sentences(ordered: QuerySet[Pairing]) -> list[dict[str, Any]]:
    # Those that agree come last. Filtering them out in SQL would make it choose the wrong index.
    ids = [
        pk for pk, differences in ordered.values_list("pk", "differences")[:WORST] if differences
    ]
    found = Pairing.objects.select_related("sentence", "first", "second").in_bulk(ids)
    return [
        {
            "sentence": one.sentence_id,
            "text": str(one.sentence),
            "annotators": (one.first.username, one.second.username),
            "unshared": one.unshared,
            "differences": one.differences,
        }
        for one in map(found.__getitem__, ids)
    ]
