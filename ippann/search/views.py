from __future__ import annotations

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from ippann.jobs.queue import enqueue
from ippann.jobs.selectors import worth_showing
from ippann.search import selectors
from ippann.search.models import Consistency
from ippann.teams.access import REVIEWER, VIEWER, project_for
from ippann.web.ids import ids_in
from parser_core import InputError


def search(request: HttpRequest, slug: str) -> HttpResponse:
    project, given = project_for(request, slug, VIEWER), request.GET
    query, by = given.get("q", "").strip(), given.get("by", "words")
    context: dict[str, object] = {"project": project, "query": query, "by": by}
    try:
        if query:
            context["results"] = selectors.search(project, query, by, *ids_in(given, "after")[:1])
    except InputError as error:
        context["error"] = error
    return render(request, "search/search.html", context)


def consistency(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, VIEWER, REVIEWER)
    if request.method == "POST":
        enqueue(project.pk, "check")
        return redirect("consistency", slug)
    report = Consistency.objects.filter(project=project).first()
    jobs = worth_showing(project.jobs.filter(kind="check"))
    context = {
        "project": project,
        "report": report,
        "page": Paginator(report.variations if report else [], 50).get_page(
            request.GET.get("page")
        ),
        "jobs": [job for job in jobs if job.state != "done"],
    }
    return render(request, "search/consistency.html", context)
