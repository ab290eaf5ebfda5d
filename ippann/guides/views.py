from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from ippann.guides import services
from ippann.guides.forms import DictionaryForm, GuideForm
from ippann.guides.selectors import overview
from ippann.jobs.selectors import worth_showing
from ippann.projects import selectors
from ippann.projects.models import Project
from ippann.teams.access import MANAGER, project_for
from ippann.transfer.importing import uploaded
from ippann.web.ids import ids_in
from parser_core import InputError

_TO_TRAIN = " Train the parser again, so that it learns their worth from the confirmed trees."


def guides(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, MANAGER)
    given: list[Any] = [request.POST, request.FILES]
    form = GuideForm(project, *given * ("kind" in request.POST))
    links = DictionaryForm(*given * ("dictionary-code" in request.POST))
    try:
        if form.is_valid():
            chosen = dict(form.cleaned_data)
            chosen["file"] = uploaded(chosen["file"])
            count = services.add(project, **chosen)
            advice = _TO_TRAIN * project.sentences.filter(confirmed_at__isnull=False).exists()
            messages.success(request, f"Sentences that got a guide: {count:,}.{advice}")
        elif links.is_valid():
            files = uploaded([*filter(None, [links.cleaned_data["file"]])])
            services.set_dictionary(project, links.cleaned_data["code"], files, None)
        else:
            _remove(request, project)
    except InputError as error:
        (form if form.is_bound else links).add_error(None, f"Nothing was imported. {error}")
    if request.method == "POST" and not (form.errors or links.errors):
        return redirect("guides", slug)
    jobs = worth_showing(project.jobs.filter(kind__in=["align", "link"]))
    context = {"project": project, "form": form, "links": links, **overview(project)}
    context["jobs"] = [job for job in jobs if job.state != "done"]
    return render(request, "guides/guides.html", context)


def _remove(request: HttpRequest, project: Project) -> None:
    if services.LINKS in request.POST:
        services.remove(project, None, services.LINKS)
    for kind in (services.DEPENDENCIES, services.TRANSLATION):
        for pk in ids_in(request.POST, kind):
            services.remove(project, get_object_or_404(selectors.documents(project), pk=pk), kind)
