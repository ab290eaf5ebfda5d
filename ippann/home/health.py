from __future__ import annotations

from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, HttpResponse

from ippann.parsers.model_cache import warm_up


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    """200 once the database answers and the parser is compiled."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    warm_up()
    return HttpResponse("ok\n", content_type="text/plain")
