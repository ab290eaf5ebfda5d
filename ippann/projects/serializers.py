from __future__ import annotations

from typing import Any

from rest_framework import serializers

from ippann.projects.models import Document


class DocumentSerializer(serializers.ModelSerializer[Document]):
    assignees: Any = serializers.SlugRelatedField("username", many=True, read_only=True)
    metadata = serializers.DictField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = Document
        fields = ("id", "name", "kind", "format", "parser_output", "assignees", "metadata")
