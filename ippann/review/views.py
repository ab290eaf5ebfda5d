from __future__ import annotations

from collections.abc import Callable
from itertools import count, takewhile
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from ippann.accounts.current import signed_in
from ippann.annotation.catching_up import conflicts_page
from ippann.annotation.confirmation import obstacle
from ippann.annotation.first_proposal import open_annotation
from ippann.annotation.models import Action
from ippann.annotation.working_copy import WorkingCopy
from ippann.projects import selectors
from ippann.projects.models import UNRESOLVED, Sentence, Status
from ippann.review import conflicts, file_conflicts, pictures, services
from ippann.review import history as log
from ippann.review import selectors as reports
from ippann.review.cases import Case
from ippann.teams.access import (
    ANNOTATOR,
    MANAGER,
    REVIEWER,
    VIEWER,
    holds,
    project_for,
    sentence_for,
)
from ippann.updates import selectors as updates
from ippann.updates.conflicts import SETTLED, sides_of
from ippann.web.figures import marked_figure
from ippann.web.ids import ids_in
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.formats import Entry, make_continuous
from parser_core.review import Comparison

_PAGE_SIZE = 50
_LAYERS = {
    "phrases": "Phrase label",
    "tags": "Tag",
    "function_tags": "Function tag",
    "empty_elements": "Empty element",
    "links": "Link",
    "lemmas": "Lemma",
    "attributes": "Word attribute",
    "crossings": "Crossing branch",
    "secondary_edges": "Secondary edge",
}
_IN_SOME_PROJECTS = {
    "lemmas": ("Lemmas", "F1, on the words that both have"),
    "attributes": ("Word attributes", "F1, by whole values"),
    "crossings": ("Crossings", "F1, by the node and its parent"),
    "secondary_edges": ("Secondary edges", "F1, by their labels and ends"),
}


def disputes(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, REVIEWER, MANAGER)
    if "accept" in request.POST:
        messages.success(request, f"Trees accepted: {services.accept_half_done(project):,}.")
        if left := services.half_done(project).count():
            cure = "Annotate them a second time, or switch the rule off"
            messages.warning(request, f"Trees that break an error rule: {left:,}. {cure}.")
        return redirect("disputes", slug)
    waiting = selectors.listed(project).filter(status__in=UNRESOLVED)
    waiting = waiting.select_related("pairing__first", "pairing__second")
    by_differences = request.GET.get("sort") == "differences"
    most = [F("pairing__differences").desc(nulls_last=True)] if by_differences else []
    pages = Paginator(waiting.order_by("status", *most, "document_id", "position"), _PAGE_SIZE)
    with_files = updates.all_open_conflicts(project)
    context = {
        "project": project,
        "page": pages.get_page(request.GET.get("page")),
        "by_differences": by_differences,
        "conflicts": list(with_files[:_PAGE_SIZE]),
        "conflict_count": with_files.count(),
        "half_done": services.half_done(project).count(),
    }
    return render(request, "review/disputes.html", context)


def agreement(request: HttpRequest, slug: str) -> HttpResponse:
    project, pair = project_for(request, slug, REVIEWER), tuple(request.GET.getlist("user")[:2])
    report = reports.agreement(project, pair)
    labels = {"phrases": report["labels"], "tags": report["tags"], **report["decoration_labels"]}
    further = {layer: words for layer, words in _IN_SOME_PROJECTS.items() if labels[layer]}
    context = {
        "project": project,
        "chosen": pair,
        "report": report,
        "confusions": [one | {"title": _LAYERS[one["layer"]]} for one in report["confusions"]],
        "tiles": [(*words, report[layer]["f1"]) for layer, words in further.items()],
        "pairs": [
            row | {"further": [row[layer]["f1"] for layer in further]} for row in report["pairs"]
        ],
        "layers": [
            (title, sorted(labels[layer], key=lambda row: -row["unshared"]))
            for layer, title in _LAYERS.items()
            if labels[layer]
        ],
    }
    return render(request, "review/agreement.html", context)


@never_cache
def review(request: HttpRequest, pk: int) -> HttpResponse:
    sentence = selectors.current(sentence_for(request, pk, REVIEWER))
    case = services.case_of(sentence)
    if request.method == "POST":
        return _decide(request, sentence, services.adjudicate, reverse("next_dispute", args=[pk]))
    context = _side_by_side(sentence, case) | {"recipients": services.can_be_sent_to(sentence)}
    return render(request, "review/review.html", context)


@never_cache
def settle_conflicts(request: HttpRequest, pk: int) -> HttpResponse:
    sentence = selectors.current(sentence_for(request, pk, ANNOTATOR))
    if request.method == "POST":
        onward = f"{reverse('next', args=[sentence.project.slug])}?after={sentence.pk}"
        return _decide(request, sentence, conflicts.settle, onward)
    if not (case := conflicts.case_of(open_annotation(sentence, signed_in(request)))):
        return redirect(sentence)
    shown = case._replace(names=["Yours", case.names[1]])
    return render(request, "review/conflicts.html", _side_by_side(sentence, shown))


