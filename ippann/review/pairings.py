"""The counts that are kept for each sentence that was annotated twice, and their sums by pair.

Sentences also come and go with their documents, and by splitting and merging. So the sums carry a
checksum of what is in them, and whoever reads them counts a pair again if it no longer fits.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django.db.models import F, QuerySet, Sum
from django.dispatch import receiver

from ippann.annotation.models import Annotation
from ippann.annotation.signals import both_handed_in
from ippann.projects.models import Project, Sentence
from ippann.review.models import Pairing, PairTotals
from parser_core.formats import Entry
from parser_core.review import DECORATION, SKELETON, Counts, Totals, count_shared, unshared

_PRIME = 1_000_000_007
_COUNTED = "pk", "length", "phrases", "tags", "decoration", "confusions", "differences"


def counted_fields(first: Entry, second: Entry) -> dict[str, Any]:
    length, layers, confusions = count_shared(first, second)
    return {
        "length": length,
        "phrases": layers["phrases"],
        "tags": layers["tags"],
        "decoration": {name: layers[name] for name in DECORATION},
        "confusions": confusions,
        "unshared": sum(unshared(layers[name]) for name in SKELETON),
    }


@receiver(both_handed_in)
def record_pairing(
    sentence: Sentence, annotations: Sequence[Annotation], differences: int, **_: object
) -> None:
    pair = {
        "project_id": sentence.project_id,
        "first_id": annotations[0].user_id,
        "second_id": annotations[1].user_id,
    }
    fields = counted_fields(*(one.state_at(one.submitted).entry for one in annotations))
    pairing, is_new = Pairing.objects.get_or_create(
        sentence=sentence, defaults=pair | fields | {"differences": differences}
    )
    if is_new:
        empty = {"checksum": 0, "totals": Totals().to_json()}
        kept = PairTotals.objects.select_for_update().get_or_create(defaults=empty, **pair)[0]
        totals = Totals.from_json(kept.totals)
        kept.checksum += _add(totals, Pairing.objects.filter(pk=pairing.pk))
        kept.totals = totals.to_json()
        kept.save()


def visible(project: Project) -> QuerySet[Pairing]:
    """Return the pairings of visible sentences. Excluding the few hidden is quicker than a join."""
    hidden = Sentence.everything.filter(project=project, hidden__in=[True])
    return project.pairings.exclude(sentence__in=hidden.order_by().values("pk"))


def totals_by_pair(project: Project) -> dict[tuple[int, int], Totals]:
    """Return each pair's totals, keyed by the ids of its two users."""
    kept = {(one.first_id, one.second_id): one for one in project.pair_totals.all()}
    pairs = visible(project).values_list("first", "second")
    found = {}
    for first, second, checksum in pairs.annotate(checksum=Sum(_scrambled(F("pk")))):
        if (own := kept.get((first, second))) and own.checksum == checksum:
            found[first, second] = Totals.from_json(own.totals)
            continue
        found[first, second] = totals = Totals()
        checksum = _add(totals, visible(project).filter(first=first, second=second))
        fields = {"checksum": checksum, "totals": totals.to_json()}
        project.pair_totals.update_or_create(first_id=first, second_id=second, defaults=fields)
    return found


def _add(totals: Totals, pairings: QuerySet[Pairing]) -> int:
    """Add the pairings to the totals, and return their checksum."""
    checksum, rows = 0, pairings.values_list(*_COUNTED).iterator()
    for pk, length, phrases, tags, decoration, confusions, differences in rows:
        layers = {"phrases": phrases, "tags": tags, **decoration}
        totals.add(Counts(length, layers, [*map(tuple, confusions)]), identical=not differences)
        checksum += _scrambled(pk)
    return checksum


def _scrambled(pk: Any) -> Any:
    """Hash an id, or a column of ids. Different sets of plain ids would often have one sum."""
    shifted = (pk * 48_271 + 12_345) % _PRIME
    return shifted * shifted % _PRIME
