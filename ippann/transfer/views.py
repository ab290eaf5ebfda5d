from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.text import Truncator
from django.views.decorators.http import require_POST

from ippann.accounts.current import signed_in
from ippann.accounts.models import User
from ippann.projects.forms import SentenceFilter
from ippann.projects.models import Import, Project, Status
from ippann.teams.access import MANAGER, VIEWER, project_for
from ippann.transfer import exporting, importing
from ippann.transfer.forms import ImportForm
from ippann.transfer.preview import preview
from ippann.web import full_disk
from ippann.web.uploads import pasted
from parser_core import InputError
from parser_core.formats import Source

Importer = Callable[
    [Project, User, Sequence[Source], importing.Choices],
    Iterator[importing.Progress | Import | str],
]
"""A function like `importing.run`, which may end with the address of a page instead."""


def export(request: HttpRequest, slug: str) -> HttpResponse:
    whole = exporting.Export(project_for(request, slug, VIEWER), exporting.ORIGINAL)
    context = export_choices(request, whole) | {"address": reverse("export", args=[slug])}
    return render(request, "projects/export.html", context)


def export_choices(request: HttpRequest, whole: exporting.Export) -> dict[str, Any]:
    """Find what the chosen format would leave out, to show above the link that downloads it."""
    documents = whole.documents()
    own = any(document.format for document in documents)
    target = request.GET.get("as", "")
    usual = exporting.ORIGINAL if own else whole.scheme.format or "ptb"
    chosen = replace(
        whole,
        target=target if target in exporting.TARGETS else usual,
        document=SentenceFilter(request.GET).lookups().get("document"),
        zip="zip" in request.GET,
        unconfirmed="unconfirmed" in request.GET,
        checked="checked" in request.GET,
    )
    context = {"project": whole.project, "documents": documents, "targets": exporting.TARGETS}
    context["has_checked"] = replace(whole, target="ptb").count(documents).left_out[Status.CHECKED]
    try:
        outcome = chosen.notes()
    except InputError as error:
        outcome = {"error": error}
    return context | {"chosen": chosen} | outcome


def import_steps(
    request: HttpRequest, project: Project, form: ImportForm, for_files: Importer
) -> Iterator[dict[str, object]]:
    """Run an import. Yield its progress, and at last an error or the page to go to."""
    if not form.is_valid():
        yield {"error": _errors(form)}
        return
    run = for_files if form.cleaned_data["file"] else importing.run
    try:
        for step in run(project, signed_in(request), *_chosen(form)):
            if isinstance(step, str):
                yield {"location": step}
            elif isinstance(step, Import):
                only = step.documents.get().pk if step.documents.count() == 1 else ""
                yield {
                    "location": f"{project.get_absolute_url()}?imported={step.pk}&document={only}"
                }
            else:
                yield step._asdict()
    except InputError as error:
        yield {"error": f"Nothing was imported. {error}"}
    except (OSError, DatabaseError) as error:  # a streamed answer is past the middleware's help
        if not full_disk.is_full_disk(error):
            raise
        yield {"error": full_disk.MESSAGE}


@require_POST
def preview_import(request: HttpRequest, slug: str) -> HttpResponse:
    """Render the preview on the import page, or the reason why the file cannot be read."""
    project = project_for(request, slug, MANAGER)
    form = ImportForm(request, project)
    try:
        if not form.is_valid():
            raise InputError(_errors(form))
        (file, *_), choices = _chosen(form)
        name = file.name if form.cleaned_data["file"] else ""
        context = {"preview": preview(project, file, choices), "name": name}
    except InputError as error:
        context = {"error": str(error)}
    return render(request, "projects/preview.html", context)


def _chosen(form: ImportForm) -> tuple[list[Source], importing.Choices]:
    given = dict(form.cleaned_data)
    text, uploads = given.pop("text"), given.pop("file")
    if uploads:
        return importing.uploaded(uploads), importing.Choices(**given)
    name = Truncator(" ".join(text[:200].replace("/", " ").split())).chars(40)
    given["encoding"] = None
    return [pasted(f"Pasted: {name}", text)], importing.Choices(**given)


def _errors(form: ImportForm) -> str:
    return " ".join(str(error) for errors in form.errors.values() for error in errors)
