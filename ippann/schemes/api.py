from __future__ import annotations

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.projects.models import Project
from ippann.schemes import services
from ippann.schemes.selectors import scheme_of
from ippann.schemes.surveying import surveyed
from ippann.teams.access import MANAGER, VIEWER, project_for
from ippann.web.rest import Payload
from parser_core import InputError
from parser_core.schemes import READY


class SchemeSerializer(Payload):
    format = serializers.CharField(required=False, allow_blank=True)
    layers = serializers.DictField(child=serializers.BooleanField(), required=False)
    attributes = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField(), allow_null=True),
        required=False,
        help_text="Each name with its values. An empty list takes them from the trees, and null "
        "removes the attribute.",
    )
    word_edges = serializers.BooleanField(required=False)
    punctuation = serializers.CharField(required=False, help_text="phrase or root.")
    root = serializers.CharField(  # type: ignore[assignment]
        required=False, allow_blank=True, allow_null=True
    )
    hyphens = serializers.CharField(required=False, allow_blank=True, help_text="keep or cut.")
    clitics = serializers.CharField(required=False, help_text="keep or cut.")
    ready = serializers.ChoiceField(list(READY), required=False, write_only=True)
    reset = serializers.BooleanField(required=False, write_only=True)
    set_by_managers = serializers.ListField(child=serializers.CharField(), read_only=True)


class ProjectScheme(APIView):
    @extend_schema(responses=SchemeSerializer)
    def get(self, request: Request, slug: str) -> Response:
        return _described(project_for(request, slug, VIEWER))

    @extend_schema(request=SchemeSerializer, responses=SchemeSerializer)
    def patch(self, request: Request, slug: str) -> Response:
        """Set some of the scheme. With `ready` or `reset`, all earlier settings are dropped."""
        project = project_for(request, slug, MANAGER)
        given = dict(SchemeSerializer.read(request.data))
        if unknown := sorted({*request.data} - {*SchemeSerializer().fields}):
            raise InputError(f"A scheme has no setting {unknown[0][:40]!r}. GET it to see them.")
        ready, reset = given.pop("ready", ""), given.pop("reset", False)
        services.change(project, given, ready, reset)
        return _described(project)


def _described(project: Project) -> Response:
    own = sorted(surveyed(project).settings)
    return Response(scheme_of(project).settings() | {"set_by_managers": own})
