"""The page of counts, and that on which a query is written."""

from __future__ import annotations

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from ippann.counts import selectors, services
from ippann.counts.choices import Choices
from ippann.counts.tables import Table
from ippann.projects.models import Project
from ippann.search.scope import Scope
from ippann.teams.access import REVIEWER, VIEWER, project_for
from ippann.web.ids import ids_in
from ippann.web.rest import download
from ippann.web.spreadsheets import csv_lines
from parser_core import InputError

SECONDS_A_PAGE = 4.0
"""After this long, the page shows how far the count has got, and then loads itself again."""
_PAGE_SIZE = 100


def counts(request: HttpRequest, slug: str) -> HttpResponseBase:
    project, given = project_for(request, slug, VIEWER), request.GET
    choices = Choices.read(project, given)
    if "as" in given:
        return _file(project, choices, given.get("as", ""))
    limits = dict(choices.scope.parameters())
    kept = {key: own for key, own in given.lists() if "." not in key and key not in limits}
    context: dict[str, object] = {"project": project, "choices": choices, "scope": choices.scope}
    context |= {"unlimited": urlencode(kept, doseq=True), "width": given.get("width", "")}
    is_under_way = False
    try:
        if choices.ticked:
            context["table"] = table = Table(project, choices, SECONDS_A_PAGE)
            if not (is_under_way := not table.count.is_finished):
                context |= _shown(project, table, given.get("page"))
    except InputError as error:
        context["error"] = error
    response = render(request, "counts/counts.html", context)
    if is_under_way:
        response["Refresh"] = "0"
    return response


def _shown(project: Project, table: Table, number: str | None) -> dict[str, object]:
    page = Paginator(table.groups, _PAGE_SIZE).get_page(number)
    rows, total = [table.row(group) for group in page], table.total()
    plot = table.plot(rows)
    return {
        "page": page,
        "rows": [*rows, *[total] * (len(table.groups) > 1)],
        "total": total,
        "style": ",.1f" if table.choices.show == "share" else ",.2f",
        "plot": plot and plot.svg(),
        "warnings": list(table.warnings()) if rows else [],
        "coverage": selectors.coverage(project, table.choices.scope, total.sentences),
    }


def _file(project: Project, choices: Choices, kind: str) -> HttpResponseBase:
    if kind not in ("csv", "svg"):
        raise InputError("Counts can be downloaded as csv or svg.")
    table = selectors.finished_table(project, choices)
    if kind == "csv":
        return download(f"{project.slug}-counts.csv", "text/csv", csv_lines(table.spreadsheet()))
    if not (plot := table.plot([table.row(group) for group in table.groups])):
        raise InputError("This table has nothing to plot.")
    return download(f"{project.slug}-counts.svg", "image/svg+xml", [plot.svg(as_file=True)])


def hits(request: HttpRequest, slug: str) -> HttpResponse:
    """Lead from a number to the search for its hits. A saved query's text may be long, and this
    keeps it out of the table's many links."""
    project, text = project_for(request, slug, VIEWER), request.GET.get("q", "")
    for pk in ids_in(request.GET, "query")[:1]:
        text = get_object_or_404(project.queries, pk=pk).text
    asked = [("by", "tregex"), ("q", text), *Scope.read(project, request.GET).parameters()]
    return redirect(f"{reverse('search', args=[slug])}?{urlencode(asked)}")


def query(request: HttpRequest, slug: str) -> HttpResponse:
    """Write a new query, or change or delete a saved one."""
    project, given = project_for(request, slug, REVIEWER), request.POST
    pk = next(iter(ids_in(request.GET, "query")), None)
    saved, error = project.queries.filter(pk=pk or 0).first(), None
    if "delete" in given:
        project.queries.filter(pk=pk or 0).delete()
        messages.success(request, "The query is deleted.")
        return redirect("counts", slug)
    name, text = given.get("name", ""), given.get("text", "")
    if request.method == "POST":
        try:
            new = services.save_query(project, name, text, pk, given.get("was"))
        except InputError as refusal:
            error = refusal
        else:
            others = project.queries.exclude(pk=new.pk).values_list("pk", flat=True).reverse()[:4]
            ticked = urlencode({"query": sorted([new.pk, *others])}, doseq=True)
            return redirect(
                f"{reverse('counts', args=[slug])}?{ticked}&{_limits(project, request)}"
            )
    elif saved:
        name, text = saved.name, saved.text
    context = {"project": project, "saved": saved, "name": name, "text": text, "error": error}
    return render(request, "counts/query.html", context)


def _limits(project: Project, request: HttpRequest) -> str:
    """The limits of the search from which a query is saved go with it to its first table."""
    return urlencode(Scope.read(project, request.GET).parameters())
