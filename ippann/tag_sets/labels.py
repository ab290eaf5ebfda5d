"""The page of one label, where it gets a description, a key and a link to guidelines."""

from __future__ import annotations

from typing import Any

from django import forms
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from ippann.projects.models import Label, Project
from ippann.teams.access import MANAGER, VIEWER, project_for
from parser_core.search import label_pattern


class LabelForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Label
        fields = ("description", "key", "guidelines")


def label_page(request: HttpRequest, slug: str) -> HttpResponse:
    project, given = project_for(request, slug, VIEWER, MANAGER), request.GET
    if "name" not in given:
        return redirect("tag_set", slug)
    label = get_object_or_404(project.labels, kind=given.get("kind"), name=given.get("name"))
    form = LabelForm(request.POST or None, instance=label)
    context = {"project": project, "label": label, "uses": _uses(label), "link": label.guidelines}
    if form.is_valid():
        update(project, label.kind, label.name, **form.cleaned_data)
        return redirect("tag_set", slug)
    return render(request, "projects/label.html", context | {"form": form})


@transaction.atomic
def update(project: Project, kind: str, name: str, **fields: str) -> None:
    """Change a label's fields. Giving it a key takes that key from any other label."""
    if key := fields.get("key", "").upper():
        project.labels.filter(key=key).update(key="")
        fields["key"] = key
    project.labels.filter(kind=kind, name=name).update(**fields)


def for_editor(project: Project) -> list[dict[str, Any]]:
    """List the labels that have a key or guidelines."""
    labels = project.labels.exclude(key="", guidelines="")
    return [dict(row) for row in labels.values("kind", "name", "key", "guidelines")]


def uses(request: HttpRequest, slug: str) -> HttpResponse:
    project = project_for(request, slug, VIEWER)
    kind, name = (request.GET.get(field, "")[:100] for field in ("kind", "name"))
    return redirect(_uses(Label(project=project, kind=kind, name=name)))


def _uses(label: Label) -> str:
    """Return the address of a search for the label."""
    asked = {"by": "tregex", "q": label_pattern(label.kind, label.name)}
    return f"{reverse('search', args=[label.project.slug])}?{urlencode(asked)}"
