from __future__ import annotations

from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, HttpResponse

from ippann.projects.parsers import warm_up


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    """200 once the database answers and the parser is compiled."""
    connection.ensure_connection()
    warm_up()
    return HttpResponse("ok\n", content_type="text/plain")
