"""The page on which the documents' metadata is typed in, imported and downloaded."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from itertools import chain

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize

from ippann.counts import services
from ippann.projects.models import Project
from ippann.search.scope import Scope, described
from ippann.teams.access import MANAGER, VIEWER, project_for
from ippann.web.ids import ids_in
from ippann.web.rest import download
from ippann.web.spreadsheets import as_cell, csv_lines
from ippann.web.uploads import ENCODINGS, unpacked
from parser_core import InputError
from parser_core.counting import distinct_headings, one_line

_SUGGESTED = ["Date", "Genre", "Author"]
_CELLS_A_PAGE = 800
"""Django refuses a form of more than a thousand values."""
_MOST_NAMED = 8

_Values = dict[int, dict[str, str]]


def metadata(request: HttpRequest, slug: str) -> HttpResponseBase:
    project, given = project_for(request, slug, VIEWER, MANAGER), request.POST
    scope, typed, error = Scope(described(project)), _Values(), None
    if "as" in request.GET:
        return download(f"{slug}-metadata.csv", "text/csv", csv_lines(_spreadsheet(scope)))
    if request.method == "POST":
        try:
            if "import" in given:
                _import(request, project)
            elif "remove" in given:
                services.remove_field(project, given.get("removed", ""))
            else:
                typed, seen = _typed(given)
                services.set_metadata(project, typed, seen)
                messages.success(request, "The metadata is saved.")
            return redirect(request.get_full_path())
        except InputError as refusal:
            error = refusal
    # After a refusal the grid is shown as it was sent, with what was typed in it.
    fields = given.getlist("field")[:-1] or scope.fields or _SUGGESTED
    new = "".join(given.getlist("field")[-1:])
    size = min(max(_CELLS_A_PAGE // (len(fields) + 3), 1), 100)
    page = Paginator(scope.everything, size).get_page(request.GET.get("page"))
    rows = []
    for one in page:
        seen_now = [one.metadata.get(field, "") for field in [*fields, new]]
        cells = zip([*fields, new], seen_now, strict=True)
        shown = [(field, typed.get(one.pk, {}).get(field, value)) for field, value in cells]
        rows.append((one, json.dumps(seen_now), shown))
    context = {"project": project, "page": page, "rows": rows, "fields": fields, "new": new}
    context |= {"scope": scope, "error": error, "encodings": ENCODINGS}
    return render(request, "counts/metadata.html", context)


def _typed(given: QueryDict) -> tuple[_Values, _Values]:
    """Return the cells that the user has changed, and what stood in them, by document."""
    fields, typed, seen = given.getlist("field"), _Values(), _Values()
    for pk in ids_in(given, "document"):
        try:
            before = [str(value) for value in json.loads(given.get(f"was{pk}", ""))]
            cells = list(zip(fields, before, given.getlist(f"value{pk}"), strict=True))
        except (ValueError, TypeError):
            raise InputError("The form was incomplete. Load the page again.") from None
        if changed := [cell for cell in cells if cell[1] != one_line(cell[2])]:
            typed[pk] = {field: value for field, _, value in changed}
            seen[pk] = {field: old for field, old, _ in changed}
    return typed, seen


def _import(request: HttpRequest, project: Project) -> None:
    if not (uploads := request.FILES.getlist("file")):
        raise InputError("Choose a CSV file, some files of “Key: value” lines, or a zip of them.")
    done = services.import_metadata(
        project, unpacked(uploads), request.POST.get("encoding") or None
    )
    if done.documents:
        replaced = f" It replaced {done.replaced:,} earlier value{pluralize(done.replaced)}."
        read = f"Metadata was read for {done.documents:,} document{pluralize(done.documents)}."
        messages.success(request, read + replaced * bool(done.replaced))
    if done.unmatched:
        messages.warning(request, f"No document was matched by {_some(done.unmatched)}.")
    if done.missing:
        messages.warning(request, f"The import said nothing about {_some(done.missing)}.")
    for note in done.notes[:_MOST_NAMED]:
        messages.warning(request, note)


def _some(names: Sequence[str]) -> str:
    more = f"; and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return "; ".join(names[:_MOST_NAMED]) + more


def _spreadsheet(scope: Scope) -> Iterator[Sequence[object]]:
    fields = scope.fields or _SUGGESTED
    rows = (
        [one.name, *(as_cell(one.metadata.get(field, "")) for field in fields)]
        for one in scope.everything
    )
    return chain([[distinct_headings([*fields, "document"])[-1], *fields]], rows)
