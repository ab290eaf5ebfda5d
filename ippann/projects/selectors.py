"""Questions about a project's sentences."""

from __future__ import annotations

from collections.abc import Iterator

from django.db.models import Count, Q, QuerySet

from ippann.projects.models import Project, Sentence, Status
from ippann.projects.parsers import model_named

_UNFINISHED = (Status.NEW, Status.IN_PROGRESS, Status.REOPENED)


def progress() -> dict[str, Count]:
    """Annotations that count the sentences of projects or of documents."""
    confirmed = Q(sentences__status__in=[Status.CONFIRMED, Status.REOPENED])
    return {"total": Count("sentences"), "done": Count("sentences", filter=confirmed)}


def listed(project: Project) -> QuerySet[Sentence]:
    return project.sentences.defer("source", "confirmed", "export")


def neighbours(sentence: Sentence) -> tuple[Sentence | None, Sentence | None]:
    sentences = listed(sentence.project)
    return _before(sentences, sentence).last(), _after(sentences, sentence).first()


def next_unfinished(project: Project, after: Sentence | None) -> Sentence | None:
    """The first that needs work, going on from `after` and round; skipped ones come last."""
    for statuses in (_UNFINISHED, (Status.SKIPPED,)):
        waiting = listed(project).filter(status__in=statuses)
        if after is None:
            found = waiting.first()
        else:
            found = _after(waiting, after).first() or _before(waiting, after).first()
        if found:
            return found
    return None


def confirmed_trees(project: Project, document: int | None = None) -> Iterator[str]:
    sentences = project.sentences.exclude(export="")
    if document is not None:
        sentences = sentences.filter(document=document)
    for tree in sentences.values_list("export", flat=True).iterator():
        yield tree + "\n"


def label_inventory(project: Project) -> dict[str, list[str]]:
    """For autocomplete: what the model knows and what the project's trees use."""
    model = model_named(project.model)
    inventory = {"phrases": set(model.labels), "tags": set(model.tags)}
    for name, is_tag in project.labels.values_list("name", "is_tag"):
        inventory["tags" if is_tag else "phrases"].add(name)
    return {kind: sorted(names) for kind, names in inventory.items()}


def _after(sentences: QuerySet[Sentence], anchor: Sentence) -> QuerySet[Sentence]:
    same = Q(document=anchor.document_id, position__gt=anchor.position)
    return sentences.filter(same | Q(document__gt=anchor.document_id))


def _before(sentences: QuerySet[Sentence], anchor: Sentence) -> QuerySet[Sentence]:
    same = Q(document=anchor.document_id, position__lt=anchor.position)
    return sentences.filter(same | Q(document__lt=anchor.document_id))
