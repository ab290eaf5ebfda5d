from __future__ import annotations

from typing import Any

from django.db import IntegrityError
from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.projects import selectors, services
from ippann.projects.forms import MAX_ID
from ippann.projects.models import Document, Kind, Project, Sentence, Status
from ippann.rest import Payload, ProblemSerializer


class ProjectSerializer(serializers.ModelSerializer[Project]):
    model = serializers.ChoiceField(["english"], allow_null=True, default=None)

    class Meta:
        model = Project
        fields = ("slug", "name", "model")

    def validate_model(self, value: str | None) -> str:
        return value or ""

    def to_representation(self, instance: Project) -> dict[str, Any]:
        return super().to_representation(instance) | {"model": instance.model or None}


class DocumentSerializer(serializers.ModelSerializer[Document]):
    class Meta:
        model = Document
        fields = ("id", "name", "kind")


class UploadSerializer(Payload):
    file = serializers.FileField()
    kind = serializers.ChoiceField(Kind.choices)


class ImportedSerializer(Payload):
    id = serializers.IntegerField(source="document.pk")
    name = serializers.CharField(source="document.name")
    kind = serializers.ChoiceField(Kind.choices, source="document.kind")
    sentences = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())


class SentenceSerializer(serializers.ModelSerializer[Sentence]):
    tokens = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Sentence
        fields = ("id", "document", "tokens", "status")


class SentenceQuery(Payload):
    status = serializers.ChoiceField(Status.choices, required=False)
    document = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)


class ExportQuery(Payload):
    document = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        return super().get_fields() | {"as": serializers.ChoiceField(["ptb"], default="ptb")}


class Projects(generics.ListCreateAPIView[Project]):
    queryset = Project.objects.all()
    serializer_class = ProjectSerializer

    def perform_create(self, serializer: serializers.BaseSerializer[Project]) -> None:
        try:
            serializer.save(created_by=self.request.user)
        except IntegrityError:
            raise serializers.ValidationError({"slug": ["This slug is taken."]}) from None


class ProjectDetail(generics.RetrieveAPIView[Project]):
    queryset = Project.objects.all()
    serializer_class = ProjectSerializer
    lookup_field = "slug"


class Documents(generics.ListAPIView[Document]):
    queryset = Document.objects.none()
    serializer_class = DocumentSerializer
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> QuerySet[Document]:
        return get_object_or_404(Project, slug=self.kwargs["slug"]).documents.all()

    @extend_schema(
        request=UploadSerializer, responses={201: ImportedSerializer, 400: ProblemSerializer}
    )
    def post(self, request: Request, slug: str) -> Response:
        """Import a file. A broken one imports nothing."""
        project, given = get_object_or_404(Project, slug=slug), UploadSerializer.read(request.data)
        done = services.import_upload(project, signed_in(request), given["file"], given["kind"])
        return Response(ImportedSerializer(done).data, status.HTTP_201_CREATED)


@extend_schema(parameters=[SentenceQuery])
class Sentences(generics.ListAPIView[Sentence]):
    """The project's sentences, in document order."""

    queryset = Sentence.objects.none()
    serializer_class = SentenceSerializer

    def get_queryset(self) -> QuerySet[Sentence]:
        project = get_object_or_404(Project, slug=self.kwargs["slug"])
        return selectors.listed(project).filter(**SentenceQuery.read(self.request.query_params))


class Export(APIView):
    @extend_schema(parameters=[ExportQuery], responses={(200, "text/plain"): str})
    def get(self, request: Request, slug: str) -> StreamingHttpResponse:
        """The confirmed trees, one a line, in document order."""
        project = get_object_or_404(Project, slug=slug)
        document = ExportQuery.read(request.query_params).get("document")
        return StreamingHttpResponse(
            selectors.confirmed_trees(project, document),
            content_type="text/plain; charset=utf-8",
            headers={"Content-Disposition": content_disposition_header(True, f"{slug}.mrg")},
        )
