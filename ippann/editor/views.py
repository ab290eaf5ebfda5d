from __future__ import annotations

import re

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.cache import never_cache

from ippann.accounts.current import signed_in
from ippann.annotation.answers import describe
from ippann.annotation.catching_up import open_up_to_date, opening_notice
from ippann.annotation.confirmation import obstacle
from ippann.annotation.services import make_continuous
from ippann.annotation.working_copy import WorkingCopy
from ippann.campaigns import assignment
from ippann.checking import services as checking
from ippann.editor import words
from ippann.guides.selectors import shown_guides
from ippann.parsers import readiness
from ippann.parsers.looking_ahead import look_ahead
from ippann.projects import selectors
from ippann.projects.models import UNRESOLVED
from ippann.tag_sets import labels
from ippann.tag_sets import services as tag_sets
from ippann.teams.access import ANNOTATOR, REVIEWER, VIEWER, holds, sentence_for
from ippann.updates.selectors import conflict_in
from ippann.web.ids import ids_in
from parser_core import InputError


@never_cache  # the back button must not show a tree that has since changed
def editor(request: HttpRequest, pk: int) -> HttpResponse:
    sentence = sentence_for(request, pk, ANNOTATOR if request.method == "POST" else VIEWER)
    if sentence.cut_into:
        return redirect(selectors.current(sentence))
    project, user = sentence.project, signed_in(request)
    if sentence.status in UNRESOLVED and holds(request, REVIEWER):
        if not sentence.annotations.filter(user=user).exclude(returned="", reviewing=False):
            return redirect("review", pk)
    elif not holds(request, ANNOTATOR) or obstacle(sentence, user):
        return redirect("history", pk)
    before, after = selectors.neighbours(sentence)
    context: dict[str, object] = {
        "sentence": sentence,
        "project": project,
        "before": before,
        "after": after,
    }
    if request.method == "GET" and readiness.is_compiling():
        return render(request, "annotation/preparing.html", context)
    try:
        work = open_up_to_date(sentence, user)
        if request.method == "POST":
            make_continuous(sentence, user)
            return redirect(sentence)
    except InputError as error:
        return render(request, "annotation/refused.html", context | {"error": error}, status=400)
    onward = _onward(request.GET, project.slug, pk)
    is_asked = "check" in request.GET
    is_drawn = sentence.sampled and sentence.is_only_checked
    context["unchecked"] = unchecked = checking.obstacle(work) if is_asked or is_drawn else ""
    page = {
        "checking": is_asked and not unchecked,
        "annotation": describe(work, _sought(work, request.GET.get("at", "")), defer=True),
        "notice": opening_notice(work),
        "labels": tag_sets.inventory(project),
        "wordEdges": work.scheme.word_edges,
        "customised": labels.for_editor(project),
        "uses": reverse("uses", args=[project.slug]),
        "closed": project.closed,
        "here": sentence.get_absolute_url(),
        "api": reverse("annotation", args=[pk]),
        "onward": reverse("next_dispute", args=[pk]) if work.annotation.reviewing else onward,
        "storageKey": f"ippann:{user.pk}:{user.date_joined.timestamp()}:{pk}",
        "mayCross": work.scheme.may_cross,
        "words": words.for_editor(work),
        "context": reverse("context", args=[pk]),
        "hasModel": bool(project.model),
        "hasRules": bool(work.rules),
        "guides": shown_guides(sentence),
    }
    look_ahead(user.pk, sentence, work.model, assignment.peek(project, user, sentence))
    context["reason"] = sentence.claims.filter(user=user).values_list("reason", flat=True).first()
    context["annotation"], context["conflict"] = work.annotation, conflict_in(sentence)
    total = project.sentences.filter(document=sentence.document_id).count()
    return render(request, "annotation/editor.html", context | {"page": page, "total": total})


def _onward(given: QueryDict, slug: str, pk: int) -> str:
    """Return where confirming leads: the next hit, violation, suggestion or sentence."""
    if "q" in given:
        asked = {key: values for key, values in given.lists() if key != "at"} | {"after": [str(pk)]}
        return f"{reverse('next_hit', args=[slug])}?{urlencode(asked, doseq=True)}"
    for rule in ids_in(given, "rule"):  # 0 stands for all the rules that are on
        return f"{reverse('violations', args=[slug])}?rule={rule}&from={pk}&skip=9999"
    for suggestion in ids_in(given, "suggestion"):
        return f"{reverse('consistency', args=[slug])}?from={suggestion + 1}"
    return f"{reverse('next_check' if 'check' in given else 'next', args=[slug])}?after={pk}"


def _sought(work: WorkingCopy, at: str) -> int | None:
    """Find the node that a search hit names, such as `2-5-NP`, or the nearest one above it."""
    if not (found := re.match(r"(\d{1,4})-(\d{1,4})-?(.*)", at)):
        return None
    start, end, nodes = int(found[1]), int(found[2]), work.state.nodes
    over = [n for n, node in enumerate(nodes) if node.start <= start and end <= node.end]
    return max(over, key=lambda n: (nodes[n][:3] == (found[3], start, end), n), default=None)
