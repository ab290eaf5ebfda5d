from __future__ import annotations

from django.db.models import QuerySet

from ippann.jobs.kinds import KINDS
from ippann.jobs.models import Job, State


def worth_showing(jobs: QuerySet[Job]) -> list[Job]:
    """Choose one job of each kind: the one that is running, or else the latest."""
    shown: dict[str, Job] = {}
    for job in sorted(jobs, key=lambda job: (job.state != State.RUNNING, not job.is_unfinished)):
        shown.setdefault(job.kind, job)
    return sorted(shown.values(), key=lambda job: job.kind, reverse=True)


def is_awaited(job: Job) -> bool:
    """Tell whether other work is waiting for this job's lane."""
    kinds = [name for name, kind in KINDS.items() if kind.lane == KINDS[job.kind].lane]
    waiting = Job.objects.filter(state=State.QUEUED, kind__in=kinds)
    return waiting.exclude(kind__in=[job.kind, "index"]).exists()
