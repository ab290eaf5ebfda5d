from __future__ import annotations

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from ippann.jobs import queue
from ippann.jobs.models import Job


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    """With its other parts, and the one that waits behind it."""
    job = get_object_or_404(Job, pk=pk)
    queue.cancel(job.project.jobs.filter(kind=job.kind))
    return redirect("campaign" if job.kind in ("plan", "rank") else "parser", job.project.slug)
