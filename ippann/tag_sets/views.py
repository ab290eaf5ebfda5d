from __future__ import annotations

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from ippann.projects.models import LabelKind
from ippann.tag_sets import services as tag_sets
from ippann.tag_sets.forms import HeadRulesForm, TagSetForm
from ippann.tag_sets.heads import head_rules, set_head_rules
from ippann.teams.access import MANAGER, VIEWER, project_for
from ippann.web.uploads import pasted
from parser_core import InputError
from parser_core.formats import head_rules_text, source_of


def tag_set(request: HttpRequest, slug: str) -> HttpResponse:
    project, given = project_for(request, slug, VIEWER, MANAGER), request.POST
    form = TagSetForm(given if "text" in given else None, request.FILES or None)
    try:
        if "closed" in given:
            tag_sets.set_closed(project, given["closed"] == "yes")
        elif "remove" in given:
            tag_sets.remove(project, *given["remove"].partition(" ")[::2])
        elif form.is_valid():
            typed, file, encoding = (form.cleaned_data[k] for k in ("text", "file", "encoding"))
            source = source_of(file.name, file) if file else pasted("The text", typed)
            count = tag_sets.upload(project, source, encoding if file else None)
            messages.success(request, f"Labels added or described: {count:,}.")
        if given and not form.errors:
            return redirect("tag_set", slug)
    except InputError as error:
        messages.error(request, str(error))
    groups = [(kind, project.labels.filter(kind=kind)) for kind in LabelKind]
    return render(
        request, "projects/tag_set.html", {"project": project, "groups": groups, "form": form}
    )


def heads(request: HttpRequest, slug: str) -> HttpResponse:
    project, given = project_for(request, slug, VIEWER, MANAGER), request.POST
    rules = head_rules(project)
    initial = {"text": project.head_rules or head_rules_text(rules)}
    form = HeadRulesForm(given or None, request.FILES or None, initial=initial)
    try:
        if "reset" in given:
            set_head_rules(project, None)
        elif form.is_valid():
            typed, file = form.cleaned_data["text"], form.cleaned_data["file"]
            set_head_rules(project, source_of(file.name, file) if file else pasted("Rules", typed))
        if given and ("reset" in given or not form.errors):
            return redirect("heads", slug)
    except InputError as error:
        form.add_error(None, str(error))
    context = {"project": project, "form": form, "origin": rules.origin}
    return render(request, "projects/heads.html", context)
