"""The locks that writers of sentences take, always in this order, so that none can deadlock.

1. The project's treebank. Whoever changes several sentences holds it alone; others share it.
2. The project's own row, by `Project.lock`.
3. One sentence.
4. Everything else: annotations, claims, labels and, last of all, jobs.

Each lock lasts until the transaction ends. A transaction that will need the treebank alone must
ask for that first, since two that share it would wait for each other for ever. On SQLite a
transaction already excludes all other writers.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction
from django.db.models import QuerySet

from ippann.projects.models import Sentence
from ippann.web.prepared import Prepared


def lock_treebank(project: int) -> None:
    """Keep everyone else from changing any sentence of the project."""
    _advisory_lock("pg_advisory_xact_lock", project)


@contextmanager
def treebank_locked(project: int) -> Iterator[None]:
    """Open a transaction with `lock_treebank`. A job enters this before `Run.committing`."""
    with transaction.atomic():
        lock_treebank(project)
        yield


def share_treebank(project: int) -> None:
    """Wait for whoever holds the treebank alone, and keep such writers out from now on."""
    _advisory_lock("pg_advisory_xact_lock_shared", project)


def lock_sentence(sentence: Sentence) -> None:
    """Lock one sentence and read its fields again, since someone else may have changed them."""
    share_treebank(sentence.project_id)
    if not (fresh := _locked.first(sentence.pk)):
        raise Sentence.DoesNotExist
    for field in Sentence._meta.concrete_fields:
        setattr(sentence, field.attname, getattr(fresh, field.attname))


@Prepared
def _locked(pk: int) -> QuerySet[Sentence]:
    return Sentence.everything.select_for_update(no_key=True).filter(pk=pk).order_by()


def _advisory_lock(function: str, project: int) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(2, %s::integer)", [project])
