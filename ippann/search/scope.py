"""The documents that a search or a count is limited to, and how an address names them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from django.http import QueryDict

from ippann.projects import selectors
from ippann.projects.models import Project
from ippann.search.indexing import Within
from ippann.web.ids import ids_in
from parser_core.counting import (
    Limit,
    Metadata,
    field_named,
    fields_of,
    in_order,
    is_ordered,
    point_of,
)

_MOST_OFFERED = 100
"""So many of a field's commonest values are offered as boxes to tick."""


class Described(NamedTuple):
    """A document with its metadata."""

    pk: int
    name: str
    metadata: Metadata


class Control(NamedTuple):
    """One field in the form of limits. `values` has each value with its number of documents, and
    `ends` the least and the greatest, if they are numbers or dates."""

    limit: Limit
    values: list[tuple[str, int]]
    ends: tuple[str, str] | None
    is_set: bool


def described(project: Project) -> list[Described]:
    rows = selectors.documents(project).values_list("pk", "name", "metadata")
    return [Described(*row) for row in rows]


@dataclass(frozen=True)
class Scope:
    """A choice among `everything`, by limits on the metadata and by the ids in `only`.

    An address writes it as `is.Genre=Fiction&from.Date=1800&to.Date=1899&document=7`, and
    adds `confirmed=true` to leave out the trees that nobody has confirmed.
    """

    everything: Sequence[Described]
    limits: tuple[Limit, ...] = ()
    only: tuple[int, ...] = ()
    confirmed_only: bool = False

    @classmethod
    def read(cls, project: Project, given: QueryDict) -> Scope:
        whole, asked = cls(described(project)), defaultdict[str, dict[str, list[str]]](dict)
        for key, values in given.lists():
            kind, dot, name = key.partition(".")
            if dot and (kind == "is" or (kind in ("from", "to") and values[-1].strip())):
                asked[field_named(name, whole.fields)][kind] = [one.strip() for one in values]
        limits = (
            Limit(
                field, tuple(own.get("is", ())), *(own.get(end, [""])[-1] for end in ("from", "to"))
            )
            for field, own in asked.items()
        )
        only, confirmed = ids_in(given, "document"), given.get("confirmed") in ("1", "true")
        return cls(whole.everything, tuple(limits), tuple(only), confirmed)

    @cached_property
    def fields(self) -> list[str]:
        return fields_of(one.metadata for one in self.everything)

    @cached_property
    def documents(self) -> list[Described]:
        named = (one for one in self.everything if not self.only or one.pk in self.only)
        return [one for one in named if all(limit.allows(one.metadata) for limit in self.limits)]

    @property
    def within(self) -> Within:
        ids = tuple(one.pk for one in self.documents) if self.limits or self.only else None
        return Within(ids, self.confirmed_only)

    def narrowed(self, limit: Limit) -> Scope:
        """Return the scope of a group of its own documents."""
        limits = {one.field: one for one in self.limits}
        limits[limit.field] = limits.get(limit.field, limit).narrowed(limit)
        return replace(self, limits=tuple(limits.values()))

    def parameters(self) -> list[tuple[str, str]]:
        found = [("document", str(pk)) for pk in self.only]
        found += [("confirmed", "true")] * self.confirmed_only
        for limit in self.limits:
            found += [(f"is.{limit.field}", value) for value in limit.values]
            ends = (f"from.{limit.field}", limit.first), (f"to.{limit.field}", limit.last)
            found += [(key, bound) for key, bound in ends if bound]
        return found

    def named_documents(self) -> list[Described]:
        return [one for one in self.everything if one.pk in self.only]

    def controls(self) -> Iterator[Control]:
        limits = {limit.field: limit for limit in self.limits}
        for field in self.fields:
            limit, ends = limits.get(field, Limit(field)), None
            counts = Counter(one.metadata.get(field, "") for one in self.everything)
            offered = [value for value, _ in counts.most_common(_MOST_OFFERED)]
            if is_ordered(offered):
                points = [point[0] for point in map(point_of, counts) if point]
                offered, ends = [], (str(min(points)), str(max(points)))
            values = [(one, counts[one]) for one in in_order({*offered, *limit.values})]
            yield Control(limit, values, ends, field in limits)
