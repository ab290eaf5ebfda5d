from __future__ import annotations

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.projects import selectors
from ippann.projects.models import Document, Kind
from ippann.projects.serializers import DocumentSerializer
from ippann.teams.access import MANAGER, VIEWER, project_for
from ippann.transfer import exporting, importing
from ippann.transfer.twins import twins_of
from ippann.web.ids import MAX_ID
from ippann.web.languages import LanguageCode
from ippann.web.rest import Payload, ProblemSerializer, download
from parser_core.formats import READABLE


class UploadSerializer(Payload):
    file = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)
    kind = serializers.ChoiceField(Kind.choices)
    format = serializers.ChoiceField(list(READABLE), required=False)
    encoding = serializers.CharField(max_length=40, required=False)
    skip_bad = serializers.BooleanField(default=False)
    keep_tags = serializers.BooleanField(default=False)
    continuous = serializers.BooleanField(default=False)
    parser_output = serializers.BooleanField(default=False)
    language = LanguageCode()
    unique_name = serializers.BooleanField(
        default=False, help_text="Answer 409 if the project has a document of a file's name."
    )


class TwinSerializer(Payload):
    file = serializers.CharField()
    document = serializers.IntegerField(help_text="The one that the project had already.")


class ImportedSerializer(Payload):
    documents = DocumentSerializer(many=True)
    sentences = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())
    skipped = serializers.ListField(child=serializers.CharField())
    twins = TwinSerializer(many=True, default=list)


class ExportQuery(Payload):
    document = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)
    zip = serializers.BooleanField(default=False, help_text="A file for each document.")
    unconfirmed = serializers.BooleanField(default=False, help_text="Drafts too, as imported.")
    checked = serializers.BooleanField(default=False, help_text="Quick-checked trees too, marked.")

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        target = serializers.ChoiceField(list(exporting.TARGETS), default="ptb", source="target")
        return super().get_fields() | {"as": target}


class NotesSerializer(Payload):
    trees = serializers.IntegerField()
    unresolved = serializers.IntegerField(help_text="Disagreements that are left out.")
    notes = serializers.ListField(child=serializers.CharField())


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
        """Import files, or zip archives of them. If any is broken, nothing is imported.

        A file that the project has already becomes a second document, and is named in `twins`.
        """
        project, given = project_for(request, slug, MANAGER), UploadSerializer.read(request.data)
        files, choices = importing.uploaded(given.pop("file")), importing.Choices(**given)
        found = zip(files, twins_of(project, files, choices), strict=True)
        twins = [(file.name, twin) for file, twin in found if twin]
        done = importing.import_all(project, signed_in(request), files, choices)
        done.warnings += [
            f"{name} is now a second document beside {twin.name}. To update that one instead, "
            f"delete the new one and send the file to documents/{twin.pk}/update/."
            for name, twin in twins
        ]
        named = [{"file": name, "document": twin.pk} for name, twin in twins]
        answer = {**ImportedSerializer(done).data, "twins": named}
        return Response(answer, status.HTTP_201_CREATED)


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
