"""Agreement, from the counts that are kept for each sentence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver

from ippann.annotation.models import Annotation
from ippann.annotation.signals import both_handed_in
from ippann.projects.models import Project, Sentence
from ippann.review.models import Pairing
from parser_core.review import Tally, agreement, tally

WORST = 20


@receiver(both_handed_in)
def record_pairing(
    sentence: Sentence, annotations: Sequence[Annotation], differences: int, **_: object
) -> None:
    first, second = (one.state_at(one.submitted).tree for one in annotations)
    phrases, tags = (tally(first, second, tags) for tags in (False, True))
    fields = {
        "project_id": sentence.project_id,
        "first_id": annotations[0].user_id,
        "second_id": annotations[1].user_id,
        "length": max(len(first.tokens), len(second.tokens)),
        "phrases": phrases,
        "tags": tags,
        "unshared": sum(a + b - 2 * same for a, b, same in [*phrases.values(), *tags.values()]),
        "differences": differences,
    }
    Pairing.objects.get_or_create(sentence=sentence, defaults=fields)


def report(project: Project, pair: Sequence[str] = ()) -> dict[str, Any]:
    """`pairs` has every pair. The rest is for the two users named, or for everyone."""
    pairings = chosen = project.pairings.filter(sentence__hidden=False)
    if pair:
        chosen = pairings.filter(first__username__in=pair, second__username__in=pair)
    by_pair: dict[tuple[str, str], list[tuple[int, Tally]]] = defaultdict(list)
    rows = pairings.values_list("first__username", "second__username", "length", "phrases")
    for first, second, length, counts in rows:
        by_pair[first, second].append((length, counts))
    own = [by_pair[names] for names in by_pair if not pair or set(names) <= set(pair)]
    phrases, labels = agreement(row for rows in own for row in rows)
    tagging, tags = agreement(chosen.values_list("length", "tags"), tags=True)

    def commonest_first(figures: dict[str, Any]) -> list[dict[str, Any]]:
        names = sorted(figures, key=lambda name: (-figures[name].constituents, name))
        return [{"label": name, **figures[name]._asdict()} for name in names]

    return phrases._asdict() | {
        "tagging": tagging._asdict(),
        "pairs": [
            {"annotators": names, **agreement(by_pair[names])[0]._asdict()}
            for names in sorted(by_pair)
        ],
        "labels": commonest_first(labels),
        "tags": commonest_first(tags),
        "worst": _worst(chosen),
    }


def _worst(pairings: QuerySet[Pairing]) -> list[dict[str, Any]]:
    differing = pairings.filter(differences__gt=0).order_by("-unshared", "-differences", "pk")
    ids = list(differing.values_list("pk", flat=True)[:WORST])
    return [
        {
            "sentence": one.sentence_id,
            "text": str(one.sentence),
            "annotators": (one.first.username, one.second.username),
            "unshared": one.unshared,
            "differences": one.differences,
        }
        for one in differing.filter(pk__in=ids).select_related("sentence", "first", "second")
    ]
