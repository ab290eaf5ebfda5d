from __future__ import annotations

from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.utils.log import log_response

from ippann.parsers import readiness
from ippann.parsers.warming import warm_up


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    """200 once the database answers and the parser is compiled."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    if readiness.is_compiling():
        response = HttpResponse("compiling\n", "text/plain", 503, headers={"Retry-After": "2"})
        log_response("Still compiling", response=response, level="info")  # and not as an error
        return response
    warm_up()
    return HttpResponse("ok\n", content_type="text/plain")
