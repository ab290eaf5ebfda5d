from __future__ import annotations

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.campaigns import assignment, services
from ippann.campaigns.models import Campaign
from ippann.teams.access import (
    ANNOTATOR,
    MANAGER,
    project_for,
)
from ippann.web.ids import MAX_ID
from ippann.web.rest import Payload


class CampaignSerializer(serializers.ModelSerializer[Campaign]):
    class Meta:
        model = Campaign
        read_only_fields = ("ended_at", "outcome")
        fields = ("strategy", "batch_size", "documents", "stop", "target", *read_only_fields)


class NextQuery(Payload):
    after = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)


class NextSerializer(Payload):
    sentence = serializers.IntegerField(allow_null=True)
    reason = serializers.CharField()


class CampaignDetail(APIView):
    @extend_schema(responses=CampaignSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """Describe the latest campaign."""
        campaigns = project_for(request, slug, MANAGER).campaigns
        return Response(CampaignSerializer(get_object_or_404(campaigns.all()[:1])).data)

    @extend_schema(request=CampaignSerializer, responses={201: CampaignSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Start a campaign, in place of any that is running."""
        project, given = project_for(request, slug, MANAGER), CampaignSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        campaign = services.start(project, **given.validated_data)
        return Response(CampaignSerializer(campaign).data, status.HTTP_201_CREATED)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str) -> Response:
        """End the campaign."""
        if campaign := services.running(project_for(request, slug, MANAGER)):
            services.end(campaign, f"{signed_in(request).username} ended it.")
        return Response(status=status.HTTP_204_NO_CONTENT)


class Next(APIView):
    @extend_schema(request=NextQuery, responses=NextSerializer)
    def post(self, request: Request, slug: str) -> Response:
        """Take the next sentence to annotate, other than `after`, and say why it was chosen."""
        project = project_for(request, slug, ANNOTATOR)
        after = NextQuery.read(request.data).get("after")
        anchor = project.sentences.filter(pk=after).first() if after else None
        try:
            offer = assignment.hand_out(project, signed_in(request), anchor)
        except assignment.CampaignEndedError as news:
            return Response({"sentence": None, "reason": str(news)})
        if not offer:
            reason = f"No other sentence is waiting. {assignment.why_none(project)}".strip()
            return Response({"sentence": None, "reason": reason})
        reason = offer.reason or "It is next in document order."
        return Response({"sentence": offer.sentence.pk, "reason": reason})
