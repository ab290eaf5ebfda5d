from __future__ import annotations

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.revisions import selectors, services
from ippann.revisions.models import Revision
from ippann.revisions.previews import Replacement
from ippann.teams.access import REVIEWER, project_for
from ippann.web.ids import MAX_ID
from ippann.web.rest import Payload


class ReplacementSerializer(Payload):
    pattern = serializers.CharField()
    script = serializers.CharField(
        default="", allow_blank=True, help_text="Unless the query has one."
    )
    change_words = serializers.BooleanField(default=False, help_text="Or such hits are left alone.")
    unticked = serializers.ListField(child=serializers.CharField(), default=list)
    preview = serializers.BooleanField(default=False)
    preview_id = serializers.IntegerField(
        min_value=1,
        max_value=MAX_ID,
        default=None,
        allow_null=True,
        help_text="The preview to apply or to go on with. By default, your latest of this rule.",
    )
    after = serializers.IntegerField(min_value=1, max_value=MAX_ID, default=None, allow_null=True)


class ProposalSerializer(Payload):
    id = serializers.CharField()
    sentence = serializers.IntegerField(source="sentence.pk")
    before = serializers.SerializerMethodField()
    after = serializers.SerializerMethodField()
    refusal = serializers.CharField(source="hit.refusal", help_text="Why it would be left alone.")
    wording = serializers.CharField(source="hit.wording", help_text="What it does to the words.")
    left_out = serializers.CharField(source="hit.left_out", help_text="Commands not carried out.")

    def get_before(self, proposal: selectors.Proposal) -> str:
        return selectors.in_brackets(proposal.before)

    def get_after(self, proposal: selectors.Proposal) -> str:
        return selectors.in_brackets(proposal.after)


class HitsPreviewSerializer(Payload):
    preview_id = serializers.IntegerField(source="id")
    hits = ProposalSerializer(many=True, source="proposals")
    count = serializers.IntegerField(source="page.found", help_text="Of sentences that match.")
    is_complete = serializers.BooleanField(source="page.is_complete")
    after = serializers.IntegerField(source="page.after", allow_null=True)
    message = serializers.CharField(source="page.message")
    warnings = serializers.ListField(child=serializers.CharField())


class RevisionSerializer(serializers.ModelSerializer[Revision]):
    user = serializers.CharField(source="user.username")

    class Meta:
        model = Revision
        fields: tuple[str, ...] = (
            *("id", "user", "title", "pattern", "script", "undoes"),
            *("state", "detail", "trees", "hits", "created_at"),
        )


class OutcomeSerializer(RevisionSerializer):
    remarks = serializers.SerializerMethodField(help_text="On trees that were spared or reworded.")

    class Meta(RevisionSerializer.Meta):
        fields = (*RevisionSerializer.Meta.fields, "remarks")

    def get_remarks(self, revision: Revision) -> list[dict[str, Any]]:
        remarked = revision.changes.filter(revision__state="applied").exclude(remark="")
        return [
            dict(row) for row in remarked.order_by("pk").values("sentence", "applied", "remark")
        ]


class Revisions(generics.ListAPIView[Revision]):
    """A project's revisions, the newest first."""

    queryset = Revision.objects.none()
    serializer_class = RevisionSerializer

    def get_queryset(self) -> QuerySet[Revision]:
        services.clear_stopped(project := project_for(self.request, self.kwargs["slug"], REVIEWER))
        return project.revisions.select_related("user")

    @extend_schema(
        request=ReplacementSerializer,
        responses={200: HitsPreviewSerializer, 202: RevisionSerializer},
    )
    def post(self, request: Request, slug: str) -> Response:
        """Search with Tregex and replace with Tsurgeon, as one job, or preview that."""
        project, user = project_for(request, slug, REVIEWER), signed_in(request)
        given = ReplacementSerializer.read(request.data)
        replacement = Replacement(given["pattern"], given["script"], given["change_words"])
        if given["preview"]:
            page = services.preview(project, user, replacement, given["preview_id"], given["after"])
            return Response(HitsPreviewSerializer(page).data)
        unticked, preview_id = given["unticked"], given["preview_id"]
        revision = services.replace(project, user, replacement, unticked, preview_id)
        return Response(RevisionSerializer(revision).data, status.HTTP_202_ACCEPTED)


class RevisionDetail(APIView):
    @extend_schema(responses=OutcomeSerializer)
    def get(self, request: Request, slug: str, pk: int) -> Response:
        services.clear_stopped(project := project_for(request, slug, REVIEWER))
        return Response(OutcomeSerializer(get_object_or_404(project.revisions, pk=pk)).data)


class Undo(APIView):
    @extend_schema(request=None, responses={202: RevisionSerializer})
    def post(self, request: Request, slug: str, pk: int) -> Response:
        """Undo a revision, as a revision of its own. Trees that it spares can be tried again."""
        revision = get_object_or_404(project_for(request, slug, REVIEWER).revisions, pk=pk)
        undoing = services.undo(revision, signed_in(request))
        return Response(RevisionSerializer(undoing).data, status.HTTP_202_ACCEPTED)
