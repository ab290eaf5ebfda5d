from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from ippann.accounts.current import signed_in
from ippann.annotation.confirmation import obstacle
from ippann.projects import selectors
from ippann.projects.models import UNRESOLVED, Status
from ippann.review import history as log
from ippann.review import pictures, services
from ippann.review import selectors as reports
from ippann.teams.access import (
    ANNOTATOR,
    MANAGER,
    REVIEWER,
    VIEWER,
    holds,
    project_for,
    sentence_for,
)
from ippann.web.ids import ids_in
from parser_core import InputError
from parser_core.formats import Entry, make_continuous, marked_svg
from parser_core.review import Comparison

_PAGE_SIZE = 50
_LAYERS = {
    "phrases": "Phrase label",
    "tags": "Tag",
    "function_tags": "Function tag",
    "empty_elements": "Empty element",
    "links": "Link",
}


def disputes(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, REVIEWER, MANAGER)
    if "accept" in request.POST:
        messages.success(request, f"Trees accepted: {services.accept_half_done(project):,}.")
        return redirect("disputes", slug)
    waiting = selectors.listed(project).filter(status__in=UNRESOLVED)
    waiting = waiting.select_related("pairing__first", "pairing__second")
    by_differences = request.GET.get("sort") == "differences"
    most = [F("pairing__differences").desc(nulls_last=True)] if by_differences else []
    pages = Paginator(waiting.order_by("status", *most, "document_id", "position"), _PAGE_SIZE)
    context = {
        "project": project,
        "page": pages.get_page(request.GET.get("page")),
        "by_differences": by_differences,
        "half_done": services.half_done(project).count(),
    }
    return render(request, "review/disputes.html", context)


def agreement(request: HttpRequest, slug: str) -> HttpResponse:
    project, pair = project_for(request, slug, REVIEWER), tuple(request.GET.getlist("user")[:2])
    report = reports.agreement(project, pair)
    labels = {"phrases": report["labels"], "tags": report["tags"], **report["decoration_labels"]}
    context = {
        "project": project,
        "chosen": pair,
        "report": report,
        "confusions": [one | {"title": _LAYERS[one["layer"]]} for one in report["confusions"]],
        "layers": [
            (title, sorted(labels[layer], key=lambda row: -row["unshared"]))
            for layer, title in _LAYERS.items()
            if labels[layer]
        ],
    }
    return render(request, "review/agreement.html", context)


@never_cache
def review(request: HttpRequest, pk: int) -> HttpResponse:
    sentence, given = selectors.current(sentence_for(request, pk, REVIEWER)), request.POST
    case = services.case_of(sentence)
    choices = [given.get(f"side{n}") for n in range(len(case.comparison.differences))]
    if request.method == "POST":
        sides = [int(choice) for choice in choices if choice in ("0", "1")]
        stamp, confirm = given.get("stamp", ""), "edit" not in given
        try:
            work = services.adjudicate(sentence, signed_in(request), stamp, sides, confirm)
        except InputError as error:
            messages.error(request, str(error))
            return redirect("review", pk)
        return redirect("next_dispute", pk) if work.latest.kind == "confirm" else redirect(sentence)
    context = {
        "project": sentence.project,
        "sentence": sentence,
        "case": case,
        "trees": [
            (name, entry.discontinuous and pictures.whole(case.comparison, side), entry.comment)
            for side, (name, entry) in enumerate(
                zip(case.names, case.comparison.entries, strict=True)
            )
        ],
        "figures": [pictures.figure(case.comparison, side) for side in (0, 1)],
        "differences": pictures.differences(case.comparison),
        "recipients": services.can_be_sent_to(sentence),
    }
    return render(request, "review/review.html", context)


def next_dispute(request: HttpRequest, pk: int) -> HttpResponse:
    sentence = sentence_for(request, pk, REVIEWER)
    waiting = selectors.listed(sentence.project).filter(status=Status.DISPUTED)
    if following := selectors.onward(waiting, sentence):
        return redirect("review", following.pk)
    return redirect("disputes", sentence.project.slug)


@require_POST
def send_back(request: HttpRequest, pk: int) -> HttpResponse:
    sentence, given = sentence_for(request, pk, REVIEWER), request.POST
    names = [name for name in given.getlist("to") if name]
    services.send_back(sentence, signed_in(request), names, given.get("comment", ""))
    messages.success(request, "It is sent back, and comes first when they next annotate.")
    return redirect("next_dispute" if sentence.double else "history", pk)


@never_cache
def history(request: HttpRequest, pk: int) -> HttpResponse:
    sentence = sentence_for(request, pk, ANNOTATOR if request.method == "POST" else VIEWER)
    user, actions = signed_in(request), log.visible(sentence, signed_in(request))
    for chosen in ids_in(request.POST, "restore"):
        log.restore(sentence, user, chosen)
        return redirect(sentence)
    page = Paginator(log.steps(sentence, user), 2 * _PAGE_SIZE).get_page(request.GET.get("page"))
    before, after = selectors.neighbours(sentence)
    context: dict[str, object] = {
        "project": sentence.project,
        "sentence": sentence,
        "before": before,
        "after": after,
        "page": page,
        "events": [log.describe(action) for action in page],
        "obstacle": holds(request, ANNOTATOR) and obstacle(sentence, user),
        "recipients": holds(request, REVIEWER) and services.can_be_sent_to(sentence),
        "was_paired": sentence.annotations.exclude(submitted=None).count() > 1,
    }
    if ids := ids_in(request.GET, "change", "action"):
        steps = sentence.changes.filter(applied=True) if "change" in request.GET else actions
        action: Any = get_object_or_404(steps, pk=ids[0])
        state = log.state_after(action)
        if state.entry.discontinuous:
            drawing = marked_svg(state.entry, {})
        else:
            earlier = make_continuous((log.state_before(action) or state).entry)
            drawing = pictures.whole(Comparison(earlier, state.entry), 1, False)
        context |= {"chosen": log.describe(action), "drawing": drawing}
    elif stored := sentence.confirmed or sentence.source:
        context["drawing"] = marked_svg(Entry.from_json(stored), {})
    return render(request, "review/history.html", context)
