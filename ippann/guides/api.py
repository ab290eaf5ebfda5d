from __future__ import annotations

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.guides import services
from ippann.guides.forms import PARSERS
from ippann.guides.selectors import overview
from ippann.projects import selectors
from ippann.projects.models import Project
from ippann.teams.access import MANAGER, VIEWER, project_for
from ippann.transfer.importing import uploaded
from ippann.web.ids import MAX_ID
from ippann.web.rest import Payload, ProblemSerializer


class GuideQuery(Payload):
    kind = serializers.ChoiceField([services.DEPENDENCIES, services.TRANSLATION, services.LINKS])
    document = serializers.IntegerField(
        min_value=1, max_value=MAX_ID, default=None, help_text="Default: all, in order."
    )


class GuideUpload(GuideQuery):
    file = serializers.ListField(child=serializers.FileField(allow_empty_file=True), default=list)
    encoding = serializers.CharField(max_length=40, default=None)
    parser = serializers.ChoiceField(
        PARSERS, default="english", allow_blank=True, help_text="For a translation with no trees."
    )
    dictionary = serializers.RegexField(
        "^[a-z]{2,3}$", default="", help_text="One of the Link Grammar parser's, if no file."
    )


class GuidedDocumentSerializer(Payload):
    document = serializers.IntegerField()
    name = serializers.CharField()
    total = serializers.IntegerField()
    with_dependencies = serializers.IntegerField()
    with_translation = serializers.IntegerField()
    with_linkage = serializers.IntegerField()


class GuidesSerializer(Payload):
    dictionary = serializers.CharField()
    documents = GuidedDocumentSerializer(many=True)


class Guides(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(responses=GuidesSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """How many sentences of each document have each guide."""
        return Response(overview(project_for(request, slug, VIEWER)))

    @extend_schema(request=GuideUpload, responses={200: GuidesSerializer, 400: ProblemSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Add or replace guides. If the files do not fit the sentences, nothing is imported."""
        project = project_for(request, slug, MANAGER)
        given = _with_document(project, GuideUpload.read(request.data))
        given["file"], code = uploaded(given["file"]), given.pop("dictionary")
        if given["kind"] == services.LINKS:
            services.set_dictionary(project, code, given["file"], given["encoding"])
        else:
            services.add(project, **given)
        return Response(overview(project))

    @extend_schema(parameters=[GuideQuery], responses={200: GuidesSerializer})
    def delete(self, request: Request, slug: str) -> Response:
        """Remove one kind of guide, for good. A link dictionary is the whole project's."""
        project = project_for(request, slug, MANAGER)
        services.remove(project, **_with_document(project, GuideQuery.read(request.query_params)))
        return Response(overview(project))


def _with_document(project: Project, given: dict[str, Any]) -> dict[str, Any]:
    pk = given["document"]
    return given | {"document": pk and get_object_or_404(selectors.documents(project), pk=pk)}
