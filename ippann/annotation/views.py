from __future__ import annotations

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from ippann.accounts.current import signed_in
from ippann.annotation.serializers import describe
from ippann.annotation.services import open_annotation
from ippann.annotation.work import MAX_TOKENS_WITH_CONFIDENCE
from ippann.projects import selectors
from ippann.projects.models import Project, Sentence
from parser_core import InputError


@never_cache  # the back button must not show a tree that has since changed
def editor(request: HttpRequest, pk: int) -> HttpResponse:
    sentence = get_object_or_404(Sentence.objects.select_related("project", "document"), pk=pk)
    project, user = sentence.project, signed_in(request)
    before, after = selectors.neighbours(sentence)
    context = {"sentence": sentence, "project": project, "before": before, "after": after}
    try:
        work = open_annotation(sentence, user)
    except InputError as error:
        return render(request, "annotation/refused.html", context | {"error": error}, status=400)
    page = {
        "annotation": describe(work),
        "labels": selectors.label_inventory(project),
        "api": reverse("annotation", args=[pk]),
        "onward": f"{reverse('next', args=[project.slug])}?after={pk}",
        "storageKey": f"ippann:{user.pk}:{user.date_joined.timestamp()}:{pk}",
        "hasModel": bool(project.model),
        "confidenceLimit": MAX_TOKENS_WITH_CONFIDENCE,
    }
    total = sentence.document.sentences.count()
    return render(request, "annotation/editor.html", context | {"page": page, "total": total})


def next_sentence(request: HttpRequest, slug: str) -> HttpResponse:
    project, after = get_object_or_404(Project, slug=slug), request.GET.get("after", "")
    usable = after.isdecimal() and len(after) < 19
    anchor = project.sentences.filter(pk=after).first() if usable else None
    if sentence := selectors.next_unfinished(project, anchor):
        return redirect(sentence)
    messages.success(request, "No other sentence is waiting. Export the trees, or import more.")
    return redirect(project)
