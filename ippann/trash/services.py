"""Deleting projects and documents. For a time they are only hidden, and can be brought back."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from ippann.jobs.queue import cancel, enqueue
from ippann.projects.locks import lock_treebank
from ippann.projects.models import Document, Project, Sentence
from ippann.schemes.surveying import forget_survey
from parser_core import InputError

if TYPE_CHECKING:
    from ippann.jobs.running import Run

KEPT = timedelta(days=30)
_BATCH = 200
_TOO_LATE = f"That is not in the trash, which keeps things for {KEPT.days} days."


def restorable() -> Q:
    return Q(deleted_at__gt=_limit())


@transaction.atomic
def delete_project(project: Project) -> None:
    lock_treebank(project.pk)
    Project.objects.filter(pk=project.pk).update(deleted_at=timezone.now())
    cancel(project.jobs.all())


@transaction.atomic
def restore_project(project: Project) -> None:
    lock_treebank(project.pk)
    if not Project.objects.filter(restorable(), pk=project.pk).update(deleted_at=None):
        raise InputError(_TOO_LATE)
    project.deleted_at = None
    _catch_up(project)


@transaction.atomic
def delete_documents(project: Project, documents: Sequence[Document]) -> None:
    lock_treebank(project.pk)
    project.documents.filter(pk__in=[one.pk for one in documents]).update(deleted_at=timezone.now())
    project.sentences.filter(document__in=documents).update(hidden=True)
    forget_survey(project)
    _catch_up(project)


@transaction.atomic
def restore_document(project: Project, pk: int) -> None:
    lock_treebank(project.pk)
    if not project.documents.filter(restorable(), pk=pk).update(deleted_at=None):
        raise InputError(_TOO_LATE)
    Sentence.everything.filter(document=pk, cut_into=[], removed=False).update(hidden=False)
    forget_survey(project)
    _catch_up(project)


@transaction.atomic
def delete_for_good(thing: Project | Document) -> None:
    """Empty a project or a document out of the trash now, without waiting for its time to end."""
    type(thing).objects.filter(restorable(), pk=thing.pk).update(deleted_at=_limit())
    enqueue(thing.pk if isinstance(thing, Project) else thing.project_id, "purge")


def sweep() -> None:
    old = Q(deleted_at__lte=_limit())
    due = Project.objects.filter(old | Q(pk__in=Document.objects.filter(old).values("project")))
    for project in due.values_list("pk", flat=True):
        enqueue(project, "purge")


def purge(run: Run) -> None:
    project = run.job.project
    whole = project.deleted_at is not None and project.deleted_at <= _limit()
    documents = project.documents.all()
    for document in documents if whole else documents.filter(deleted_at__lte=_limit()):
        run.tell(document.name)
        erase(Sentence.everything.filter(document=document))
        document.delete()
    run.tell("")
    if whole:
        project.delete()


def erase(sentences: QuerySet[Sentence]) -> None:
    """Delete sentences a batch at a time, so that annotators never wait long for the database."""
    while batch := list(sentences.order_by().values_list("pk", flat=True)[:_BATCH]):
        Sentence.everything.filter(pk__in=batch).only("pk").delete()


def _limit() -> datetime:
    return timezone.now() - KEPT


def _catch_up(project: Project) -> None:
    enqueue(project.pk, "learn")
    if project.campaigns.filter(ended_at=None).exists():
        enqueue(project.pk, "plan")
