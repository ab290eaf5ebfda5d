from __future__ import annotations

import json
from collections.abc import Mapping

from django.db import connection

from ippann.projects.models import Sentence


def store_column(column: str, values: Mapping[int, object]) -> None:
    """Store a JSON value for each sentence id. `bulk_update` would hold the lock far longer."""
    table, name = map(connection.ops.quote_name, (Sentence._meta.db_table, column))
    rows = [(json.dumps(value), pk) for pk, value in values.items()]
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {table} SET {name} = %s WHERE id = %s", rows)
