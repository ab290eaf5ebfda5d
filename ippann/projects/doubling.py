"""Choosing the sentences that are annotated twice."""

from __future__ import annotations

from django.db.models import F, QuerySet
from django.db.models.functions import Mod
from django.db.models.lookups import LessThan

from ippann.projects.models import Sentence, Status

_UNTOUCHED = (Status.NEW, Status.DISCONTINUOUS)


def choose_doubles(sentences: QuerySet[Sentence], share: int) -> None:
    """Steps of the golden ratio spread any share evenly, and a larger share includes a smaller."""
    chosen = LessThan(Mod(F("pk") * 61_803, 100_000), share * 1000)
    sentences.filter(status__in=_UNTOUCHED).exclude(double=chosen).update(double=chosen)
