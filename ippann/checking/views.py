from __future__ import annotations

from datetime import date

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from ippann.accounts.current import signed_in
from ippann.campaigns import assignment
from ippann.checking import selectors, services
from ippann.checking.models import HIGHEST, LOWEST, Policy
from ippann.checking.tradeoff import FEWEST_CONFIRMED, THRESHOLDS
from ippann.jobs.selectors import worth_showing
from ippann.projects.models import Status
from ippann.teams.access import ANNOTATOR, MANAGER, VIEWER, project_for
from ippann.web.ids import ids_in
from ippann.web.plots import Plot
from parser_core import InputError


class ThresholdForm(forms.Form):
    threshold = forms.FloatField(min_value=LOWEST, max_value=HIGHEST)


def checking(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, VIEWER, MANAGER)
    if request.method == "POST":
        try:
            if "try" in request.POST:
                services.try_thresholds(project)
            elif (form := ThresholdForm(request.POST)).is_valid():
                services.set_threshold(project, **form.cleaned_data)
            else:
                raise InputError(f"A threshold is a number from {LOWEST} to {HIGHEST}.")
        except InputError as error:
            messages.error(request, str(error))
        return redirect("checking", slug)
    policy = Policy.of(project)
    tried = {point["threshold"]: point for point in (policy.tradeoff or {}).get("points", ())}
    thresholds = sorted({*THRESHOLDS, policy.threshold})
    jobs = worth_showing(project.jobs.filter(kind="tradeoff"))
    context = {
        "project": project,
        "policy": policy,
        "checking": selectors.summary(project),
        "rows": [tried.get(threshold, {"threshold": threshold}) for threshold in thresholds],
        "jobs": [job for job in jobs if job.state != "done"],
        "fewest": FEWEST_CONFIRMED,
    }
    if tried:
        line = [(point["questions"], point["errors"]) for point in tried.values()]
        titles = "Questions a sentence", "Errors left in a sentence"
        plot = Plot(*titles, {"Errors left": line}, True, labels=[f"{one:g}" for one in tried])
        context |= {"plot": plot.svg(), "day": date.fromisoformat(policy.tradeoff["day"])}
    return render(request, "checking/checking.html", context)


def next_check(request: HttpRequest, slug: str) -> HttpResponse:
    """Open the next sentence for a quick check, or the last one again if it was just drawn."""
    project, user = project_for(request, slug, ANNOTATOR), signed_in(request)
    sentence = project.sentences.filter(pk__in=ids_in(request.GET, "after")).first()
    is_to_read = sentence and sentence.sampled and sentence.status == Status.CHECKED
    if not (sentence and is_to_read and sentence.claims.filter(user=user, state="open").exists()):
        try:
            offer = assignment.hand_out(project, user, sentence)
            news = f"No other sentence is waiting for you. {assignment.why_none(project)}"
        except assignment.CampaignEndedError as ended:
            offer, news = None, f"{ended} From now on, sentences come in document order."
        if not offer:
            messages.success(request, news.strip())
            return redirect("checking", slug)
        sentence = offer.sentence
    return redirect(f"{sentence.get_absolute_url()}?check")
