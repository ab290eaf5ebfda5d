"""Lets the first sending of a form through, and gives its answer to any repetition.

The first to arrive claims a row in the database, so this holds across processes. A repetition that
arrives meanwhile waits for the answer. A request that is refused or fails gives its claim up, and
can be tried again.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import timedelta
from typing import cast

from django.contrib.messages.storage.cookie import CookieStorage
from django.db import DatabaseError, IntegrityError, transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone

from ippann.submissions.answers import seal, unseal
from ippann.submissions.keys import HEADER, secret_of
from ippann.submissions.models import Submission
from ippann.web.full_disk import is_full_disk
from ippann.web.middleware import Handler, full_disk_refusal, refusal

KEPT = timedelta(days=1)
LONGEST_WAIT = timedelta(minutes=1)
DOUBLE_CLICK = timedelta(seconds=3)
"""A form that comes later than this after its answer was sent again on purpose."""
_LOOK_SECONDS = 0.1
_UNKNOWN = (
    "That was already sent, and is still being done or was cut short. It has not been done a "
    "second time. Reload the page that it came from, and look there before you send it again."
)


def once(get_response: Handler) -> Handler:
    """Answer a repeated form as its first sending was answered.

    It must stand outside the middleware that sets cookies, which are part of the answer.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        try:
            secret = secret_of(request)  # which may spool an upload to disk
            digest, cipher_key = secret[:32].hex(), secret[32:]
            first = _claim(digest) if secret else None
        except (OSError, DatabaseError) as error:
            if is_full_disk(error):
                return full_disk_refusal(request)
            raise
        if not secret:
            return get_response(request)
        if first:
            return _repeat(request, first, cipher_key)
        response = get_response(request)
        if response.status_code >= 400:
            with suppress(DatabaseError):
                Submission.objects.filter(pk=digest).delete()
        elif isinstance(response, StreamingHttpResponse):
            pieces = cast("Iterable[bytes]", response.streaming_content)
            response.streaming_content = _recorded(response, pieces, digest, cipher_key)
        else:
            _record(digest, seal(response, cast("HttpResponse", response).content, cipher_key))
        return response

    return middleware


def _claim(digest: str) -> Submission | None:
    """Return None if this request is the first. Otherwise wait for the first, and return it."""
    while True:
        first = Submission.objects.filter(pk=digest).first()
        if first is None:
            with suppress(IntegrityError), transaction.atomic():
                Submission.objects.create(digest=digest, answer=b"")
                Submission.objects.filter(created_at__lt=timezone.now() - KEPT).delete()
                return None
        elif first.answered_at or timezone.now() - first.created_at > LONGEST_WAIT:
            return first
        time.sleep(_LOOK_SECONDS)


def _repeat(request: HttpRequest, first: Submission, cipher_key: bytes) -> HttpResponse:
    if not (first.answered_at and first.answer):
        return refusal(request, _UNKNOWN, 409)
    response = unseal(bytes(first.answer), cipher_key)
    is_late = timezone.now() - first.answered_at > DOUBLE_CLICK
    if is_late and "Location" in response and HEADER not in request.headers:
        # The first answer might say "Saved" of a setting that has been changed again since.
        notice = render(request, "already_sent.html", {"onward": response["Location"]})
        notice.cookies = response.cookies
        notice.cookies.pop(CookieStorage.cookie_name, None)
        return notice
    return response


def _recorded(
    response: HttpResponseBase, pieces: Iterable[bytes], digest: str, cipher_key: bytes
) -> Iterator[bytes]:
    """Pass a streamed answer on, and record it when it ends or its connection is closed."""
    sent, answer = [], b""
    try:
        for piece in pieces:
            sent.append(piece)
            yield piece
        answer = seal(response, b"".join(sent), cipher_key)
    finally:
        _record(digest, answer)


def _record(digest: str, answer: bytes) -> None:
    with suppress(DatabaseError):  # the work is done, so its answer must still be given
        Submission.objects.filter(pk=digest).update(answer=answer, answered_at=timezone.now())
