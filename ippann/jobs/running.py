"""Doing a job once, however often its message arrives and whichever worker dies."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from django.db import IntegrityError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from ippann.jobs.kinds import KINDS
from ippann.jobs.models import UNFINISHED, Job, State
from ippann.jobs.queue import send
from ippann.web.full_disk import is_full_disk
from parser_core import InputError
from parser_core.trees import Progress

PATIENCE = timedelta(seconds=30)
"""After this long a silent worker is taken for dead, and a waiting job is sent again."""
MOST_CRASHES = 5
KEPT = 3
"""So many finished jobs of each kind are kept."""
RETRY_SECONDS = 3
_FIRST_PAUSE = timedelta(seconds=10)
_NO_ROOM = (
    "The server's disk was full. This starts again by itself, and will finish once there is room."
)


class StoppedError(Exception):
    """The job was cancelled, or given to another worker."""


class NotYetError(Exception):
    """Raised by a job to go back and wait. It is sent again at the first heartbeat after `due`."""

    def __init__(self, due: datetime, reason: str) -> None:
        self.due, self.reason = due, reason


@dataclass(frozen=True)
class Run:
    job: Job

    @property
    def _row(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, attempt=self.job.attempt, state=State.RUNNING)

    def tell(self, detail: str, fraction: float | None = None) -> None:
        """Show how far the job has got. A `Progress` from the core brings its own fraction."""
        self._touch(detail=str(detail), fraction=Progress(detail, fraction).fraction)

    @contextmanager
    def committing(self) -> Iterator[None]:
        """Open a transaction, or raise `StoppedError` if the job is no longer this worker's."""
        with transaction.atomic():
            self._touch()
            yield

    def finish(self, detail: str) -> None:
        """Mark the job done.

        Call this inside `committing`, so that a crash cannot repeat the work.
        """
        self._touch(state=State.DONE, detail=detail, fraction=None)

    def _touch(self, **fields: Any) -> None:
        if not self._row.update(seen_at=timezone.now(), **fields):
            raise StoppedError


class _Ending(NamedTuple):
    record: Callable[[], object]
    is_put_off: bool = False


def run_job(pk: int, worker: str = "") -> None:
    """Do the job if it is still waiting, and record how it ended."""
    if not (job := _claim(pk, worker)):
        return
    record_ending, is_put_off = _work(Run(job))
    while True:
        try:
            record_ending()
            if not (is_put_off and Job.objects.filter(pk=pk, state=State.QUEUED).exists()):
                _send_next_and_prune(job)
            return
        except (OperationalError, InterfaceError) as error:
            # The disk is full or the database is down. Giving up would leave the job "running".
            logging.getLogger(__name__).error("Job %s cannot be recorded yet: %s", pk, error)
            time.sleep(RETRY_SECONDS)
            connection.close_if_unusable_or_obsolete()


def _work(run: Run) -> _Ending:
    """Call the job's function, and return how it ended."""
    row, began = run._row, timezone.now()

    def put_off(due: datetime, reason: str) -> _Ending:
        fields = {"seen_at": due - PATIENCE, "detail": reason, "fraction": None}
        return _Ending(partial(_requeue, row, **fields), is_put_off=True)

    try:
        if import_string(KINDS[run.job.kind].function)(run):
            return _Ending(partial(_requeue, row, crashes=0))
        return _Ending(partial(row.update, state=State.DONE, fraction=None))
    except StoppedError:
        return _Ending(lambda: None)
    except NotYetError as later:
        return put_off(later.due, later.reason)
    except Exception as error:
        if is_full_disk(error):  # a long job waits longer, so that it takes half a core at most
            return put_off(timezone.now() + max(timezone.now() - began, _FIRST_PAUSE), _NO_ROOM)
        detail = str(error)
        if not isinstance(error, InputError):
            logging.getLogger(__name__).exception("Job %s failed", run.job.pk)
            detail = f"{type(error).__name__}: {error}"[:500] + " (the worker's log has more)"
        return _Ending(partial(row.update, state=State.FAILED, detail=detail))


def _send_next_and_prune(job: Job) -> None:
    same = Job.objects.filter(project=job.project_id, kind=job.kind, part=job.part)
    for waiting in same.filter(state=State.QUEUED):
        send(waiting)
    if old := list(same.exclude(state__in=UNFINISHED).values_list("pk", flat=True)[KEPT:]):
        same.filter(pk__in=old).delete()


def heartbeat(worker: str) -> None:
    running = Job.objects.filter(state=State.RUNNING, worker=worker)
    if running.exists():
        running.update(seen_at=timezone.now())


def recover(dead: Q | None = None) -> None:
    """Queue again what silent or `dead` workers held, and send again what has waited long."""
    silent = Q(seen_at__lt=timezone.now() - PATIENCE)
    lost = Job.objects.filter(silent | (dead or Q()), state=State.RUNNING)
    for job in lost:
        row = lost.filter(pk=job.pk, attempt=job.attempt)
        if job.crashes + 1 < MOST_CRASHES:
            _requeue(row, crashes=F("crashes") + 1, detail="Its worker stopped. Starting again.")
        else:
            cure = "The machine may be short of memory."
            row.update(state=State.FAILED, detail=f"Its worker died {MOST_CRASHES} times. {cure}")
    waiting = Job.objects.filter(state=State.QUEUED)
    for job in (waiting if dead else waiting.filter(silent)).order_by("pk"):
        waiting.filter(pk=job.pk).update(seen_at=timezone.now())
        send(job)


def _claim(pk: int, worker: str) -> Job | None:
    """Take a waiting job, unless it has been taken or another of its kind is running.

    In the last case, that other job sends this one again when it ends.
    """
    try:
        with transaction.atomic():
            claimed = Job.objects.filter(pk=pk, state=State.QUEUED).update(
                state=State.RUNNING, attempt=F("attempt") + 1, worker=worker, seen_at=timezone.now()
            )
            return Job.objects.select_related("project").get(pk=pk) if claimed else None
    except IntegrityError:
        return None


def _requeue(row: QuerySet[Job], **fields: Any) -> None:
    try:
        with transaction.atomic():
            row.update(state=State.QUEUED, **fields)
    except IntegrityError:  # another of its kind is waiting, and will do the same work
        row.delete()
