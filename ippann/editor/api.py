from __future__ import annotations

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.projects.selectors import current
from ippann.teams.access import VIEWER, sentence_for
from ippann.web.rest import Payload

MOST_AROUND = 1000


class ContextQuery(Payload):
    around = serializers.IntegerField(min_value=0, max_value=MOST_AROUND, default=1)


class NeighbourSerializer(Payload):
    id = serializers.IntegerField()
    tokens = serializers.ListField(child=serializers.CharField())


class ContextSerializer(Payload):
    before = NeighbourSerializer(many=True)
    after = NeighbourSerializer(many=True)


class Context(APIView):
    @extend_schema(parameters=[ContextQuery], responses=ContextSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The words of the sentences on each side of this one, in its document."""
        sentence = current(sentence_for(request, pk, VIEWER))
        around = ContextQuery.read(request.query_params)["around"]
        rows = sentence.project.sentences.filter(document=sentence.document_id).values(
            "id", "tokens"
        )
        before = rows.filter(position__lt=sentence.position).order_by("-position")[:around]
        after = rows.filter(position__gt=sentence.position)[:around]
        return Response({"before": list(before)[::-1], "after": list(after)})
