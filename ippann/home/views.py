from __future__ import annotations

import json
import re
from collections import Counter

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from ippann.accounts.current import signed_in
from ippann.home import services
from ippann.home.forms import ProjectForm, SettingsForm
from ippann.projects import selectors
from ippann.projects.forms import SentenceFilter
from ippann.projects.models import Sentence, Status
from ippann.teams.access import MANAGER, VIEWER, holds, project_for, projects_of
from ippann.transfer import preview
from ippann.transfer.forms import ImportForm
from ippann.transfer.views import import_steps
from ippann.trash import services as trash
from ippann.updates import offers
from parser_core.formats import LANGUAGES, Entry

_PAGE_SIZE = 50
_MOST_DOCUMENTS = 300
_PROGRESS = "application/jsonl"
_SENT_ID = re.compile(r"^#\s*sent_id\s*=\s*(\S+)", re.MULTILINE)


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


def project_settings(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, MANAGER)
    form = SettingsForm(
        request.POST if request.method == "POST" else None,
        initial={"language": project.language, "predict": project.predict},
    )
    if form.is_valid():
        services.change_settings(project, **form.cleaned_data)
        messages.success(request, "Saved.")
        return redirect(request.path)
    context = {"project": project, "form": form, "languages": LANGUAGES}
    return render(request, "projects/settings.html", context)


def project_detail(request: HttpRequest, slug: str) -> HttpResponseBase:
    project = project_for(request, slug, VIEWER, MANAGER)
    form = ImportForm(request, project)
    if request.method == "POST":
        steps = import_steps(request, project, form, offers.import_or_offer)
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
    ids = sentences.filter(**chosen).values_list("pk", flat=True)  # an index has the ids
    page = Paginator(ids, _PAGE_SIZE).get_page(request.GET.get("page"))
    listed = project.sentences.filter(pk__in=list(page)).select_related("document")
    shown = selectors.documents(project)[:_MOST_DOCUMENTS]
    context = {
        "project": project,
        "progress": selectors.Progress.of(overall),
        "documents": [(one, selectors.Progress.of(by_document[one.pk])) for one in shown],
        "more_documents": len(by_document) > len(shown),
        "statuses": [(status, counts[status]) for status in Status if status in counts],
        "chosen": chosen,
        "page": page,
        "sentences": [(one, _identifier(one)) for one in listed],
        "form": form,
        "imported": imported,
        "offered": holds(request, MANAGER) and offers.waiting(project, signed_in(request)).count(),
        "preview_bytes": preview.BYTES,
    }
    return render(request, "projects/detail.html", context)


def _identifier(sentence: Sentence) -> str:
    """Return the ID that the sentence has in its treebank or its CoNLL-U file, if any."""
    stored = sentence.tree
    if stored and (identifier := Entry.from_json(stored).identifier):
        return identifier
    return found[1] if (found := _SENT_ID.search(sentence.conllu or "")) else ""
