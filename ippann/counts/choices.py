"""What a table of counts is to show, as an address or the API asks for it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from django.http import QueryDict

from ippann.counts.models import Query
from ippann.projects.models import Project
from ippann.search.scope import Scope
from ippann.web.ids import ids_in
from parser_core import InputError
from parser_core.counting import field_named, is_ordered, point_of

MAX_TICKED = 12
_TICKED_AT_FIRST = 5
_WIDTHS = (100, 50, 25, 10, 5, 1)


@dataclass(frozen=True)
class Choices:
    """The `ticked` queries are counted in the documents of the `scope`.

    The rows are `by` "document", by each value of a "field", or by each "period" of one. The cells
    `show` "hits", a "rate" per 1,000 words, or a "share" of the `base`. With no base, the share is
    of all the ticked queries together. `offered` has the saved queries, and any that is not saved.
    """

    scope: Scope
    offered: list[Query]
    ticked: list[Query]
    by: str = "document"
    field: str = ""
    width: int = 1
    show: str = "rate"
    base: Query | None = None

    @classmethod
    def read(cls, project: Project, given: QueryDict) -> Choices:
        scope, saved = Scope.read(project, given), project.queries.in_bulk()
        text = given.get("q", "").strip()
        unsaved = [Query(name=" ".join(text.split())[:60], text=text)] if text else []
        ticked = [_saved(saved, pk) for pk in dict.fromkeys(ids_in(given, "query"))] + unsaved
        if not ticked and "chosen" not in given:
            ticked = [*saved.values()][:_TICKED_AT_FIRST]
        if len(ticked) > MAX_TICKED:
            raise InputError(f"A table can have {MAX_TICKED} queries at most. Untick some.")
        by, _, field = (given.get("by") or "document").partition(":")
        show, _, base = (given.get("show") or "rate").partition(":")
        if by not in ("document", "field", "period"):
            raise InputError("Rows can be by “document”, “field:NAME” or “period:NAME”.")
        if show not in ("hits", "rate", "share") or (base and not _is_number(base)):
            raise InputError("A table can show “hits”, “rate”, “share” or “share:ID” of a query.")
        field = "" if by == "document" else field_named(field, scope.fields)
        width = _width(given.get("width", "").strip(), scope, field) if by == "period" else 1
        of = _saved(saved, int(base)) if base and show == "share" else None
        return cls(scope, [*saved.values(), *unsaved], ticked, by, field, width, show, of)

    @property
    def columns(self) -> list[Query]:
        """The ticked queries, without the base, whose share of itself would say nothing."""
        return [one for one in self.ticked if one is not self.base] or self.ticked

    def ways_to_group(self) -> Iterator[tuple[str, str, bool]]:
        """Yield each option's value and title, and whether it is the chosen one."""
        yield "document", "Document", self.by == "document"
        for field in self.scope.fields:
            chosen = self.by if field == self.field else ""
            values = {one.metadata.get(field, "") for one in self.scope.everything}
            if chosen == "period" or is_ordered(values):
                yield f"period:{field}", f"{field}, in periods", chosen == "period"
            yield f"field:{field}", field, chosen == "field"

    def ways_to_show(self) -> Iterator[tuple[str, str, bool]]:
        yield "hits", "Hits", self.show == "hits"
        yield "rate", "Hits per 1,000 words", self.show == "rate"
        is_share = self.show == "share"
        if self.offered[1:] or is_share:
            yield "share", "Share of all the ticked queries", is_share and not self.base
            for one in self.offered:
                yield from [(f"share:{one.pk}", f"Share of {one}", one is self.base)] * bool(one.pk)


def _saved(saved: dict[int, Query], pk: int) -> Query:
    if pk not in saved:
        raise InputError("One of those queries has been deleted. Open Counts afresh.")
    return saved[pk]


def _is_number(text: str) -> bool:
    return text.isdecimal() and len(text) < 16


def _width(given: str, scope: Scope, field: str) -> int:
    """Read the width of a period, or else choose a round one that gives at least three."""
    if given:
        if not _is_number(given) or not int(given):
            raise InputError("The width of a period must be a whole number, such as 100.")
        return int(given)
    points = [point_of(one.metadata.get(field, "")) for one in scope.documents]
    numbers = [point[0] for point in points if point] or [0]
    spread = max(numbers) - min(numbers)
    scale: int = 10 ** max(int(math.log10(spread / 3 + 1)) - 2, 0)
    return scale * next((width for width in _WIDTHS if spread >= 3 * width * scale), 1)
