from __future__ import annotations

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.counts import selectors, services
from ippann.counts.choices import Choices
from ippann.counts.models import Query
from ippann.teams.access import MANAGER, REVIEWER, VIEWER, project_for
from ippann.web.rest import Payload
from ippann.web.uploads import unpacked


class SavedQuerySerializer(Payload):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=services.MAX_NAME)
    text = serializers.CharField(help_text="A Tregex pattern, or a CorpusSearch query.")


class TableQuery(Payload):
    query = serializers.ListField(child=serializers.IntegerField(), required=False)
    q = serializers.CharField(required=False, help_text="A query that is not saved.")
    by = serializers.CharField(default="document", help_text="Or field:NAME, or period:NAME.")
    width = serializers.IntegerField(min_value=1, required=False, help_text="Of a period.")
    show = serializers.CharField(default="rate", help_text="Or hits, share, or share:ID.")


class EstimateSerializer(Payload):
    value = serializers.FloatField()
    low = serializers.FloatField(allow_null=True)
    high = serializers.FloatField(allow_null=True)


class CountSerializer(Payload):
    query = serializers.CharField()
    hits = serializers.IntegerField()
    sentences_with_hits = serializers.IntegerField()
    estimate = EstimateSerializer(allow_null=True, help_text="The rate, or the share in percent.")
    address = serializers.CharField(help_text="The page of these hits.")


class CountRowSerializer(Payload):
    group = serializers.CharField(source="group.label")
    sentences = serializers.IntegerField()
    words = serializers.IntegerField()
    base = serializers.IntegerField(allow_null=True, help_text="The hits that shares are of.")
    cells = CountSerializer(many=True)


class TableSerializer(Payload):
    rows = CountRowSerializer(many=True)
    total = CountRowSerializer()
    warnings = serializers.ListField(child=serializers.CharField())


class MetadataUploadSerializer(Payload):
    file = serializers.ListField(child=serializers.FileField(), min_length=1)
    encoding = serializers.CharField(required=False, max_length=40)


class MetadataImportedSerializer(Payload):
    documents = serializers.IntegerField(help_text="How many were given metadata.")
    replaced = serializers.IntegerField(help_text="How many earlier values were changed.")
    unmatched = serializers.ListField(child=serializers.CharField(), help_text="Rows and files.")
    missing = serializers.ListField(child=serializers.CharField(), help_text="Documents.")
    notes = serializers.ListField(child=serializers.CharField())


class Queries(APIView):
    @extend_schema(responses=SavedQuerySerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        queries = project_for(request, slug, VIEWER).queries.all()
        return Response(SavedQuerySerializer(queries, many=True).data)

    @extend_schema(request=SavedQuerySerializer, responses={201: SavedQuerySerializer})
    def post(self, request: Request, slug: str) -> Response:
        project = project_for(request, slug, REVIEWER)
        saved = services.save_query(project, **SavedQuerySerializer.read(request.data))
        return Response(SavedQuerySerializer(saved).data, status.HTTP_201_CREATED)


class QueryDetail(APIView):
    @extend_schema(request=SavedQuerySerializer, responses=SavedQuerySerializer)
    def put(self, request: Request, slug: str, pk: int) -> Response:
        project = project_for(request, slug, REVIEWER)
        get_object_or_404(Query, project=project, pk=pk)
        saved = services.save_query(project, **SavedQuerySerializer.read(request.data), pk=pk)
        return Response(SavedQuerySerializer(saved).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, pk: int) -> Response:
        get_object_or_404(Query, project=project_for(request, slug, REVIEWER), pk=pk).delete()
        return Response(status=status.HTTP_204_NO_CONTENT)


class Counts(APIView):
    @extend_schema(parameters=[TableQuery], responses=TableSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """Get a table of counts. It takes the same limits as a search."""
        project = project_for(request, slug, VIEWER)
        table = selectors.finished_table(project, Choices.read(project, request.query_params))
        answer = {"rows": [*map(table.row, table.groups)], "total": table.total()}
        return Response(TableSerializer(answer | {"warnings": [*table.warnings()]}).data)


class Metadata(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=MetadataUploadSerializer, responses=MetadataImportedSerializer)
    def post(self, request: Request, slug: str) -> Response:
        """Import the documents' metadata from tables, `Key: value` files, or zips of them."""
        project = project_for(request, slug, MANAGER)
        given = MetadataUploadSerializer.read(request.data)
        done = services.import_metadata(project, unpacked(given["file"]), given.get("encoding"))
        return Response(MetadataImportedSerializer(done).data)
