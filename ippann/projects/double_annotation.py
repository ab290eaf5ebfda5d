"""Choosing the sentences that are annotated twice."""

from __future__ import annotations

from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Mod
from django.db.models.lookups import LessThan

from ippann.projects.locks import lock_treebank
from ippann.projects.models import Project, Sentence, Status

_UNTOUCHED = (Status.NEW, Status.DISCONTINUOUS)


def choose_doubles(sentences: QuerySet[Sentence], share: int) -> None:
    """Mark `share` per cent of the untouched sentences to be annotated twice.

    Ids are stepped by the golden ratio, which spreads any share evenly and makes a larger share
    include a smaller one.
    """
    chosen = LessThan(Mod(F("pk") * 61_803, 100_000), share * 1000)
    sentences.filter(status__in=_UNTOUCHED).exclude(double=chosen).update(double=chosen)


@transaction.atomic
def set_double_share(project: Project, share: int) -> int:
    """Set the share, and return how many of the untouched sentences will be annotated twice."""
    lock_treebank(project.pk)
    project.double_share = share
    project.save(update_fields=["double_share"])
    choose_doubles(project.sentences.all(), share)
    return project.sentences.filter(status=Status.NEW, double=True).count()
