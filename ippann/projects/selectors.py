"""Questions about a project's sentences."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet

from ippann.projects.models import DONE, Document, Project, Sentence, Status


class Progress(NamedTuple):
    total: int
    done: int
    checked: int

    @classmethod
    def of(cls, statuses: Counter[str]) -> Progress:
        done = sum(statuses[status] for status in DONE)
        return cls(statuses.total(), done, statuses[Status.CHECKED])


def statuses_by(field: str, projects: Iterable[Project]) -> dict[int, Counter[str]]:
    """Count the sentences of each status, by "project" or by "document"."""
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    sentences = Sentence.objects.filter(project__in=projects).order_by()
    for status, key, count in sentences.values_list("status", field).annotate(n=Count("*")):
        counts[key][status] = count
    return counts


def listed(project: Project) -> QuerySet[Sentence]:
    return project.sentences.defer("source", "checked", "confirmed")


def neighbours(sentence: Sentence) -> tuple[Sentence | None, Sentence | None]:
    sentences = listed(sentence.project)
    return _before(sentences, sentence).last(), following(sentences, sentence).first()


def onward(sentences: QuerySet[Sentence], after: Sentence | None) -> Sentence | None:
    """Return the first of the sentences that follows `after`, going round to the start."""
    if after is None:
        return sentences.first()
    return following(sentences, after).first() or _before(sentences, after).first()


def documents(project: Project) -> QuerySet[Document]:
    return project.documents.filter(upload__finished=True, deleted_at=None)


def addressable() -> QuerySet[Sentence]:
    """Return the sentences that have an address: the visible ones, and those split or merged."""
    sentences = Sentence.everything.select_related("project", "document")
    return sentences.filter(document__deleted_at=None).exclude(hidden=True, cut_into=[])


def current(sentence: Sentence) -> Sentence:
    """Return the sentence or, if it has been split or merged, the first that took its place."""
    while sentence.cut_into:
        sentence = Sentence.everything.get(pk=sentence.cut_into[0])
    return sentence


def following(sentences: QuerySet[Sentence], anchor: Sentence) -> QuerySet[Sentence]:
    return following_place(sentences, anchor.document_id, anchor.position)


def following_place(
    sentences: QuerySet[Sentence], document: int, position: int
) -> QuerySet[Sentence]:
    later = Q(document__gt=document) | Q(position__gt=position)
    return sentences.filter(later, document__gte=document)


def _before(sentences: QuerySet[Sentence], anchor: Sentence) -> QuerySet[Sentence]:
    earlier = Q(document__lt=anchor.document_id) | Q(position__lt=anchor.position)
    return sentences.filter(earlier, document__lte=anchor.document_id)
