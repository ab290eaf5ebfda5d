from __future__ import annotations

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from ippann.schemes import services
from ippann.schemes.forms import SchemeForm
from ippann.schemes.selectors import scheme_of
from ippann.schemes.surveying import surveyed
from ippann.schemes.wording import in_words
from ippann.teams.access import MANAGER, VIEWER, project_for
from parser_core import InputError
from parser_core.schemes import READY, Survey


def scheme_page(request: HttpRequest, slug: str) -> HttpResponse:
    project, given = project_for(request, slug, VIEWER, MANAGER), request.POST
    row, scheme = surveyed(project), scheme_of(project)
    form = SchemeForm(given if "save" in given else None, scheme, row.settings)
    try:
        if "ready" in given or "reset" in given:
            services.change(project, {}, given.get("ready", ""), reset=True)
        elif form.is_valid():
            services.change(project, form.changes())
        if given and not form.errors:
            messages.success(request, "The scheme is saved. No finished tree has been changed.")
            return redirect("scheme", slug)
    except InputError as error:
        messages.error(request, str(error))
    context = {
        "project": project,
        "form": form,
        "topics": [(a, b, setting in row.settings) for a, b, setting in in_words(scheme)],
        "has_trees": bool(Survey.from_json(row.survey).trees),
        "has_settings": bool(row.settings),
        "ready": READY,
    }
    return render(request, "schemes/scheme.html", context)
