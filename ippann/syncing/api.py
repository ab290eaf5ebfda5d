"""The routes that `ippann sync --url` uses."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from django.http import Http404, HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.projects import selectors
from ippann.projects.models import Document, Kind
from ippann.syncing import services
from ippann.syncing.backend import Push
from ippann.teams.access import MANAGER, VIEWER, project_for
from ippann.web.ids import MAX_ID
from ippann.web.rest import Payload


class _Bytes(serializers.FileField):
    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(data).read()


class SyncDocumentSerializer(Payload):
    id = serializers.IntegerField()
    name = serializers.CharField()
    file = serializers.CharField(help_text="The name of its export.")
    stamp = serializers.CharField(help_text="Changes whenever its export would.")
    imported = serializers.FloatField(help_text="When it was imported, in seconds.")
    latest = serializers.FloatField(help_text="When its newest version was stored, in seconds.")
    conflicts = serializers.IntegerField()
    page = serializers.CharField(help_text="Where its conflicts are settled.")
    deleted = serializers.BooleanField()


class SyncListingSerializer(Payload):
    identity = serializers.CharField()
    documents = SyncDocumentSerializer(many=True)


class SyncNameSerializer(Payload):
    name = serializers.CharField(max_length=4096, trim_whitespace=False)


class SyncAddSerializer(SyncNameSerializer):
    file = _Bytes(allow_empty_file=True)
    kind = serializers.ChoiceField([Kind.GOLD.value, Kind.DRAFT.value])
    encoding = serializers.CharField(max_length=40, default=None)


class SyncAddedSerializer(Payload):
    document = serializers.IntegerField()
    imported = serializers.FloatField()
    stamp = serializers.CharField(help_text="Blank if it has been edited already.")
    latest = serializers.FloatField()
    sentences = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())


class SyncFetchQuery(Payload):
    preview = serializers.BooleanField(default=False, help_text="Store no version.")


class SyncTrashQuery(Payload):
    stamp = serializers.CharField(allow_blank=True)


class SyncPushSerializer(Payload):
    file = _Bytes(allow_empty_file=True)
    base = _Bytes(required=False, help_text="The file as it was after the last sync.")
    since = serializers.FloatField(default=0, help_text="The document's `latest` at that time.")
    own = serializers.ListField(
        child=serializers.CharField(allow_blank=True),
        default=list,
        help_text="The SHA-256 of each version that only the folder has edited since.",
    )
    revert = serializers.BooleanField(default=False, help_text="Use the base in any case.")
    preview = serializers.BooleanField(default=False)
    encoding = serializers.CharField(max_length=40, default=None)


class SyncPushedSerializer(Payload):
    changed = serializers.IntegerField()
    added = serializers.IntegerField()
    removed = serializers.IntegerField()
    conflicts = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())
    base = serializers.CharField(help_text="The SHA-256 of the base that was used, if known.")
    went_back = serializers.BooleanField(help_text="Whether that is older than the one sent.")


class SyncProject(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(operation_id="sync_list", responses=SyncListingSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """The documents, with those in the trash."""
        return Response(asdict(services.listing(project_for(request, slug, VIEWER))))

    @extend_schema(
        operation_id="sync_add", request=SyncAddSerializer, responses={201: SyncAddedSerializer}
    )
    def post(self, request: Request, slug: str) -> Response:
        """Import a file under its path in the folder, unless a document has that name."""
        project, given = project_for(request, slug, MANAGER), SyncAddSerializer.read(request.data)
        added = services.add(project, signed_in(request), **given)
        return Response(asdict(added), status.HTTP_201_CREATED)


class SyncDocument(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        parameters=[SyncFetchQuery], responses={(200, "application/octet-stream"): bytes}
    )
    def get(self, request: Request, slug: str, pk: int) -> HttpResponse:
        """The export, with the headers `Sync-Stamp`, `Sync-Latest` and `Sync-Conflicts`."""
        document = _document(request, slug, pk)
        found = services.fetch(document, **SyncFetchQuery.read(request.query_params))
        headers = {
            "Sync-Stamp": found.stamp,
            "Sync-Latest": found.latest,
            "Sync-Conflicts": found.conflicts,
            "Content-Length": len(found.content),
            "Cache-Control": "no-store",
        }
        return HttpResponse(found.content, "application/octet-stream", headers=headers)

    @extend_schema(request=SyncPushSerializer, responses=SyncPushedSerializer)
    def post(self, request: Request, slug: str, pk: int) -> Response:
        """Update the document from its changed file."""
        document = _document(request, slug, pk)
        push = Push(**SyncPushSerializer.read(request.data))
        return Response(asdict(services.push(document, signed_in(request), push)))

    @extend_schema(request=SyncNameSerializer, responses={204: None})
    def patch(self, request: Request, slug: str, pk: int) -> Response:
        """Give the document its file's new name."""
        services.rename(_document(request, slug, pk), **SyncNameSerializer.read(request.data))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(parameters=[SyncTrashQuery], responses={204: None})
    def delete(self, request: Request, slug: str, pk: int) -> Response:
        """Move the document to the trash, or answer 409 if it has changed since that stamp."""
        services.trash(_document(request, slug, pk), **SyncTrashQuery.read(request.query_params))
        return Response(status=status.HTTP_204_NO_CONTENT)


def _document(request: Request, slug: str, pk: int) -> Document:
    documents = selectors.documents(project_for(request, slug, VIEWER, MANAGER))
    if not (document := pk <= MAX_ID and documents.filter(pk=pk).first()):
        raise Http404("The project has no such document. It may just have been deleted.")
    return document
