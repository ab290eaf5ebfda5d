from __future__ import annotations

from typing import Any

from django.db import IntegrityError
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.projects import exporting, importing, selectors, services, tag_sets, trash
from ippann.projects.forms import MAX_ID
from ippann.projects.models import Document, Kind, Label, Project, Sentence, Status
from ippann.rest import Payload, ProblemSerializer, download
from ippann.teams.access import MANAGER, VIEWER, project_for, projects_of
from ippann.teams.services import assign
from parser_core.formats.reading import READABLE


class ProjectSerializer(serializers.ModelSerializer[Project]):
    model = serializers.ChoiceField(["english"], allow_null=True, default=None)

    class Meta:
        model = Project
        fields = ("slug", "name", "model", "double_share")

    def validate_model(self, value: str | None) -> str:
        return value or ""

    def to_representation(self, instance: Project) -> dict[str, Any]:
        return super().to_representation(instance) | {"model": instance.model or None}


class ShareSerializer(Payload):
    double_share = serializers.IntegerField(min_value=0, max_value=100)


class AssignmentSerializer(Payload):
    assignees = serializers.ListField(child=serializers.CharField(max_length=150), max_length=100)


class DocumentSerializer(serializers.ModelSerializer[Document]):
    assignees: Any = serializers.SlugRelatedField("username", many=True, read_only=True)

    class Meta:
        model = Document
        fields = ("id", "name", "kind", "format", "assignees")


class UploadSerializer(Payload):
    file = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)
    kind = serializers.ChoiceField(Kind.choices)
    format = serializers.ChoiceField(READABLE, required=False)
    encoding = serializers.CharField(max_length=40, required=False)
    skip_bad = serializers.BooleanField(default=False)
    keep_tags = serializers.BooleanField(default=False)
    continuous = serializers.BooleanField(default=False)


class ImportedSerializer(Payload):
    documents = DocumentSerializer(many=True)
    sentences = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())
    skipped = serializers.ListField(child=serializers.CharField())


class LabelSerializer(serializers.ModelSerializer[Label]):
    class Meta:
        model = Label
        fields = ("name", "kind", "description")


class TagSetSerializer(Payload):
    closed = serializers.BooleanField(required=False)
    labels = LabelSerializer(many=True, required=False)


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
    zip = serializers.BooleanField(default=False, help_text="A file for each document.")
    unconfirmed = serializers.BooleanField(default=False, help_text="Drafts too, as imported.")

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        target = serializers.ChoiceField(list(exporting.TARGETS), default="ptb", source="target")
        return super().get_fields() | {"as": target}


class NotesSerializer(Payload):
    trees = serializers.IntegerField()
    unresolved = serializers.IntegerField(help_text="Disagreements that are left out.")
    notes = serializers.ListField(child=serializers.CharField())


class Projects(generics.ListCreateAPIView[Project]):
    """Those that the caller belongs to."""

    queryset = Project.objects.none()
    serializer_class = ProjectSerializer

    def get_queryset(self) -> QuerySet[Project]:
        return projects_of(signed_in(self.request))

    def perform_create(self, serializer: serializers.BaseSerializer[Project]) -> None:
        try:
            serializer.instance = services.create_project(
                signed_in(self.request), **serializer.validated_data
            )
        except IntegrityError:
            raise serializers.ValidationError({"slug": ["This slug is taken."]}) from None


class ProjectDetail(APIView):
    @extend_schema(responses=ProjectSerializer)
    def get(self, request: Request, slug: str) -> Response:
        return Response(ProjectSerializer(project_for(request, slug, VIEWER)).data)

    @extend_schema(request=ShareSerializer, responses=ProjectSerializer)
    def patch(self, request: Request, slug: str) -> Response:
        project = project_for(request, slug, MANAGER)
        services.set_double_share(project, ShareSerializer.read(request.data)["double_share"])
        return Response(ProjectSerializer(project).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str) -> Response:
        """Move it to the trash."""
        trash.delete_project(project_for(request, slug, MANAGER))
        return Response(status=status.HTTP_204_NO_CONTENT)


