"""Choosing documents by their metadata."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from parser_core.counting.values import Point, point_of
from parser_core.trees import InputError

Metadata = Mapping[str, str]


@dataclass(frozen=True)
class Limit:
    """What one field must hold: one of the `values`, if any are given, and a number or date from
    `first` to `last`, if either is given. The empty value stands for a document without the field.
    """

    field: str
    values: tuple[str, ...] = ()
    first: str = ""
    last: str = ""

    def __post_init__(self) -> None:
        for bound in (self.first, self.last):
            if bound and not point_of(bound):
                raise InputError(
                    f"“{bound[:40]}” cannot limit {self.field}. "
                    "Give a number, a year, or a date such as 1850-03-12."
                )

    def allows(self, metadata: Metadata) -> bool:
        value = metadata.get(self.field, "")
        if self.values and value not in self.values:
            return False
        if not (self.first or self.last):
            return True
        point = point_of(value)
        return bool(point and _in_order(point_of(self.first), point, point_of(self.last)))

    def narrowed(self, other: Limit) -> Limit:
        """Return the limit for a group of the documents that this limit allows."""
        first = max(self.first, other.first, key=lambda bound: point_of(bound) or (-math.inf,))
        last = min(self.last, other.last, key=lambda bound: (*(point_of(bound) or ()), math.inf))
        return Limit(self.field, other.values or self.values, first, last)

    def __str__(self) -> str:
        values = " or ".join(value or "not given" for value in self.values)
        parts = values, self.first and f"from {self.first}", self.last and f"to {self.last}"
        return f"{self.field}: {' '.join(filter(None, parts))}"


def fields_of(documents: Iterable[Metadata]) -> list[str]:
    """Return the fields that any of the documents has, in the order in which they first come."""
    return [*dict.fromkeys(field for metadata in documents for field in metadata)]


def field_named(name: str, fields: Iterable[str]) -> str:
    """Return the field of this name, in upper or lower case, or raise `InputError`."""
    known = {field.casefold(): field for field in fields}
    if name.casefold() not in known:
        cure = f"The fields are {', '.join(known.values())}." if known else "None has metadata."
        raise InputError(f"No document has the field “{name[:100]}”. {cure}")
    return known[name.casefold()]


def _in_order(first: Point | None, point: Point, last: Point | None) -> bool:
    """Compare dates only as far as both are known, so that 1899-06 is in a range up to 1899."""
    pairs = (first or point, point), (point, last or point)
    return all(early[: len(late)] <= late[: len(early)] for early, late in pairs)
