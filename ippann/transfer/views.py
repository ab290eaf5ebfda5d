from __future__ import annotations

from collections.abc import Iterator

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import Truncator

from ippann.accounts.current import signed_in
from ippann.projects import selectors
from ippann.projects.forms import SentenceFilter
from ippann.projects.models import Import, Project
from ippann.teams.access import VIEWER, project_for
from ippann.transfer import exporting, importing
from ippann.transfer.forms import ImportForm
from ippann.web.uploads import pasted
from parser_core import InputError


def export(request: HttpRequest, slug: str) -> HttpResponse:
    """Says what the chosen format would leave out, above the link that downloads it."""
    project = project_for(request, slug, VIEWER)
    documents = selectors.documents(project)
    own = any(document.format for document in documents)
    target = request.GET.get("as", "")
    chosen = exporting.Export(
        project,
        target if target in exporting.TARGETS else exporting.ORIGINAL if own else "ptb",
        document=SentenceFilter(request.GET).lookups().get("document"),
        zip="zip" in request.GET,
        unconfirmed="unconfirmed" in request.GET,
    )
    context = {"project": project, "documents": documents, "targets": exporting.TARGETS}
    try:
        outcome = chosen.notes()
    except InputError as error:
        outcome = {"error": error}
    return render(request, "projects/export.html", context | {"chosen": chosen} | outcome)


def import_steps(
    request: HttpRequest, project: Project, form: ImportForm
) -> Iterator[dict[str, object]]:
    """Progress, and at last an error or the page to go to."""
    if not form.is_valid():
        yield {"error": " ".join(str(error) for errors in form.errors.values() for error in errors)}
        return
    given = dict(form.cleaned_data)
    text, uploads = given.pop("text"), given.pop("file")
    try:
        if uploads:
            files = importing.uploaded(uploads)
        else:
            name = Truncator(" ".join(text[:200].replace("/", " ").split())).chars(40)
            files, given["encoding"] = [pasted(f"Pasted: {name}", text)], None
        for step in importing.run(project, signed_in(request), files, importing.Choices(**given)):
            if isinstance(step, Import):
                only = step.documents.get().pk if step.documents.count() == 1 else ""
                yield {
                    "location": f"{project.get_absolute_url()}?imported={step.pk}&document={only}"
                }
            else:
                yield step._asdict()
    except InputError as error:
        yield {"error": f"Nothing was imported. {error}"}