class RestoreProject(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, slug: str) -> Response:
        deleted = projects_of(signed_in(request), MANAGER, deleted=True)
        trash.restore_project(get_object_or_404(deleted, slug=slug))
        return Response(status=status.HTTP_204_NO_CONTENT)


class DocumentDetail(APIView):
    @extend_schema(request=AssignmentSerializer, responses=DocumentSerializer)
    def patch(self, request: Request, slug: str, pk: int) -> Response:
        """Assign it to these users or, with none, to anyone."""
        project = project_for(request, slug, MANAGER)
        document = get_object_or_404(selectors.documents(project), pk=pk)
        assign(project, [document], AssignmentSerializer.read(request.data)["assignees"])
        return Response(DocumentSerializer(document).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, pk: int) -> Response:
        """Move it to the trash."""
        project = project_for(request, slug, MANAGER)
        trash.delete_documents(project, [get_object_or_404(selectors.documents(project), pk=pk)])
        return Response(status=status.HTTP_204_NO_CONTENT)


class RestoreDocument(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, slug: str, pk: int) -> Response:
        trash.restore_document(project_for(request, slug, MANAGER), pk)
        return Response(status=status.HTTP_204_NO_CONTENT)


class Documents(generics.ListAPIView[Document]):
    queryset = Document.objects.none()
    serializer_class = DocumentSerializer
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> QuerySet[Document]:
        project = project_for(self.request, self.kwargs["slug"], VIEWER)
        return selectors.documents(project).prefetch_related("assignees")

    @extend_schema(
        request=UploadSerializer, responses={201: ImportedSerializer, 400: ProblemSerializer}
    )
    def post(self, request: Request, slug: str) -> Response:
        """Import files, or zip archives of them. If any is broken, nothing is imported."""
        project, given = project_for(request, slug, MANAGER), UploadSerializer.read(request.data)
        files = importing.uploaded(given.pop("file"))
        done = importing.import_all(project, signed_in(request), files, importing.Choices(**given))
        return Response(ImportedSerializer(done).data, status.HTTP_201_CREATED)


@extend_schema(parameters=[SentenceQuery])
class Sentences(generics.ListAPIView[Sentence]):
    """The project's sentences, in document order."""

    queryset = Sentence.objects.none()
    serializer_class = SentenceSerializer

    def get_queryset(self) -> QuerySet[Sentence]:
        project = project_for(self.request, self.kwargs["slug"], VIEWER)
        return selectors.listed(project).filter(**SentenceQuery.read(self.request.query_params))


class Export(APIView):
    @extend_schema(parameters=[ExportQuery], responses={(200, "text/plain"): str})
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        """The confirmed trees, in document order."""
        project = project_for(request, slug, VIEWER)
        export = exporting.Export(project, **ExportQuery.read(request.query_params))
        response = download(*export.file())
        response["Unresolved-Disagreements"] = export.unresolved()
        return response


class ExportNotes(APIView):
    @extend_schema(parameters=[ExportQuery], responses=NotesSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """What the same export leaves out or changes, and how often."""
        project = project_for(request, slug, VIEWER)
        return Response(exporting.Export(project, **ExportQuery.read(request.query_params)).notes())


class TagSet(APIView):
    @extend_schema(responses=TagSetSerializer)
    def get(self, request: Request, slug: str) -> Response:
        return Response(TagSetSerializer(project_for(request, slug, VIEWER)).data)

    @extend_schema(request=TagSetSerializer, responses=TagSetSerializer)
    def post(self, request: Request, slug: str) -> Response:
        """Add or describe labels, and open or close the tag set."""
        project, given = project_for(request, slug, MANAGER), TagSetSerializer.read(request.data)
        rows = [(r["kind"], r["name"], r.get("description", "")) for r in given.get("labels", ())]
        tag_sets.describe(project, rows)
        if "closed" in given:
            tag_sets.set_closed(project, given["closed"])
        return Response(TagSetSerializer(project).data)
