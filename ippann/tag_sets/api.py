from __future__ import annotations

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.projects.models import Label
from ippann.tag_sets import labels
from ippann.tag_sets import services as tag_sets
from ippann.teams.access import MANAGER, VIEWER, project_for
from ippann.web.rest import Payload


class LabelSerializer(serializers.ModelSerializer[Label]):
    class Meta:
        model = Label
        fields = ("name", "kind", "description", "key", "guidelines")

    def to_representation(self, instance: Label) -> dict[str, Any]:
        """Most labels have no key and no guidelines, and those are then left out."""
        row = super().to_representation(instance)
        return {name: value for name, value in row.items() if value or name == "description"}


class TagSetSerializer(Payload):
    closed = serializers.BooleanField(required=False)
    labels = LabelSerializer(many=True, required=False)


class TagSet(APIView):
    @extend_schema(responses=TagSetSerializer)
    def get(self, request: Request, slug: str) -> Response:
        return Response(TagSetSerializer(project_for(request, slug, VIEWER)).data)

    @extend_schema(request=TagSetSerializer, responses=TagSetSerializer)
    def post(self, request: Request, slug: str) -> Response:
        """Add or describe labels, and open or close the tag set."""
        project, given = project_for(request, slug, MANAGER), TagSetSerializer.read(request.data)
        rows = [(r["kind"], r["name"], r.get("description", "")) for r in given.get("labels", ())]
        tag_sets.describe(project, rows)
        for row in given.get("labels", ()):
            if more := {field: row[field] for field in ("key", "guidelines") if field in row}:
                labels.update(project, row["kind"], row["name"], **more)
        if "closed" in given:
            tag_sets.set_closed(project, given["closed"])
        return Response(TagSetSerializer(project).data)
