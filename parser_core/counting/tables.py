"""Adding hits up by document, and documents up into the rows of a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from parser_core.counting.finding import Hits, Numbers
from parser_core.counting.intervals import poisson, wilson
from parser_core.counting.limits import Limit, Metadata
from parser_core.counting.values import in_order, point_of

Base = int | Literal["together"] | None
"""What shares are taken of: one of the queries, by its number, or the hits of all together."""


class Estimate(NamedTuple):
    """A rate or a share, with the ends of its 95% interval if it has one."""

    value: float
    low: float | None = None
    high: float | None = None


def figures(estimate: Estimate | None) -> list[float | str]:
    """Return an estimate as three cells of a spreadsheet, which are empty for what is unknown."""
    return ["" if one is None else float(f"{one:.6g}") for one in estimate or (None,) * 3]


class Cell(NamedTuple):
    """One query's hits in a group, the sentences that have them, and how many of those hits are
    `outside` the hits of the base."""

    hits: int
    sentences: int
    outside: int

    def why_no_share(self, query: str, base: str) -> str:
        return (
            f"{self.outside:,} of the {self.hits:,} hits of “{query}” are not hits of “{base}”, so "
            "its figures are ratios, and have no intervals. For a true share, begin both queries "
            "with the same node."
        )


class Sum(NamedTuple):
    """What has been counted in some documents. `base` is the number of the base's hits."""

    sentences: int
    words: int
    base: int
    cells: list[Cell]

    def rate(self, query: int) -> Estimate | None:
        """Return a query's hits per 1,000 words."""
        hits = self.cells[query].hits
        return (
            Estimate(*(1000 * n / self.words for n in (hits, *poisson(hits))))
            if self.words
            else None
        )

    def share(self, query: int, with_interval: bool) -> Estimate | None:
        """Return a query's hits as a percentage of the base's."""
        if not self.base:
            return None
        hits = self.cells[query].hits
        ends = wilson(hits, self.base) if with_interval else ()
        return Estimate(100 * hits / self.base, *(100 * end for end in ends))


class Totals:
    """The running counts of some queries in some documents, both of which are numbered from 0."""

    def __init__(self, documents: int, queries: int, base: Base = None) -> None:
        self._base = base
        self._sizes = np.zeros((3, documents), np.int64)
        self._cells = np.zeros((queries, 3, documents), np.int64)

    def add(self, documents: Numbers, words: Numbers, hits: Sequence[Hits]) -> None:
        """Add a block, given each sentence's document and number of words, and all their hits."""
        keys = [found.sentences.astype(np.int64) << 32 | found.nodes for found in hits]
        base = np.zeros(0, np.int64)
        if self._base is not None and keys:
            is_one = isinstance(self._base, int)
            base = keys[int(self._base)] if is_one else np.unique(np.concatenate(keys))

        def by_document(sentences: Numbers) -> Numbers:
            return np.bincount(documents[sentences], minlength=self._sizes.shape[1])

        self._sizes[0] += by_document(np.arange(len(documents)))
        np.add.at(self._sizes[1], documents, words)
        self._sizes[2] += by_document(base >> 32)
        for cells, found, own in zip(self._cells, hits, keys, strict=True):
            cells[0] += by_document(found.sentences)
            cells[1] += by_document(np.unique(found.sentences))
            if self._base is not None:
                cells[2] += by_document(found.sentences[~np.isin(own, base, assume_unique=True)])

    def with_trees(self) -> list[int]:
        """Return the documents in which any sentence has been counted."""
        return list(map(int, np.flatnonzero(self._sizes[0])))

    def of(self, documents: Sequence[int]) -> Sum:
        chosen = list(documents)
        sentences, words, base = self._sizes[:, chosen].sum(axis=1).tolist()
        cells = [Cell(*cell) for cell in self._cells[:, :, chosen].sum(axis=2).tolist()]
        return Sum(sentences, words, base, cells)


class Group(NamedTuple):
    """The documents in one row of a table, by their numbers. `limit` chooses just these, and
    `span` is a period's start and the start of the next."""

    label: str
    documents: list[int]
    limit: Limit | None = None
    span: tuple[int, int] | None = None


def by_value(documents: Mapping[int, Metadata], field: str) -> Iterator[Group]:
    """Group documents by their value of a field. Those without one come last."""
    groups = defaultdict[str, list[int]](list)
    for number, metadata in documents.items():
        groups[metadata.get(field, "")].append(number)
    for value in in_order(groups):
        yield Group(value, groups[value], Limit(field, (value,)))


def by_period(documents: Mapping[int, Metadata], field: str, width: int) -> Iterator[Group]:
    """Group documents into periods that start at multiples of `width`. Those whose value is no
    number or date come last, in one group without a label."""
    periods, undated = defaultdict[int, dict[int, float]](dict), dict[int, str]()
    for number, metadata in documents.items():
        if point := point_of(value := metadata.get(field, "")):
            periods[int(point[0] // width * width)][number] = point[0]
        else:
            undated[number] = value
    for first, members in sorted(periods.items()):
        last = first + width - 1
        label = f"{first}{' to ' if first < 0 else '–'}{last}" if width > 1 else str(first)
        limit = Limit(field, (), str(first), _plainly(max(last, *members.values())))
        yield Group(label, list(members), limit, (first, first + width))
    if undated:
        yield Group("", list(undated), Limit(field, tuple(dict.fromkeys(undated.values()))))


def _plainly(number: float) -> str:
    """Write a number so that `point_of` reads it back."""
    return str(number) if isinstance(number, int) else np.format_float_positional(number)
