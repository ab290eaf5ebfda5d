"""Asking for a job, and calling one off."""

from __future__ import annotations

import logging
from contextlib import suppress
from functools import partial

from django.db import IntegrityError, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from ippann.jobs.broker import TASK, app
from ippann.jobs.kinds import KINDS
from ippann.jobs.models import UNFINISHED, Job, State

_ONE_MORE_TRY = {"max_retries": 1, "interval_start": 0, "interval_step": 0}


def enqueue(project: int, kind: str, part: int = 0) -> Job:
    """Queue a job in the caller's transaction, or return one of that kind that is still waiting."""
    waiting = Job.objects.filter(project=project, kind=kind, part=part, state=State.QUEUED)
    with transaction.atomic(savepoint=False):
        # The update locks the row, so that no worker starts on it before the caller commits.
        while not waiting.update(part=F("part")):
            with suppress(IntegrityError), transaction.atomic():
                job = Job.objects.create(
                    project_id=project, kind=kind, part=part, seen_at=timezone.now()
                )
                transaction.on_commit(partial(send, job))
                return job
        return waiting.get()


def send(job: Job) -> None:
    """Tell the workers of a job. If the message is lost, they find the job once it has waited."""
    try:
        queue = app.conf.lanes[KINDS[job.kind].lane]
        app.send_task(TASK, [job.pk], queue=queue, retry_policy=_ONE_MORE_TRY)
    except Exception as error:
        logging.getLogger(__name__).error("The broker did not take job %s: %s", job.pk, error)


def cancel(jobs: QuerySet[Job]) -> int:
    """Cancel the unfinished jobs. One that is running saves nothing more, and soon stops."""
    return jobs.filter(state__in=UNFINISHED).update(
        state=State.CANCELLED, detail="", seen_at=timezone.now()
    )
