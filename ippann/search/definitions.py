"""The page and the route on which a project keeps its CorpusSearch definitions files."""

from __future__ import annotations

import hashlib
from typing import NamedTuple

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.projects.models import Project
from ippann.tag_sets.queries import MAX_TEXT, definitions_of, set_definitions
from ippann.teams.access import REVIEWER, VIEWER, project_for
from ippann.web.rest import Payload
from parser_core import InputError
from parser_core.search import query_text

_MOST_ROWS = 20


class File(NamedTuple):
    """A file in its form. The `digest` is that of the stored text which the form began with."""

    name: str
    text: str
    digest: str

    @property
    def rows(self) -> int:
        return min(self.text.count("\n") + 2, _MOST_ROWS)


class DefinitionsSerializer(Payload):
    name = serializers.CharField()
    text = serializers.CharField(allow_null=True, trim_whitespace=False, help_text="Null removes.")


class Definitions(APIView):
    @extend_schema(responses=DefinitionsSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        return _listed(project_for(request, slug, VIEWER))

    @extend_schema(request=DefinitionsSerializer, responses=DefinitionsSerializer(many=True))
    def post(self, request: Request, slug: str) -> Response:
        """Store, replace or remove one file."""
        project = project_for(request, slug, REVIEWER)
        set_definitions(project, **DefinitionsSerializer.read(request.data))
        return _listed(project)


def page(request: HttpRequest, slug: str) -> HttpResponse:
    project, given = project_for(request, slug, VIEWER, REVIEWER), request.POST
    typed = {}
    if request.method == "POST":
        try:
            messages.success(request, _change(project, request))
            return redirect("definitions", slug)
        except InputError as error:
            messages.error(request, str(error))
            project.refresh_from_db()
            typed = {str(given["name"]): given.get("text", "")} if "name" in given else {}
    stored = definitions_of(project)
    files = [File(n, text, _digest(stored.get(n, ""))) for n, text in {**stored, **typed}.items()]
    return render(request, "search/definitions.html", {"project": project, "files": files})


@transaction.atomic
def _change(project: Project, request: HttpRequest) -> str:
    """Do what a form asks, and say what was done."""
    given = request.POST
    if uploads := request.FILES.getlist("files"):
        for upload in uploads:
            name = upload.name or ""
            set_definitions(project, name, query_text(upload.read(4 * MAX_TEXT + 1), name))
        return f"Added {', '.join(upload.name or '' for upload in uploads)}."
    name, text = given.get("name", ""), given.get("text", "").replace("\r\n", "\n")
    project.lock()
    project.refresh_from_db(fields=["definitions"])
    stored = definitions_of(project).get(name, "")
    if stored and given.get("digest") != _digest(stored):
        raise InputError(
            f"Someone has changed {name} meanwhile. Open this page in another tab to see how, or "
            "press the button again to overrule them."
        )
    set_definitions(project, name, None if "remove" in given else text)
    return f"{'Removed' if 'remove' in given else 'Saved'} {name}."


def _listed(project: Project) -> Response:
    return Response([{"name": n, "text": text} for n, text in definitions_of(project).items()])


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()
