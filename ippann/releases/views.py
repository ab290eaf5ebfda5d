from __future__ import annotations

from itertools import pairwise
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from ippann.accounts.current import signed_in
from ippann.jobs.selectors import worth_showing
from ippann.projects.models import Project
from ippann.releases import comparing, selectors, services
from ippann.releases.exporting import ReleaseExport
from ippann.releases.models import Comparison
from ippann.review.cases import compare as compare_trees
from ippann.review.pictures import whole
from ippann.teams.access import MANAGER, VIEWER, holds, project_for
from ippann.transfer.exporting import ORIGINAL
from ippann.transfer.views import export_choices
from ippann.web.figures import marked_figure
from ippann.web.ids import ids_in
from parser_core import InputError

_PAGE_SIZE = 10


class ReleaseForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="Such as 1.0. It cannot be changed later.")


@never_cache
def releases(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, VIEWER, MANAGER)
    form = ReleaseForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            made = services.create(project, signed_in(request), form.cleaned_data["name"])
        except InputError as error:
            form.add_error("name", str(error))
        else:
            if made.made_at:
                messages.success(request, f"{made.name} is released.")
            return redirect("releases", slug)
    services.clear_stopped(project)
    listed = list(selectors.named(project).defer("documents", "settings"))
    ready = [one for one in listed if one.made_at]
    earlier = dict(pairwise(ready))
    context = {
        "project": project,
        "form": form,
        "rows": [(one, earlier.get(one)) for one in listed],
        "ready": ready,
        "jobs": _jobs(project),
        "open_work": holds(request, MANAGER) and selectors.open_work(project, seconds=1),
    }
    return render(request, "releases/list.html", context)


def release(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    project = project_for(request, slug, VIEWER, MANAGER)
    chosen = get_object_or_404(selectors.named(project), pk=pk)
    if "delete" in request.POST:
        services.delete(chosen)
        messages.success(request, f"The release {chosen.name} is deleted.")
    if "delete" in request.POST or not chosen.made_at:
        return redirect("releases", slug)
    counts = chosen.outstanding.items()
    context = export_choices(request, ReleaseExport(project, ORIGINAL, release=chosen)) | {
        "release": chosen,
        "address": reverse("release_file", args=[slug, pk]),
        "outstanding": [(selectors.TITLES[kind], total) for kind, total in counts if total != 0],
    }
    return render(request, "releases/release.html", context)


@never_cache
def compare(request: HttpRequest, slug: str) -> HttpResponse:
    """Compare the release `old` with `new`. With no `new`, go on to a copy of today's trees."""
    project = project_for(request, slug, VIEWER)
    old = selectors.named(project).filter(pk__in=ids_in(request.GET, "old")).first()
    if not old:
        return redirect("releases", slug)
    is_waiting, jobs = "waiting" in request.GET, _jobs(project)  # before a job can end meanwhile
    if not is_waiting:  # a page that refreshes itself must not restart a job that was cancelled
        services.clear_stopped(project)
    new = project.releases.filter(pk__in=ids_in(request.GET, "new")).first()
    if is_waiting:
        comparison = Comparison.objects.filter(old=old, new=new).first()
    else:
        try:
            comparison = services.compare(old, new or services.today(project, signed_in(request)))
        except InputError as error:
            messages.error(request, str(error))
            return redirect("releases", slug)
        if not (new and comparison.is_finished):
            ending = "" if comparison.is_finished else "&waiting=1"
            return redirect(f"{request.path}?old={old.pk}&new={comparison.new_id}{ending}")
    context: dict[str, Any] = {"project": project, "old": old, "new": new, "jobs": jobs}
    context["ready"] = selectors.named(project).exclude(made_at=None).defer("documents", "settings")
    if new and comparison and comparison.is_finished:
        context |= _changes(request, project, comparison)
        context["is_stale"] = not new.name and new.stamp != selectors.stamp_of(project)
    else:
        context["is_at_work"] = comparison and any(job.is_unfinished for job in jobs)
    response = render(request, "releases/compare.html", context)
    if context.get("is_at_work"):
        response["Refresh"] = 2
    return response


def _jobs(project: Project) -> list[Any]:
    jobs = worth_showing(services.jobs_of(project))
    return [job for job in jobs if job.is_unfinished or job.state == "failed"]


def _changes(request: HttpRequest, project: Project, comparison: Comparison) -> dict[str, Any]:
    counts = comparing.counts_of(comparison)
    kind = kind if (kind := request.GET.get("kind", "")) in counts else ""
    pages = Paginator(comparing.changes_of(comparison, kind), _PAGE_SIZE)
    page = pages.get_page(request.GET.get("page"))
    changes = list(comparing.shown(comparison, list(page)))
    present = project.sentences.filter(pk__in=[change.sentence for change in changes])
    linked = set(present.values_list("pk", flat=True))
    return {
        "is_finished": True,
        "total": len(comparison.changes),
        "kind": kind,
        "counts": [(name, comparing.title_of(name), count) for name, count in counts.items()],
        "most": max(counts.values(), default=1),
        "page": page,
        "changes": [
            {
                "change": change,
                "titles": [comparing.title_of(name) for name in change.kinds],
                "ids": [
                    *filter(None, dict.fromkeys(e.identifier for e in change.before + change.after))
                ],
                "is_present": change.sentence in linked,
                "sides": _drawings(change),
            }
            for change in changes
        ],
    }


def _drawings(change: comparing.Shown) -> list[list[str]]:
    """Draw the trees before and after. Where one tree became one, their differences are marked."""
    if len(change.before) == len(change.after) == 1:
        trees = compare_trees(change.before[0], change.after[0])
        return [[whole(trees, side)] for side in (0, 1)]
    return [[marked_figure(entry, {}) for entry in side] for side in (change.before, change.after)]
