from __future__ import annotations

import io
import json
from collections import Counter
from collections.abc import Iterator

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.utils.text import Truncator
from django.views.decorators.http import require_POST

from ippann.accounts.current import signed_in
from ippann.projects import exporting, importing, selectors, services, tag_sets, trash
from ippann.projects.forms import ImportForm, ProjectForm, SentenceFilter, TagSetForm
from ippann.projects.models import Import, LabelKind, Project, Status
from ippann.teams.access import MANAGER, VIEWER, project_for, projects_of
from parser_core import InputError
from parser_core.formats.files import Source, source_of

_PAGE_SIZE = 50
_MOST_DOCUMENTS = 300
_PROGRESS = "application/jsonl"


def project_list(request: HttpRequest) -> HttpResponse:
    form = ProjectForm(request.POST or None)
    if form.is_valid():
        return redirect(services.create_project(signed_in(request), **form.cleaned_data))
    projects = list(projects_of(signed_in(request)))
    counts = selectors.statuses_by("project", projects)
    context = {
        "projects": [(one, selectors.Progress.of(counts[one.pk])) for one in projects],
        "deleted": projects_of(signed_in(request), MANAGER, True).filter(trash.restorable()),
        "form": form,
    }
    return render(request, "projects/list.html", context)


@require_POST
def add_sample(request: HttpRequest) -> HttpResponse:
    return redirect(services.create_sample(signed_in(request)))


def project_detail(request: HttpRequest, slug: str) -> HttpResponseBase:
    project = project_for(request, slug, VIEWER, MANAGER)
    form = ImportForm(request.POST or None, request.FILES or None)
    if request.method == "POST":
        steps = _import(request, project, form)
        if request.headers.get("Accept") == _PROGRESS:
            lines = (json.dumps(step) + "\n" for step in steps)
            return StreamingHttpResponse(lines, content_type=_PROGRESS)
        *_, outcome = steps
        if "location" in outcome:
            return redirect(str(outcome["location"]))
        if form.is_valid():
            form.add_error(None, str(outcome["error"]))

    chosen = SentenceFilter(request.GET).lookups()
    imported = project.imports.filter(pk=chosen.pop("imported", None), finished=True).first()
    sentences, by_document = selectors.listed(project), selectors.statuses_by("document", [project])
    overall = sum(by_document.values(), Counter[str]())
    counts = by_document.get(chosen["document"], Counter()) if "document" in chosen else overall
    ids = sentences.filter(**chosen).values_list("pk", flat=True)  # a late page skips no rows
    page = Paginator(ids, _PAGE_SIZE).get_page(request.GET.get("page"))
    shown = selectors.documents(project)[:_MOST_DOCUMENTS]
    context = {
        "project": project,
        "progress": selectors.Progress.of(overall),
        "documents": [(one, selectors.Progress.of(by_document[one.pk])) for one in shown],
        "more_documents": len(by_document) > len(shown),
        "statuses": [(status, counts[status]) for status in Status if status in counts],
        "chosen": chosen,
        "page": page,
        "sentences": sentences.filter(pk__in=list(page)).select_related("document"),
        "form": form,
        "imported": imported,
    }
    return render(request, "projects/detail.html", context)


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


def tag_set(request: HttpRequest, slug: str) -> HttpResponse:
    project, given = project_for(request, slug, VIEWER, MANAGER), request.POST
    form = TagSetForm(given if "text" in given else None, request.FILES or None)
    try:
        if "closed" in given:
            tag_sets.set_closed(project, given["closed"] == "yes")
        elif "remove" in given:
            tag_sets.remove(project, *given["remove"].partition(" ")[::2])
        elif form.is_valid():
            typed, file, encoding = (form.cleaned_data[k] for k in ("text", "file", "encoding"))
            source = source_of(file.name, file) if file else _pasted("The text", typed)
            count = tag_sets.upload(project, source, encoding if file else None)
            messages.success(request, f"Labels added or described: {count:,}.")
        if given and not form.errors:
            return redirect("tag_set", slug)
    except InputError as error:
        messages.error(request, str(error))
    groups = [(kind, project.labels.filter(kind=kind)) for kind in LabelKind]
    return render(
        request, "projects/tag_set.html", {"project": project, "groups": groups, "form": form}
    )


def _import(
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
            files, given["encoding"] = [_pasted(f"Pasted: {name}", text)], None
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


def _pasted(name: str, text: str) -> Source:
    return source_of(name, io.BytesIO(text.encode()))
