"""The one-time key in each form, and the secret that identifies one sending of it."""

from __future__ import annotations

import hashlib
import json
import secrets

from django import template
from django.conf import settings
from django.http import HttpRequest
from django.template.defaulttags import CsrfTokenNode
from django.utils.crypto import salted_hmac
from django.utils.html import format_html

FIELD = "submission_key"
HEADER = "Idempotency-Key"
_FORM_TYPES = ("multipart/form-data", "application/x-www-form-urlencoded")

register = template.Library()


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """Write Django's CSRF field and a new one-time key.

    This replaces Django's tag of the same name. No form can be posted without that tag, so none
    can be written without a key.
    """
    field = '{}<input type="hidden" name="{}" value="{}">'
    return format_html(field, CsrfTokenNode().render(context), FIELD, secrets.token_hex(16))


def secret_of(request: HttpRequest) -> bytes:
    """Return 64 bytes that two requests share only if one repeats the other, or none with no key.

    They cover the key, the sender's credentials, the address and the content. So a form that is
    changed and sent again is a new submission, and nobody can get another person's answer.
    """
    if request.method != "POST":
        return b""
    key = request.headers.get(HEADER)
    if not key and not request.path.startswith("/api/"):
        key = request.POST.get(FIELD)
    if not key:
        return b""
    sender = request.COOKIES.get(settings.SESSION_COOKIE_NAME), request.headers.get("Authorization")
    parts = json.dumps([key, sender, request.get_full_path(), _content(request)])
    return salted_hmac("submission", parts, algorithm="sha512").digest()


def _content(request: HttpRequest) -> object:
    """Describe the body without its multipart boundary, which differs with each sending."""
    if request.content_type not in _FORM_TYPES:
        return hashlib.sha256(request.body).hexdigest()
    files = []
    for field, uploads in request.FILES.lists():
        for upload in uploads:
            digest = hashlib.sha256()
            for chunk in upload.chunks():
                digest.update(chunk)
            upload.seek(0)
            files.append((field, upload.name, digest.hexdigest()))
    return list(request.POST.lists()), files
