from __future__ import annotations

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from ippann.accounts.current import signed_in
from ippann.jobs.selectors import worth_showing
from ippann.learning import rules, scoring, selectors, training, treebank, versions
from ippann.learning.forms import LearningForm, TrainingForm, download_note
from ippann.learning.models import Learning
from ippann.parsers.model_cache import BUILT_IN
from ippann.teams.access import (
    MANAGER,
    VIEWER,
    project_for,
    projects_of,
)
from ippann.web.rest import download
from parser_core import InputError
from parser_core.grammars import pcfg_text
from parser_core.scorers import ENGLISH_ENCODER, local_encoder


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
        "biomedical": project.scores.filter(key="english-biomedical").defer("efforts").first(),
        "large": project.scores.filter(key="english-large").defer("efforts").first(),
        "large_encoder": download_note(ENGLISH_ENCODER),
        "large_is_here": bool(local_encoder(ENGLISH_ENCODER.name)),
        "suggest_multilingual": selectors.multilingual_would_help(project),
        "held_out": treebank.held_out(project).count(),
        "jobs": worth_showing(
            project.jobs.exclude(kind__in=["plan", "rank", "check", "index", "revise"])
        ),
    }
    return render(request, "learning/parser.html", context)


def compare(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, MANAGER)
    names = {one.key: f"{one}: {one.name}" for one in project.parsers.filter(file__isnull=False)}
    names |= {key: BUILT_IN[key] for key in ("english", "english-biomedical")}
    if local_encoder(ENGLISH_ENCODER.name):
        names["english-large"] = BUILT_IN["english-large"]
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


def grammar(request: HttpRequest, slug: str) -> HttpResponseBase:
    project, asked = (
        project_for(request, slug, MANAGER if "text" in request.GET else VIEWER),
        request.GET,
    )
    key = asked.get("version", project.model)
    try:
        version, found = versions.usable(project, key), rules.overview(key)
    except InputError:
        raise Http404 from None
    if "text" in asked:
        return download(f"{slug}.pcfg", "text/plain", [pcfg_text(found.grammar)])
    label = asked.get("label", "")
    label = label if label in found.grammar.by_label else found.grammar.start
    seed = int(text) if (text := asked.get("seed", "")[:9]).isdecimal() else 0
    context = {
        "project": project,
        "key": key,
        "name": f"{version}: {version.name}" if version else BUILT_IN[key],
        "overview": found,
        "figures": found.inspection,
        "sums": [*found.inspection.wrong_sums.items()],
        "groups": [("Phrases", [*found.phrases.items()]), ("Tags", [*found.tags.items()])],
        "label": label,
        "page": Paginator(rules.rules_for(found.grammar, label), 25).get_page(asked.get("page")),
        "sentences": rules.sentences(key, seed),
        "next_seed": seed + 1,
    }
    return render(request, "learning/grammar.html", context | rules.classic(key, label))
