"""`/healthz`, which tells a proxy or a monitor whether this process can do its work."""

from __future__ import annotations

import secrets

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse
from django.utils.log import log_response

from ippann.parsers import readiness
from ippann.parsers.warming import warm_up
from ippann.submissions.models import Submission
from ippann.web import full_disk

_PROBE_BYTES = 2**18


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    """Answer 200 if the database answers and has room, and the parser is compiled; else 503."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    if full_disk.data_folder_is_full() or not _database_has_room():
        return _unavailable("disk full")
    if readiness.is_compiling():
        return _unavailable("compiling")
    warm_up()
    return HttpResponse("ok\n", content_type="text/plain")


def _database_has_room() -> bool:
    """Once a request has met a full disk, try a write each time until one succeeds.

    Nothing else shows that a quota, or a database on another machine, has room again.
    """
    if full_disk.was_met.is_set():
        try:
            content = secrets.token_bytes(_PROBE_BYTES)
            Submission.objects.create(digest=secrets.token_hex(), answer=content).delete()
        except DatabaseError:
            return False
        full_disk.was_met.clear()
    return True


def _unavailable(reason: str) -> HttpResponse:
    response = HttpResponse(f"{reason}\n", "text/plain", 503, headers={"Retry-After": "2"})
    log_response(reason, response=response, level="info")  # or each poll would log an error
    return response
