"""Database ids in what a browser sends."""

from __future__ import annotations

from django.http import QueryDict

MAX_ID = 2**63 - 1


def ids_in(given: QueryDict, *names: str) -> list[int]:
    """Return the ids that were sent under these names, leaving out values that cannot be ids."""
    values = (value for name in names for value in given.getlist(name))
    return [int(value) for value in values if value.isdecimal() and len(value) < 19]
