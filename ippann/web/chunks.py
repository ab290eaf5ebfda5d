from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet


def in_chunks(rows: QuerySet[Any], *fields: Any, size: int = 200) -> Iterator[tuple[Any, ...]]:
    """Yield these fields of each row, in order, without holding them all in memory.

    `QuerySet.iterator` keeps a cursor open. If its reader stops early, as a download can, the
    garbage collector closes it in the middle of some other query, and psycopg waits for ever.
    """
    ids = list(rows.values_list("pk", flat=True))
    for at in range(0, len(ids), size):
        some = ids[at : at + size]
        chunk = rows.model._base_manager.filter(pk__in=some).values_list("pk", *fields)
        found = {row[0]: row[1:] for row in chunk}
        yield from (found[pk] for pk in some if pk in found)
