"""Questions about a project's sentences."""

from __future__ import annotations

from django.db.models import Count, Q, QuerySet

from ippann.projects.models import Document, Project, Sentence, Status


def progress() -> dict[str, Count]:
    """Annotations that count the sentences of projects or of documents."""
    visible = Q(sentences__hidden=False)
    confirmed = visible & Q(sentences__status__in=[Status.CONFIRMED, Status.REOPENED])
    return {
        "total": Count("sentences", filter=visible),
        "done": Count("sentences", filter=confirmed),
    }


def listed(project: Project) -> QuerySet[Sentence]:
    return project.sentences.defer("source", "confirmed")


def neighbours(sentence: Sentence) -> tuple[Sentence | None, Sentence | None]:
    sentences = listed(sentence.project)
    return _before(sentences, sentence).last(), _after(sentences, sentence).first()


def onward(sentences: QuerySet[Sentence], after: Sentence | None) -> Sentence | None:
    """The first in document order, going on from `after` and round."""
    if after is None:
        return sentences.first()
    return _after(sentences, after).first() or _before(sentences, after).first()


def documents(project: Project) -> QuerySet[Document]:
    return project.documents.filter(upload__finished=True)


def addressable() -> QuerySet[Sentence]:
    """Those that an address can name: the visible ones, and those that have been replaced."""
    return Sentence.everything.select_related("project").exclude(hidden=True, cut_into=[])


def current(sentence: Sentence) -> Sentence:
    """The sentence itself or, if it has been split or merged, the first that took its place."""
    while sentence.cut_into:
        sentence = Sentence.everything.get(pk=sentence.cut_into[0])
    return sentence


def _after(sentences: QuerySet[Sentence], anchor: Sentence) -> QuerySet[Sentence]:
    same = Q(document=anchor.document_id, position__gt=anchor.position)
    return sentences.filter(same | Q(document__gt=anchor.document_id))


def _before(sentences: QuerySet[Sentence], anchor: Sentence) -> QuerySet[Sentence]:
    same = Q(document=anchor.document_id, position__lt=anchor.position)
    return sentences.filter(same | Q(document__lt=anchor.document_id))
