from __future__ import annotations

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.utils.text import Truncator
from django.views.decorators.http import require_POST

from ippann.accounts.current import signed_in
from ippann.projects import selectors, services
from ippann.projects.forms import ImportForm, ProjectForm, SentenceFilter
from ippann.projects.models import Project, Status
from parser_core import InputError

_PAGE_SIZE = 50
_WARNINGS_SHOWN = 5


def project_list(request: HttpRequest) -> HttpResponse:
    form = ProjectForm(request.POST or None)
    if form.is_valid():
        return redirect(services.create_project(signed_in(request), **form.cleaned_data))
    projects = Project.objects.annotate(**selectors.progress()).order_by("name", "pk")
    return render(request, "projects/list.html", {"projects": projects, "form": form})


@require_POST
def add_sample(request: HttpRequest) -> HttpResponse:
    return redirect(services.create_sample(signed_in(request)))


def project_detail(request: HttpRequest, slug: str) -> HttpResponse:
    project = get_object_or_404(Project.objects.annotate(**selectors.progress()), slug=slug)
    form = ImportForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        try:
            return _import(request, project, form)
        except InputError as error:
            form.add_error(None, f"Nothing was imported. {error}")

    chosen = SentenceFilter(request.GET).lookups()
    sentences = selectors.listed(project)
    if "document" in chosen:
        sentences = sentences.filter(document=chosen["document"])
    counts = dict(sentences.order_by().values_list("status").annotate(Count("pk")))
    pages = Paginator(sentences.filter(**chosen).select_related("document"), _PAGE_SIZE)
    context = {
        "project": project,
        "documents": project.documents.annotate(**selectors.progress()).order_by("pk"),
        "statuses": [(status, counts[status]) for status in Status if status in counts],
        "chosen": chosen,
        "page": pages.get_page(request.GET.get("page")),
        "form": form,
    }
    return render(request, "projects/detail.html", context)


def _import(request: HttpRequest, project: Project, form: ImportForm) -> HttpResponse:
    user, given = signed_in(request), form.cleaned_data
    if given["file"]:
        done = services.import_upload(project, user, given["file"], given["kind"])
    else:
        name = f"Pasted: {Truncator(' '.join(given['text'][:200].split())).chars(40)}"
        done = services.import_document(project, user, name, given["text"].encode(), given["kind"])
    messages.success(request, f"Imported {done.sentences:,} sentence{pluralize(done.sentences)}.")
    for warning in done.warnings[:_WARNINGS_SHOWN]:
        messages.warning(request, warning)
    if more := len(done.warnings[_WARNINGS_SHOWN:]):
        messages.warning(request, f"The same goes for {more:,} more.")
    return redirect(f"{project.get_absolute_url()}?document={done.document.pk}")
