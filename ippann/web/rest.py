"""What every route of the REST API shares."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import chain
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header
from rest_framework import serializers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from parser_core import FormatError, InputError


class ConflictError(InputError):
    """Something has changed since the caller last saw it. `page` is where to settle that."""

    def __init__(self, message: str, page: str = "") -> None:
        super().__init__(message)
        self.page = page


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class FirstRenderer(DefaultContentNegotiation):
    """Answers in JSON whatever `Accept` says, so that asking for the export as text is no error."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


class Payload(serializers.Serializer[Any]):
    """A request or an answer that is not a database row."""

    @classmethod
    def read(cls, data: Any) -> dict[str, Any]:
        serializer = cls(data=data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class FrequentPayload(Payload):
    """A payload for frequent requests. One instance reads them all, since making one is slow.

    So its checks cannot look at `initial_data` or `context`.
    """

    @classmethod
    def read(cls, data: Any) -> dict[str, Any]:
        return super().read(data) if data is None else dict(cls.reader().run_validation(data))

    @classmethod
    @cache
    def reader(cls) -> FrequentPayload:
        return cls()


class ProblemSerializer(Payload):
    detail = serializers.CharField()


def download(
    name: str, media_type: str, content: Iterable[str] | Iterable[bytes]
) -> StreamingHttpResponse:
    """Stream a file. Its first piece is made at once, so that a refusal precedes the answer."""
    pieces = iter(content)
    first = next(pieces, b"")
    is_binary = media_type in ("application/zip", "application/octet-stream")
    charset = "" if is_binary else "; charset=utf-8"
    return StreamingHttpResponse(
        chain([first], pieces),
        content_type=media_type + charset,
        headers={"Content-Disposition": content_disposition_header(True, name)},
    )


def exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework import views  # which imports this module, by way of the settings

    if isinstance(error, FormatError) and error.line:
        return Response({"detail": str(error), "line": error.line, "column": error.column}, 400)
    if isinstance(error, ConflictError) and error.page:
        return Response({"detail": str(error), "page": error.page}, 409)
    if isinstance(error, InputError):
        return Response({"detail": str(error)}, 409 if isinstance(error, ConflictError) else 400)
    response = views.exception_handler(error, context)
    if response and isinstance(error, PermissionDenied):
        response["Refused-For"] = "role"  # any other 403 is mended by signing in again
    return response