def _decide(
    request: HttpRequest, sentence: Sentence, decide: Callable[..., WorkingCopy], onward: str
) -> HttpResponse:
    """Carry out the form of a side-by-side page, and go `onward` if that confirmed the tree."""
    given = request.POST
    sides, stamp = _choices(request), given.get("stamp", "")
    try:
        work = decide(sentence, signed_in(request), stamp, sides, "edit" not in given)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(request.path)
    if work.latest.kind == "confirm" and not work.latest.notices:
        return redirect(onward)
    return redirect(conflicts_page(work) or sentence)


def _choices(request: HttpRequest) -> list[int]:
    given = (request.POST.get(f"side{n}") for n in count())
    return [int(side == "1") for side in takewhile(lambda side: side in ("0", "1"), given)]


@never_cache
def file_conflict(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    """Show the project's side of a conflict beside the file's, or take the sides that are sent."""
    project = project_for(request, slug, REVIEWER)
    waiting, listing = updates.all_open_conflicts(project), reverse("disputes", args=[slug])
    if not (conflict := waiting.filter(pk=pk).defer(None).first()):
        messages.info(request, SETTLED)
        return redirect(listing)
    following = waiting.filter(pk__gt=pk).order_by("pk").first()
    onward = following.get_absolute_url() if following else listing
    sides = sides_of(conflict)
    sentence = next(iter(sides.sentences), None)
    if request.method == "POST":
        stamp = request.POST.get("stamp", "")
        try:
            file_conflicts.settle(conflict, signed_in(request), stamp, _choices(request))
        except InputError as error:
            messages.error(request, str(error))
            return redirect(request.path)
        return redirect(sentence if sentence and "edit" in request.POST else onward)
    context = {"project": project, "conflict": conflict, "sides": sides, "onward": onward}
    if sentence and (case := file_conflicts.case_of(conflict, sides)):
        return render(request, "review/file_conflict.html", context | _side_by_side(sentence, case))
    context |= {"sentence": sentence, "whole": pictures.whole_sides(sides.ours, sides.theirs)}
    return render(request, "review/whole_conflict.html", context)


def _side_by_side(sentence: Sentence, case: Case) -> dict[str, Any]:
    return {
        "project": sentence.project,
        "sentence": sentence,
        "case": case,
        "trees": [
            (name, entry.comment)
            for name, entry in zip(case.names, case.comparison.entries, strict=True)
        ],
        "figures": [pictures.figure(case.comparison, side) for side in (0, 1)],
        "differences": pictures.differences(case.comparison),
    }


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
    try:
        services.send_back(sentence, signed_in(request), names, given.get("comment", ""))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("review" if sentence.status in UNRESOLVED else "history", pk)
    messages.success(request, "It is sent back, and comes first when they next annotate.")
    return redirect("next_dispute" if sentence.double else "history", pk)


@never_cache
def history(request: HttpRequest, pk: int) -> HttpResponse:
    sentence = sentence_for(request, pk, ANNOTATOR if request.method == "POST" else VIEWER)
    user = signed_in(request)
    for chosen in ids_in(request.POST, "restore"):
        try:
            log.restore(sentence, user, chosen, request.POST.get("stamp"))
        except ConflictError as error:
            messages.error(request, str(error))
            return redirect("history", pk)
        return redirect(sentence)
    page = Paginator(log.steps(sentence, user), 2 * _PAGE_SIZE).get_page(request.GET.get("page"))
    before, after = selectors.neighbours(sentence)
    context: dict[str, object] = {
        "project": sentence.project,
        "sentence": sentence,
        "before": before,
        "after": after,
        "page": page,
        "stamp": log.stamp_of(sentence),
        "events": [log.describe(action) for action in page],
        "obstacle": holds(request, ANNOTATOR) and obstacle(sentence, user),
        "recipients": holds(request, REVIEWER) and services.can_be_sent_to(sentence),
        "conflict": updates.conflict_in(sentence),
        "was_paired": sentence.annotations.exclude(submitted=None).count() > 1,
    }
    if ids := ids_in(request.GET, "change", "action"):
        action = log.step_of(sentence, user, ids[0], "change" in request.GET)
        context["can_restore"] = isinstance(action, Action) and (
            action.annotation.sentence_id == sentence.pk
        )
        state = log.state_after(action)
        if state.entry.discontinuous:
            drawing: str = marked_figure(state.entry, {})
        else:
            earlier = make_continuous((log.state_before(action) or state).entry)
            drawing = pictures.whole(Comparison(earlier, state.entry), 1)
        context |= {"chosen": log.describe(action), "drawing": drawing}
    elif stored := sentence.tree:
        context["drawing"] = marked_figure(Entry.from_json(stored), {})
    return render(request, "review/history.html", context)
