from __future__ import annotations

import math

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.job_control.api import JobSerializer
from ippann.jobs.queue import enqueue
from ippann.search import selectors
from ippann.search.models import Consistency
from ippann.search.scope import Scope
from ippann.teams.access import REVIEWER, VIEWER, project_for
from ippann.web.ids import MAX_ID
from ippann.web.rest import Payload

_COUNTING = {"words": math.inf, "tgrep": 2.0}


class SearchQuery(Payload):
    q = serializers.CharField(source="query")
    by = serializers.ChoiceField(selectors.KINDS, default="words")
    after = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)
    count = serializers.BooleanField(default=False, help_text="Take the time to count them all.")


class HitSerializer(Payload):
    sentence = serializers.IntegerField(source="sentence.pk")
    tokens = serializers.ListField(child=serializers.CharField(), source="sentence.tokens")
    status = serializers.CharField(source="sentence.status")
    matches = serializers.ListField(child=serializers.ListField(), help_text="Start, end, label.")


class ResultsSerializer(Payload):
    results = HitSerializer(many=True, source="hits")
    count = serializers.IntegerField(source="found")
    hit_count = serializers.IntegerField(allow_null=True, help_text="The hits in those sentences.")
    is_complete = serializers.BooleanField(help_text="Whether `count` is of them all.")
    after = serializers.IntegerField(allow_null=True, help_text="To ask for the rest with.")
    message = serializers.CharField()
    warnings = serializers.ListField(child=serializers.CharField())


class ConsistencySerializer(serializers.ModelSerializer[Consistency]):
    class Meta:
        model = Consistency
        fields = ("trees", "found", "variations", "made_at")


class Search(APIView):
    @extend_schema(parameters=[SearchQuery], responses=ResultsSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """Search. `is.FIELD`, `from.FIELD`, `to.FIELD`, `document` and `confirmed` limit it."""
        project, given = project_for(request, slug, VIEWER), SearchQuery.read(request.query_params)
        usual = _COUNTING.get(selectors.language_of(given["query"], given["by"]), selectors.GLANCE)
        counting = selectors.SECONDS if given.pop("count") else usual
        within = Scope.read(project, request.query_params).within
        results = selectors.search(project, **given, counting=counting, within=within)
        return Response(ResultsSerializer(results).data)


class Report(APIView):
    @extend_schema(responses=ConsistencySerializer)
    def get(self, request: Request, slug: str) -> Response:
        """Get the latest consistency report."""
        report = get_object_or_404(Consistency, project=project_for(request, slug, VIEWER))
        return Response(ConsistencySerializer(report).data)

    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Start a job that makes a new consistency report."""
        job = enqueue(project_for(request, slug, REVIEWER).pk, "check")
        return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)
