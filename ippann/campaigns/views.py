from __future__ import annotations

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from ippann.accounts.current import signed_in
from ippann.campaigns import assignment, services, stopping
from ippann.campaigns.forms import CampaignForm
from ippann.campaigns.offers import upcoming
from ippann.campaigns.outlook import outlook
from ippann.jobs.selectors import worth_showing
from ippann.teams.access import (
    ANNOTATOR,
    MANAGER,
    project_for,
)
from ippann.teams.services import annotators
from ippann.web.ids import ids_in
from parser_core import InputError

_SHOWN = 10


def campaign(request: HttpRequest, slug: str) -> HttpResponse:
    project, given = project_for(request, slug, MANAGER), request.POST
    form, current = (
        CampaignForm(given if "strategy" in given else None, project),
        services.running(project),
    )
    try:
        if "end" in given and current:
            services.end(current, f"{signed_in(request).username} ended it.")
        elif form.is_valid():
            services.start(project, **form.cleaned_data)
        if given and not form.errors:
            return redirect("campaign", slug)
    except InputError as error:
        form.add_error(None, str(error))
    jobs = worth_showing(project.jobs.filter(kind__in=["plan", "rank"]))
    context: dict[str, object] = {
        "project": project,
        "form": form,
        "campaign": current,
        "outlook": outlook(project),
        "earlier": project.campaigns.exclude(ended_at=None)[:_SHOWN],
        "jobs": [job for job in jobs if job.state != "done"],
    }
    if current:
        people = annotators(project)
        asked = request.GET.get("for")
        person = next((one for one in people if one.username == asked), signed_in(request))
        context |= {
            "people": people,
            "person": person,
            "upcoming": list(upcoming(project, person, None, current)),
            "reached": stopping.reached(current),
            "under_way": stopping.under_way(current),
        }
    return render(request, "campaigns/campaign.html", context)


def next_sentence(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, ANNOTATOR)
    anchor = project.sentences.filter(pk__in=ids_in(request.GET, "after")).first()
    try:
        if offer := assignment.hand_out(project, signed_in(request), anchor):
            return redirect(offer.sentence)
        why = assignment.why_none(project)
        messages.success(request, f"No other sentence is waiting for you. {why}".strip())
    except assignment.CampaignEndedError as news:
        messages.success(request, f"{news} From now on, sentences come in document order.")
    return redirect(project)
