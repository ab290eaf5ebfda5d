from __future__ import annotations

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.job_control.api import JobSerializer
from ippann.learning import selectors, training, versions
from ippann.learning.models import Learning
from ippann.projects.models import Parser
from ippann.teams.access import (
    MANAGER,
    project_for,
)
from ippann.web.rest import Payload, download
from parser_core.model import ZIP_MARK


class VersionSerializer(serializers.ModelSerializer[Parser]):
    live = serializers.SerializerMethodField()
    f1 = serializers.FloatField(allow_null=True)
    tcac = serializers.FloatField(allow_null=True)
    held_out = serializers.IntegerField(allow_null=True)

    class Meta:
        model = Parser
        fields = (
            *("key", "number", "name", "origin", "scorer", "trees", "state", "detail"),
            *("created_at", "live", "f1", "tcac", "held_out"),
        )

    def get_live(self, parser: Parser) -> bool:
        return parser.key == parser.project.model


class LearningSerializer(serializers.ModelSerializer[Learning]):
    class Meta:
        model = Learning
        fields = ("online", "unannotated", "alpha", "mini_batch", "retrain_every")


class TrainingSerializer(Payload):
    scorer = serializers.CharField(max_length=300, required=False)
    start = serializers.CharField(max_length=100, allow_blank=True, required=False)


class Versions(generics.ListAPIView[Parser]):
    """The versions of the project's parser that have not been pruned, newest first."""

    queryset = Parser.objects.none()
    serializer_class = VersionSerializer

    def get_queryset(self) -> QuerySet[Any]:
        return selectors.scored(project_for(self.request, self.kwargs["slug"], MANAGER))


class VersionFile(APIView):
    @extend_schema(responses={(200, "application/zip"): bytes})
    def get(self, request: Request, slug: str, key: str) -> HttpResponseBase:
        """A model file, or a written grammar as it was uploaded."""
        project = project_for(request, slug, MANAGER)
        parser = versions.usable(project, key)
        name, content = f"{slug}-{parser.number}" if parser else key, versions.file_of(project, key)
        if content.startswith(ZIP_MARK):
            return download(f"{name}.model", "application/zip", [content])
        return download(f"{name}.pcfg", "text/plain", [content])


class Use(APIView):
    @extend_schema(request=None, responses={204: None, 202: JobSerializer})
    def post(self, request: Request, slug: str, key: str) -> Response:
        """Make this version the live one: at once, or by a job that first gets its encoder."""
        if job := versions.choose(project_for(request, slug, MANAGER), key):
            return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)
        return Response(status=status.HTTP_204_NO_CONTENT)


class Settings(APIView):
    @extend_schema(responses=LearningSerializer)
    def get(self, request: Request, slug: str) -> Response:
        return Response(LearningSerializer(Learning.of(project_for(request, slug, MANAGER))).data)

    @extend_schema(request=LearningSerializer, responses=LearningSerializer)
    def post(self, request: Request, slug: str) -> Response:
        """Change the settings that are given."""
        project = project_for(request, slug, MANAGER)
        given = LearningSerializer(data=request.data, partial=True)
        given.is_valid(raise_exception=True)
        training.configure(project, **given.validated_data)
        return Response(LearningSerializer(Learning.of(project)).data)


class Train(APIView):
    @extend_schema(request=TrainingSerializer, responses={202: JobSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Train on the whole treebank."""
        project = project_for(request, slug, MANAGER)
        job = training.request(project, **TrainingSerializer.read(request.data))
        return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)
