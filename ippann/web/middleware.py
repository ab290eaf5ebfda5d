from __future__ import annotations

from collections.abc import Callable

from django.db import DataError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from ippann.web import full_disk
from parser_core import InputError

Handler = Callable[[HttpRequest], HttpResponseBase]

POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"


def content_security_policy(get_response: Handler) -> Handler:
    """Let pages run only the scripts that ship with them, whatever a user's text contains."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


class Refusals(MiddlewareMixin):
    """Answers bad input that no form has caught, or a full disk, with the reason."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if full_disk.is_full_disk(error):
            return full_disk_refusal(request)
        if isinstance(error, DataError):
            error = InputError("The database cannot hold that: it is too long, or has a NUL in it.")
        return refusal(request, str(error), 400) if isinstance(error, InputError) else None


def full_disk_refusal(request: HttpRequest) -> HttpResponse:
    full_disk.was_met.set()
    return refusal(request, full_disk.MESSAGE, 507)


def refusal(request: HttpRequest, reason: str, status: int) -> HttpResponse:
    """Say why a request was not carried out: in JSON to a program, and on a page to a person."""
    if request.path.startswith("/api/") or "json" in request.headers.get("Accept", ""):
        return JsonResponse({"detail": reason}, status=status)
    return render(request, "400.html", {"error": reason}, status=status)
