from __future__ import annotations

from collections.abc import Callable

from django.db import DataError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from parser_core import InputError

Handler = Callable[[HttpRequest], HttpResponseBase]

POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"


def content_security_policy(get_response: Handler) -> Handler:
    """Pages run only the scripts that ship with them, whatever a user's text contains."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


class Refusals(MiddlewareMixin):
    """Bad input that no form has caught gets its reason, and not a server error."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, DataError):
            error = InputError("The database cannot hold that: it is too long, or has a NUL in it.")
        if not isinstance(error, InputError):
            return None
        if request.path.startswith("/api/"):
            return JsonResponse({"detail": str(error)}, status=400)
        return render(request, "400.html", {"error": error}, status=400)
