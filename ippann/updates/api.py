from __future__ import annotations

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.projects import selectors
from ippann.teams.access import MANAGER, project_for
from ippann.updates import files, services
from ippann.web.rest import Payload, ProblemSerializer


class NewerFileSerializer(Payload):
    file = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)
    preview = serializers.BooleanField(default=False, help_text="Count, but change nothing.")
    stamp = serializers.CharField(
        required=False, help_text="A preview's. If the update would now do otherwise, 409."
    )
    base = serializers.RegexField(
        "^[0-9a-f]{64}$", required=False, help_text="The SHA-256 of the file that it began from."
    )
    encoding = serializers.CharField(max_length=40, required=False)


class UpdatedSerializer(Payload):
    changed = serializers.IntegerField()
    added = serializers.IntegerField()
    removed = serializers.IntegerField()
    conflicts = serializers.IntegerField(help_text="All that the document has open afterwards.")
    stamp = serializers.CharField()
    notes = serializers.ListField(child=serializers.CharField())
    revision = serializers.IntegerField(
        source="revision.pk", allow_null=True, help_text="The one to undo."
    )


class UpdateDocument(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=NewerFileSerializer,
        responses={200: UpdatedSerializer, 400: ProblemSerializer, 409: ProblemSerializer},
    )
    def post(self, request: Request, slug: str, pk: int) -> Response:
        """Merge a newer file into its document. A broken file or another text changes nothing."""
        project = project_for(request, slug, MANAGER)
        document = get_object_or_404(selectors.documents(project), pk=pk)
        given = NewerFileSerializer.read(request.data)
        if "preview" in request.query_params:  # overlooking it there would change the document
            flag = serializers.BooleanField().run_validation(request.query_params["preview"])
            given["preview"] |= flag
        file = files.only_file(given.pop("file"))
        outcome = services.update(document, signed_in(request), file, **given)
        return Response(UpdatedSerializer(outcome).data)
