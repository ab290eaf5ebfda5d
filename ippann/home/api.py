from __future__ import annotations

from typing import Any

from django.db import IntegrityError
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.home import services
from ippann.projects import selectors
from ippann.projects.double_annotation import set_double_share
from ippann.projects.models import Project, Sentence, Status
from ippann.projects.serializers import DocumentSerializer
from ippann.teams.access import MANAGER, VIEWER, project_for, projects_of
from ippann.teams.services import assign
from ippann.trash import services as trash
from ippann.web.ids import MAX_ID
from ippann.web.rest import Payload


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


class SentenceSerializer(serializers.ModelSerializer[Sentence]):
    tokens = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Sentence
        fields = ("id", "document", "tokens", "status")


class SentenceQuery(Payload):
    status = serializers.ChoiceField(Status.choices, required=False)
    document = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)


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
        set_double_share(project, ShareSerializer.read(request.data)["double_share"])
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


@extend_schema(parameters=[SentenceQuery])
class Sentences(generics.ListAPIView[Sentence]):
    """The project's sentences, in document order."""

    queryset = Sentence.objects.none()
    serializer_class = SentenceSerializer

    def get_queryset(self) -> QuerySet[Sentence]:
        project = project_for(self.request, self.kwargs["slug"], VIEWER)
        return selectors.listed(project).filter(**SentenceQuery.read(self.request.query_params))
