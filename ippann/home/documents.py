"""The pages on which a manager assigns, marks, deletes and restores."""

from __future__ import annotations

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ippann.accounts.current import signed_in
from ippann.home import services
from ippann.projects import selectors
from ippann.teams import services as teams
from ippann.teams.access import MANAGER, project_for, projects_of
from ippann.trash import services as trash
from ippann.web.ids import ids_in
from parser_core import InputError

_PAGE_SIZE = 100


def documents(request: HttpRequest, slug: str) -> HttpResponse:
    project, given = project_for(request, slug, MANAGER), request.POST
    listed, counts = selectors.documents(project), selectors.statuses_by("document", [project])
    deleted = project.documents.filter(trash.restorable())
    if request.method != "POST":
        page = Paginator(listed.prefetch_related("assignees"), _PAGE_SIZE).get_page(
            request.GET.get("page")
        )
        context = {
            "project": project,
            "page": page,
            "rows": [(one, selectors.Progress.of(counts[one.pk])) for one in page],
            "annotators": teams.annotators(project),
            "deleted": deleted,
        }
        return render(request, "projects/documents.html", context)

    chosen = list(listed.filter(pk__in=ids_in(given, "document")))
    if "restore" in given or "forget" in given:
        document = get_object_or_404(deleted, pk__in=ids_in(given, "restore", "forget")[:1])
        if "restore" in given:
            trash.restore_document(project, document.pk)
        else:
            trash.delete_for_good(document)
    elif not chosen:
        messages.error(request, "Tick some documents first.")
    elif "assign" in given:
        teams.assign(project, chosen, given.getlist("user"))
    elif "parser_output" in given:
        try:
            services.mark_parser_output(chosen, given["parser_output"] == "yes")
        except InputError as error:
            messages.error(request, str(error))
    elif "sure" in given:
        trash.delete_documents(project, chosen)
        messages.success(request, "Deleted. The trash is at the foot of this page.")
    else:
        rows = [(one, selectors.Progress.of(counts[one.pk])) for one in chosen]
        return render(request, "projects/delete.html", {"project": project, "rows": rows})
    return redirect(request.get_full_path())


def delete_project(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, MANAGER)
    if "sure" in request.POST:
        trash.delete_project(project)
        return redirect("projects")
    progress = selectors.Progress.of(selectors.statuses_by("project", [project])[project.pk])
    context = {"project": project, "rows": [(project, progress)], "whole": True}
    return render(request, "projects/delete.html", context)


@require_POST
def restore_project(request: HttpRequest, slug: str) -> HttpResponse:
    project = get_object_or_404(projects_of(signed_in(request), MANAGER, deleted=True), slug=slug)
    if "forget" in request.POST:
        trash.delete_for_good(project)
        return redirect("projects")
    trash.restore_project(project)
    return redirect(project)
