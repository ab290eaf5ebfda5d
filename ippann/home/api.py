from __future__ import annotations

from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.counts.services import set_metadata
from ippann.home import services
from ippann.projects import selectors
from ippann.projects.double_annotation import set_double_share
from ippann.projects.models import Project, Sentence, Status
from ippann.projects.serializers import DocumentSerializer
from ippann.teams.access import MANAGER, VIEWER, project_for, projects_of
from ippann.teams.services import assign
from ippann.trash import services as trash
from ippann.web.ids import MAX_ID
from ippann.web.languages import LanguageCode
from ippann.web.rest import Payload
from parser_core.model import BUNDLED


class ProjectSerializer(serializers.ModelSerializer[Project]):
    model = serializers.ChoiceField([*BUNDLED], allow_null=True, default=None)
    language = LanguageCode()
    predict = serializers.BooleanField(default=True)

    class Meta:
        model = Project
        fields = ("slug", "name", "model", "double_share", "language", "predict")

    def validate_model(self, value: str | None) -> str:
        return value or ""

    def to_representation(self, instance: Project) -> dict[str, Any]:
        return super().to_representation(instance) | {"model": instance.model or None}


class Changes(Payload):
    """Changes to some fields. An empty request is refused, since a name is probably misspelt."""

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # In a form, a box that is left out would count as unticked.
        given = {name: value for name, value in attrs.items() if name in self.initial_data}
        if not given:
            raise serializers.ValidationError(f"Give at least one of {', '.join(self.fields)}.")
        return given


class ProjectChangesSerializer(Changes):
    double_share = serializers.IntegerField(min_value=0, max_value=100, required=False)
    language = LanguageCode()
    predict = serializers.BooleanField(required=False)


class DocumentChangesSerializer(Changes):
    assignees = serializers.ListField(
        child=serializers.CharField(max_length=150), max_length=100, required=False
    )
    parser_output = serializers.BooleanField(required=False)
    metadata = serializers.DictField(
        child=serializers.CharField(allow_blank=True, allow_null=True),
        required=False,
        help_text="The fields to set. An empty or null value removes its field.",
    )


class SentenceSerializer(serializers.ModelSerializer[Sentence]):
    tokens = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Sentence
        fields = ("id", "document", "tokens", "status")


class SentenceQuery(Payload):
    status = serializers.ChoiceField(Status.choices, required=False)
    document = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)


class Projects(generics.ListCreateAPIView[Project]):
    """The projects that the caller belongs to."""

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

    @extend_schema(request=ProjectChangesSerializer, responses=ProjectSerializer)
    def patch(self, request: Request, slug: str) -> Response:
        project = project_for(request, slug, MANAGER)
        given = ProjectChangesSerializer.read(request.data)
        if "double_share" in given:
            set_double_share(project, given.pop("double_share"))
        services.change_settings(project, **given)
        return Response(ProjectSerializer(project).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str) -> Response:
        """Move the project to the trash."""
        trash.delete_project(project_for(request, slug, MANAGER))
        return Response(status=status.HTTP_204_NO_CONTENT)


class RestoreProject(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, slug: str) -> Response:
        deleted = projects_of(signed_in(request), MANAGER, deleted=True)
        trash.restore_project(get_object_or_404(deleted, slug=slug))
        return Response(status=status.HTTP_204_NO_CONTENT)


class DocumentDetail(APIView):
    @extend_schema(request=DocumentChangesSerializer, responses=DocumentSerializer)
    def patch(self, request: Request, slug: str, pk: int) -> Response:
        """Set the document's assignees (none means anyone), origin or metadata."""
        project = project_for(request, slug, MANAGER)
        document = get_object_or_404(selectors.documents(project), pk=pk)
        given = DocumentChangesSerializer.read(request.data)
        with transaction.atomic():
            if "metadata" in given:  # first, since it locks the project
                values = {field: value or "" for field, value in given["metadata"].items()}
                set_metadata(project, {document.pk: values})
            if "assignees" in given:
                assign(project, [document], given["assignees"])
            if "parser_output" in given:
                services.mark_parser_output([document], given["parser_output"])
        document.refresh_from_db()
        return Response(DocumentSerializer(document).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, pk: int) -> Response:
        """Move the document to the trash."""
        project = project_for(request, slug, MANAGER)
        trash.delete_documents(project, [get_object_or_404(selectors.documents(project), pk=pk)])
        return Response(status=status.HTTP_204_NO_CONTENT)


class RestoreDocument(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, slug: str, pk: int) -> Response:
        trash.restore_document(project_for(request, slug, MANAGER), pk)
        return Response(status=status.HTTP_204_NO_CONTENT)


@extend_schema(parameters=[SentenceQuery])
class Sentences(generics.ListAPIView[Sentence]):
    """The project's sentences, in document order."""

    queryset = Sentence.objects.none()
    serializer_class = SentenceSerializer

    def get_queryset(self) -> QuerySet[Sentence]:
        project = project_for(self.request, self.kwargs["slug"], VIEWER)
        return selectors.listed(project).filter(**SentenceQuery.read(self.request.query_params))
