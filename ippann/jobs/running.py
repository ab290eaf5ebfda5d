"""Doing a job once, however often its message arrives and whichever worker dies."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from ippann.jobs.kinds import KINDS
from ippann.jobs.models import UNFINISHED, Job, State
from ippann.jobs.queue import send
from parser_core import InputError

PATIENCE = timedelta(seconds=30)
"""After this long a silent worker is taken for dead, and a waiting job is sent again."""
MOST_CRASHES = 5
KEPT = 3
"""Finished jobs of each kind."""


class StoppedError(Exception):
    """The job was cancelled, or given to another worker."""


class NotYetError(Exception):
    """The job goes back to wait, and is sent again at the first heartbeat after `due`."""

    def __init__(self, due: datetime, reason: str) -> None:
        self.due, self.reason = due, reason


@dataclass(frozen=True)
class Run:
    job: Job

    @property
    def _row(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, attempt=self.job.attempt, state=State.RUNNING)

    def tell(self, detail: str, fraction: float | None = None) -> None:
        self._touch(detail=detail, fraction=fraction)

    def tell_counting(self, detail: str) -> None:
        """The progress bar follows any count in the text, such as `3 of 20`."""
        steps = re.search(r"(\d+) of (\d+)", detail.replace(",", ""))
        self.tell(detail, steps and int(steps[1]) / int(steps[2]))

    @contextmanager
    def committing(self) -> Iterator[None]:
        """A transaction that happens only if the job is still this worker's to do."""
        with transaction.atomic():
            self._touch()
            yield

    def finish(self, detail: str) -> None:
        """Inside `committing`, so that a crash just afterwards does not do the work twice."""
        self._touch(state=State.DONE, detail=detail, fraction=None)

    def _touch(self, **fields: Any) -> None:
        if not self._row.update(seen_at=timezone.now(), **fields):
            raise StoppedError


def run_job(pk: int, worker: str = "") -> None:
    if not (job := _claim(pk, worker)):
        return
    run = Run(job)
    try:
        if import_string(KINDS[job.kind].function)(run):
            _requeue(run._row, crashes=0)
        else:
            run._row.update(state=State.DONE, fraction=None)
    except StoppedError:
        pass
    except NotYetError as later:
        _requeue(run._row, seen_at=later.due - PATIENCE, detail=later.reason)
        if Job.objects.filter(pk=pk, state=State.QUEUED).exists():
            return
    except InputError as error:
        run._row.update(state=State.FAILED, detail=str(error))
    except Exception as error:
        logging.getLogger(__name__).exception("Job %s failed", pk)
        detail = f"{type(error).__name__}: {error}"[:500]
        run._row.update(state=State.FAILED, detail=f"{detail} (the worker's log has more)")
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
    """None if it is no longer waiting, or if its twin is running, which will send it again."""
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
    except IntegrityError:  # its twin is waiting, and will do the same
        row.delete()
