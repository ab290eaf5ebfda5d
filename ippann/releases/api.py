from __future__ import annotations

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from ippann.accounts.current import signed_in
from ippann.releases import comparing, selectors, services
from ippann.releases.exporting import ReleaseExport
from ippann.releases.models import Release
from ippann.releases.storage import documents_of
from ippann.revisions.selectors import in_brackets
from ippann.teams.access import MANAGER, VIEWER, project_for
from ippann.transfer.api import ExportQuery
from ippann.web.ids import MAX_ID
from ippann.web.rest import ConflictError, Pagination, Payload, download
from parser_core.review import KINDS_OF_CHANGE

_OPEN_WORK = f"Counts of {', '.join(selectors.TITLES)}. A null one has not been counted."


class NewReleaseSerializer(Payload):
    name = serializers.CharField(max_length=100, default="")
    preview = serializers.BooleanField(default=False, help_text="Only count the open work.")


class OutstandingSerializer(Payload):
    outstanding = serializers.DictField(help_text=_OPEN_WORK)


class ReleaseSerializer(serializers.ModelSerializer[Release]):
    user = serializers.CharField(source="created_by.username")
    outstanding = serializers.DictField(help_text=_OPEN_WORK)
    documents = serializers.SerializerMethodField()

    class Meta:
        model = Release
        fields = ("id", "name", "user", "made_at", "trees", "outstanding", "documents")

    def get_documents(self, release: Release) -> list[dict[str, Any]]:
        return [{"id": d.id, "name": d.name, "trees": d.trees} for d in documents_of(release)]


class ChangesQuery(Payload):
    to = serializers.IntegerField(min_value=1, max_value=MAX_ID, default=None, help_text="Today.")
    kind = serializers.ChoiceField(KINDS_OF_CHANGE, default="")


class ChangeSerializer(Payload):
    document = serializers.CharField()
    number = serializers.IntegerField(help_text="Of the sentence in its document, from 1.")
    sentence = serializers.IntegerField()
    kinds = serializers.ListField(child=serializers.CharField())
    before = serializers.SerializerMethodField()
    after = serializers.SerializerMethodField()

    def get_before(self, change: comparing.Shown) -> list[str]:
        return [in_brackets(entry) for entry in change.before]

    def get_after(self, change: comparing.Shown) -> list[str]:
        return [in_brackets(entry) for entry in change.after]


class PendingSerializer(Payload):
    to = serializers.IntegerField(help_text="Ask with this to go on with the same comparison.")


class ChangesSerializer(PendingSerializer):
    count = serializers.IntegerField()
    counts = serializers.DictField(child=serializers.IntegerField(), help_text="By kind.")
    next = serializers.CharField(allow_null=True)
    results = ChangeSerializer(many=True)


def _release(request: Request, slug: str, pk: int) -> Release:
    services.clear_stopped(project := project_for(request, slug, VIEWER, MANAGER))
    return get_object_or_404(selectors.named(project), pk=pk)


class Releases(generics.ListAPIView[Release]):
    """A project's releases, the newest first."""

    queryset = Release.objects.none()
    serializer_class = ReleaseSerializer

    def get_queryset(self) -> QuerySet[Release]:
        services.clear_stopped(project := project_for(self.request, self.kwargs["slug"], VIEWER))
        return selectors.named(project)

    @extend_schema(
        request=NewReleaseSerializer,
        responses={200: OutstandingSerializer, 201: ReleaseSerializer, 202: ReleaseSerializer},
    )
    def post(self, request: Request, slug: str) -> Response:
        """Make a release. With 202 a job makes it, and `made_at` is null until then."""
        project, given = (
            project_for(request, slug, MANAGER),
            NewReleaseSerializer.read(request.data),
        )
        if given["preview"]:
            found = selectors.open_work(project, seconds=10)
            return Response({"outstanding": {one.kind: one.total for one in found}})
        release = services.create(project, signed_in(request), given["name"])
        code = status.HTTP_201_CREATED if release.made_at else status.HTTP_202_ACCEPTED
        return Response(ReleaseSerializer(release).data, code)


class ReleaseDetail(APIView):
    @extend_schema(responses=ReleaseSerializer)
    def get(self, request: Request, slug: str, pk: int) -> Response:
        return Response(ReleaseSerializer(_release(request, slug, pk)).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, pk: int) -> Response:
        services.delete(_release(request, slug, pk))
        return Response(status=status.HTTP_204_NO_CONTENT)


class ReleaseFile(APIView):
    @extend_schema(parameters=[ExportQuery], responses={(200, "text/plain"): str})
    def get(self, request: Request, slug: str, pk: int) -> HttpResponseBase:
        """What the project's export gave when the release was made."""
        release, given = _release(request, slug, pk), ExportQuery.read(request.query_params)
        if not release.made_at:
            raise ConflictError("That release is still being made. Try again in a moment.")
        export = ReleaseExport(release.project, **given, release=release)
        response = download(*export.file())
        response["Unresolved-Disagreements"] = export.unresolved()
        return response


class Changes(APIView):
    @extend_schema(
        parameters=[ChangesQuery], responses={200: ChangesSerializer, 202: PendingSerializer}
    )
    def get(self, request: Request, slug: str, pk: int) -> Response:
        """The trees that differ in another release, or today. 202 means that a job is at work."""
        old, given = _release(request, slug, pk), ChangesQuery.read(request.query_params)
        if given["to"]:
            new = get_object_or_404(old.project.releases, pk=given["to"])
        else:
            new = services.today(old.project, signed_in(request))
        comparison = services.compare(old, new)
        if not comparison.is_finished:
            return Response({"to": new.pk}, status.HTTP_202_ACCEPTED)
        changes, pages = comparing.changes_of(comparison, given["kind"]), Pagination()
        page: Any = pages.paginate_queryset(changes, request)
        following = pages.get_next_link()
        answer = {
            "to": new.pk,
            "count": len(changes),
            "counts": comparing.counts_of(comparison),
            "next": following and replace_query_param(following, "to", new.pk),
            "results": list(comparing.shown(comparison, page)),
        }
        return Response(ChangesSerializer(answer).data)
