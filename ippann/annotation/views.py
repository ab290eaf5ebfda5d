from __future__ import annotations

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from ippann.accounts.current import signed_in
from ippann.annotation.answers import describe
from ippann.annotation.opening import DiscontinuousError, open_annotation
from ippann.annotation.work import MAX_TOKENS_WITH_CONFIDENCE
from ippann.campaigns import handing_out
from ippann.projects import selectors, tag_sets
from ippann.projects.parsers import prepare
from parser_core import InputError
from parser_core.formats.entry import Entry
from parser_core.formats.report import Report
from parser_core.formats.writing import write


@never_cache  # the back button must not show a tree that has since changed
def editor(request: HttpRequest, pk: int) -> HttpResponse:
    sentence = get_object_or_404(selectors.addressable(), pk=pk)
    if sentence.cut_into:
        return redirect(selectors.current(sentence))
    project, user = sentence.project, signed_in(request)
    before, after = selectors.neighbours(sentence)
    context: dict[str, object] = {
        "sentence": sentence,
        "project": project,
        "before": before,
        "after": after,
    }
    try:
        work = open_annotation(sentence, user, continuous=request.method == "POST")
    except InputError as error:
        refusal: dict[str, object] = {"error": error}
        if isinstance(error, DiscontinuousError):
            entry = Entry.from_json(sentence.confirmed or sentence.source or {})
            refusal |= {"discontinuous": True, "drawing": "".join(write([entry], "svg", Report()))}
        return render(request, "annotation/refused.html", context | refusal, status=400)
    if request.method == "POST":
        return redirect(sentence)
    page = {
        "annotation": describe(work),
        "labels": tag_sets.inventory(project),
        "closed": project.closed,
        "here": sentence.get_absolute_url(),
        "api": reverse("annotation", args=[pk]),
        "onward": f"{reverse('next', args=[project.slug])}?after={pk}",
        "storageKey": f"ippann:{user.pk}:{user.date_joined.timestamp()}:{pk}",
        "hasModel": bool(project.model),
        "confidenceLimit": MAX_TOKENS_WITH_CONFIDENCE,
    }
    if upcoming := handing_out.peek(project, user, sentence):
        prepare(project.model, upcoming.tokens)
    context["reason"] = sentence.claims.filter(user=user).values_list("reason", flat=True).first()
    total = sentence.document.sentences.count()
    return render(request, "annotation/editor.html", context | {"page": page, "total": total})
