from __future__ import annotations

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from ippann.jobs import queue
from ippann.jobs.models import Job
from ippann.teams.access import MANAGER, require

_PAGES = {"plan": "campaign", "rank": "campaign", "check": "consistency", "revise": "revise"}


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    """Cancel a job, with its other parts and any job of the same kind that waits behind it."""
    job = get_object_or_404(Job, pk=pk)
    require(request, job.project, MANAGER)
    queue.cancel(job.project.jobs.filter(kind=job.kind))
    return redirect(_PAGES.get(job.kind, "parser"), job.project.slug)
