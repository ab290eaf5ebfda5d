"""The page of the work queue on which violations of rules are fixed or waived."""

from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.views.decorators.cache import never_cache

from ippann.accounts.current import signed_in
from ippann.jobs.selectors import worth_showing
from ippann.projects.models import Project
from ippann.revisions import violations
from ippann.rulebook import previews, selectors
from ippann.rulebook.census import Census
from ippann.rules import waivers
from ippann.rules.selectors import rules_of
from ippann.teams.access import REVIEWER, VIEWER, project_for
from ippann.web.ids import ids_in
from parser_core import InputError

_NEXT_UP = 8


@never_cache
def queue(request: HttpRequest, slug: str) -> HttpResponse:
    """Show the violations of one rule, or of all that are on."""
    project, asked = project_for(request, slug, VIEWER, REVIEWER), request.GET
    if request.method == "POST":
        place = {name: _number(request.POST, name) for name in ("from", "skip")}
        onward = {"rule": _number(asked, "rule"), **place, **_work_on(request, project)}
        return redirect(f"{request.path}?{urlencode(onward)}")
    taken, user = selectors.census_within(project), signed_in(request)
    rule = project.rules.filter(pk=_number(asked, "rule")).first()
    names = {rule.name} if rule else set(rules_of(project).rules)
    start, skip = _number(asked, "from"), _number(asked, "skip")
    items = violations.items(project, taken, names, start, skip, _NEXT_UP)
    waived = waivers.visible(project, user).filter(user=user, pk=_number(asked, "waived"))
    context = overview(project, taken) | {
        "project": project,
        "rule": rule,
        "items": items,
        "fixed": project.revisions.filter(user=user, pk=_number(asked, "fixed")).first(),
        "waived": waived.select_related("rule").first(),
    }
    if items:
        sentence, entry, violation = items[0].found
        rules = rules_of(project, even_off=True)
        mending = previews.mending(rules, entry, violation)
        is_barred = sentence.is_blind and mending.drawings
        context["mending"] = previews.Mending(refusal=violations.BLIND) if is_barred else mending
    return render(request, "revisions/violations.html", context)


def overview(project: Project, taken: Census) -> dict[str, Any]:
    """Return what both pages of the queue say about the rules that are on."""
    counted = selectors.counted(project, taken)
    on = [one for one in counted if one.rule.enabled]
    is_counting = any(one.violations is None and not one.trouble for one in counted)
    jobs = worth_showing(project.jobs.filter(kind="rules")) if is_counting else []
    return {
        "has_rules": bool(on),
        "broken": [one for one in on if one.violations],
        "violations": sum(one.violations or 0 for one in on),
        "troubled": [one for one in on if one.trouble],
        "is_counting": is_counting,
        "counting": [job for job in jobs if job.state != "done"],
    }


def _work_on(request: HttpRequest, project: Project) -> dict[str, int]:
    """Do what a button asks, and return what can be undone."""
    given, user = request.POST, signed_in(request)
    try:
        for revision in project.revisions.filter(pk__in=ids_in(given, "unfix")):
            violations.take_back(revision, user)
        for pk in ids_in(given, "unwaive"):
            waivers.withdraw(waivers.visible(project, user), pk)
        if "fix" not in given and "waive" not in given:
            return {}
        if not (sentence := project.sentences.filter(pk=_number(given, "from")).first()):
            raise InputError("That sentence has been split, merged or deleted meanwhile.")
        which = sentence, user, given.get("name", ""), given.get("key", "")
        if "fix" in given:
            return {"fixed": violations.fix(*which, _number(given, "stamp")).pk}
        return {"waived": violations.waive(*which, given.get("reason", "")).pk}
    except InputError as error:
        messages.error(request, str(error))
        return {}


def _number(given: QueryDict, name: str) -> int:
    return max(ids_in(given, name), default=0)
