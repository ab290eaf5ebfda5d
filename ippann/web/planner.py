from __future__ import annotations

from django.db import connection
from django.db.models import Model


def refresh_statistics(*models: type[Model]) -> None:
    """Have PostgreSQL count these tables' rows. Call this between filling tables and joining them.

    Until PostgreSQL gets round to counting new rows, it may plan as for none, and then read a whole
    table again for each row of another.
    """
    if connection.vendor == "postgresql":
        tables = ", ".join(model._meta.db_table for model in models)
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {tables}")
