from __future__ import annotations

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.dashboard import selectors
from ippann.dashboard.forecast import forecast
from ippann.teams.access import REVIEWER, VIEWER, project_for, require
from ippann.web.rest import Payload


class EffortQuery(Payload):
    by = serializers.ChoiceField(list(selectors.GROUPINGS), required=False)


class EffortSerializer(Payload):
    sentences = serializers.IntegerField()
    tokens = serializers.IntegerField()
    constituents = serializers.IntegerField()
    edits = serializers.IntegerField()
    corrections = serializers.IntegerField()
    undone = serializers.IntegerField()
    decorations = serializers.IntegerField()
    seconds = serializers.FloatField()
    tcer = serializers.FloatField(allow_null=True)
    tcac = serializers.FloatField(allow_null=True)
    reduction = serializers.FloatField(allow_null=True)
    tokens_per_hour = serializers.FloatField(allow_null=True)
    whole_edits = serializers.IntegerField(help_text="To the skeleton and to the decoration.")
    edits_per_sentence = serializers.FloatField(allow_null=True, help_text="Of `whole_edits`.")
    minutes_per_sentence = serializers.FloatField(allow_null=True)
    edits_by_layer = serializers.DictField(child=serializers.IntegerField())
    tokens_left = serializers.IntegerField()
    finishing_date = serializers.DateField(allow_null=True)
    rows = serializers.ListField(child=serializers.DictField(), required=False)


class Effort(APIView):
    @extend_schema(parameters=[EffortQuery], responses=EffortSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """The project's effort in all and, with `by`, in `rows` with the same figures."""
        project = project_for(request, slug, VIEWER)
        answer = selectors.total(project) | forecast(project)._asdict()
        answer["edits_by_layer"] = selectors.edits_by_layer(project)
        if grouping := EffortQuery.read(request.query_params).get("by"):
            require(request, project, REVIEWER)
            answer["rows"] = list(selectors.effort_by(project, grouping))
        return Response(answer)
