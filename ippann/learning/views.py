from __future__ import annotations

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from ippann.accounts.current import signed_in
from ippann.jobs.selectors import worth_showing
from ippann.learning import scoring, selectors, training, treebank, versions
from ippann.learning.forms import LearningForm, TrainingForm
from ippann.learning.models import Learning
from ippann.projects.parsers import BUILT_IN
from ippann.teams.access import (
    MANAGER,
    project_for,
    projects_of,
)
from parser_core import InputError


def parser(request: HttpRequest, slug: str) -> HttpResponse:
    project, given = project_for(request, slug, MANAGER), request.POST
    learning = Learning.of(project)
    others = projects_of(signed_in(request), MANAGER).exclude(pk=project.pk).exclude(model="")
    form = TrainingForm(given if "scorer" in given else None, project, learning)
    options = LearningForm(given if "alpha" in given else None, instance=learning)
    try:
        if "use" in given:
            versions.choose(project, given["use"])
        elif "file" in request.FILES:
            versions.upload(project, request.FILES["file"])
        elif "copy" in given:
            versions.copy(project, get_object_or_404(others, slug=given["copy"]))
        elif form.is_valid():
            start = form.cleaned_data["start"] if "start" in given else None
            training.request(project, form.cleaned_data["scorer"], start)
        elif options.is_valid():
            training.configure(project, **options.cleaned_data)
            messages.success(request, "The settings are saved.")
        if request.method == "POST" and not (form.errors or options.errors):
            return redirect("parser", slug)
    except InputError as error:
        messages.error(request, str(error))
    context = {
        "project": project,
        "form": form,
        "options": options,
        "others": others,
        "versions": selectors.scored(project),
        "english": project.scores.filter(key="english").defer("efforts").first(),
        "held_out": treebank.held_out(project).count(),
        "jobs": worth_showing(project.jobs.exclude(kind__in=["plan", "rank", "check"])),
    }
    return render(request, "learning/parser.html", context)


def compare(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, MANAGER)
    names = {one.key: f"{one}: {one.name}" for one in project.parsers.filter(file__isnull=False)}
    names["english"] = BUILT_IN["english"]
    keys = [request.GET.get(side, "") for side in ("first", "second")]
    keys = [key if key in names else project.model or "english" for key in keys]
    if request.method == "POST":
        scoring.request(project, keys)
        return redirect(request.get_full_path())
    context = {
        "project": project,
        "names": names,
        "keys": keys,
        "chosen": [names[key] for key in keys],
        "comparison": selectors.compare(project, *keys),
        "held_out": treebank.held_out(project).count(),
        "jobs": [
            job for job in worth_showing(project.jobs.filter(kind="score")) if job.state != "done"
        ],
    }
    return render(request, "learning/compare.html", context)
