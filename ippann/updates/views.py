from __future__ import annotations

from contextlib import suppress
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.cache import never_cache

from ippann.accounts.current import signed_in
from ippann.projects import selectors as projects
from ippann.teams.access import MANAGER, project_for
from ippann.transfer import versions
from ippann.transfer.importing import Choices
from ippann.transfer.models import Version
from ippann.updates import files, offers, pictures, selectors
from ippann.updates.models import Offer
from ippann.web.ids import ids_in
from ippann.web.uploads import ENCODINGS, FilesField
from parser_core import InputError

_PAGE_SIZE = 20


class NewerFileForm(forms.Form):
    file = FilesField(label="The newer file", allow_empty_file=True)
    encoding = forms.ChoiceField(choices=[("", "As before"), *ENCODINGS[1:]], required=False)


def update_document(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    """Ask for a document's newer file, and list its earlier updates."""
    project = project_for(request, slug, MANAGER)
    document = get_object_or_404(projects.documents(project), pk=pk)
    form = NewerFileForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        choices = Choices(document.kind, encoding=form.cleaned_data["encoding"] or None)
        try:
            file = files.only_file(form.cleaned_data["file"])
            offers.preview(made := offers.made(document, signed_in(request), file, choices))
            offers.keep([made])
            return redirect(made)
        except InputError as error:
            form.add_error(None, f"Nothing was changed. {error}")
    revisions = project.revisions.filter(document=document, state="applied")
    context = {
        "project": project,
        "document": document,
        "form": form,
        "conflicts": selectors.open_conflicts(document).count(),
        "revisions": revisions.select_related("user", "update").defer("update__order")[:_PAGE_SIZE],
    }
    return render(request, "updates/document.html", context)


@never_cache
def offer(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    """Show what a file would change, and carry out its uploader's decision."""
    project = project_for(request, slug, MANAGER)
    waiting = offers.waiting(project, signed_in(request))
    if not (shown := waiting.filter(pk=pk).first()):
        return redirect("offers", slug)
    stored = versions.listed(shown.document)
    base = stored.filter(pk__in=ids_in(request.GET, "base")).first()
    if request.method == "POST":
        try:
            onward = _decide(request, shown, base)
        except InputError as error:
            messages.error(request, str(error))
            return redirect(request.get_full_path())
        if not waiting.exists():
            return redirect(onward)
        if "cancel" not in request.POST:
            messages.success(request, f"{shown.name} is done. These files are still waiting.")
        return redirect("offers", slug)
    context: dict[str, Any] = {"project": project, "offer": shown, "versions": stored.reverse()}
    context |= {"base": base, "others": waiting.count() - 1}
    try:
        plan, outcome = offers.preview(shown, base)
    except InputError as error:
        return render(request, "updates/offer.html", context | {"refusal": error})
    steps = pictures.worth_showing(plan.steps if plan else ())
    page = Paginator(steps, _PAGE_SIZE).get_page(request.GET.get("page"))
    context |= {"plan": plan, "outcome": outcome, "page": page}
    context["steps"] = [pictures.described(step) for step in page]
    return render(request, "updates/offer.html", context)


def _decide(request: HttpRequest, offer: Offer, base: Version | None) -> str:
    """Do what the pressed button says, and return the address of the page with the result."""
    home = offer.document.project.get_absolute_url()
    if "apart" in request.POST:
        done = offers.import_apart(offer)
        return f"{home}?imported={done.pk}&document={done.documents.get().pk}"
    if "update" not in request.POST:
        offer.delete()
    elif revision := offers.accept(offer, request.POST.get("stamp", ""), base).revision:
        return revision.get_absolute_url()
    return home


@never_cache
def all_offers(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, MANAGER)
    waiting = offers.waiting(project, signed_in(request))
    if request.method == "POST":
        shown = waiting.filter(pk__in=ids_in(request.POST, "offer"))
        if "update" in request.POST:
            _accept_all(request, list(shown.filter(refusal="")))
        else:
            Offer.objects.filter(pk__in=list(shown.values_list("pk", flat=True))).only(
                "pk"
            ).delete()
        return redirect("offers" if waiting.exists() else "documents", slug)
    imports = project.imports.filter(pk__in=ids_in(request.GET, "imported"), finished=True)
    listed = sorted(waiting, key=lambda one: not (one.refusal or one.outcome["does_something"]))
    context = {"project": project, "offers": listed, "imported": imports.first()}
    context["changing"] = sum(bool(one.outcome and one.outcome["does_something"]) for one in listed)
    return render(request, "updates/offers.html", context)


def _accept_all(request: HttpRequest, shown: list[Offer]) -> None:
    """Update each document as the list showed. One that has changed since stays, counted anew."""
    updated = 0
    for one in shown:
        try:
            updated += bool(offers.accept(one, request.POST.get(f"stamp{one.pk}", "")).revision)
        except InputError as error:
            messages.error(request, f"{one.name}: {error}")
            with suppress(InputError):
                offers.preview(one)
    messages.success(request, f"Updated {updated:,} document{pluralize(updated)}.")
