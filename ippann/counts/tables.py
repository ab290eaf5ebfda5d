"""A table of counts: its rows, the hits behind each number, and its forms as a file and a plot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from django.urls import reverse
from django.utils.http import urlencode

from ippann.counts.choices import Choices
from ippann.counts.counting import counted
from ippann.counts.models import Query
from ippann.projects.models import Project
from ippann.search.indexing import Within
from ippann.search.scanning import warnings_about
from ippann.search.scope import Scope
from ippann.web.interval_plots import Column, IntervalPlot, Mark
from ippann.web.spreadsheets import as_cell
from parser_core.counting import (
    Base,
    Estimate,
    Group,
    by_period,
    by_value,
    distinct_headings,
    figures,
)

NOT_GIVEN = "not given"


class Cell(NamedTuple):
    """One query in one row. `address` is the page of its hits."""

    query: Query
    hits: int
    sentences_with_hits: int
    estimate: Estimate | None
    address: str


class Row(NamedTuple):
    """A group of documents with its counts. `base` is the number of hits that shares are of."""

    group: Group
    sentences: int
    words: int
    base: int | None
    base_address: str
    cells: list[Cell]


class Table:
    """The table for some choices. It has rows only if its `count` was finished within `seconds`."""

    def __init__(self, project: Project, choices: Choices, seconds: float) -> None:
        self.choices, self.columns, self._project = choices, choices.columns, project
        self._documents, self._is_share = choices.scope.documents, choices.show == "share"
        self._counted = [*self.columns, *filter(None, [choices.base])]
        base: Base = len(self.columns) if choices.base else "together" if self._is_share else None
        ids = tuple(one.pk for one in self._documents)
        within = Within(ids, choices.scope.confirmed_only)
        self.count = counted(project, self._counted, base, within, seconds)
        self._whole = Group("All", list(range(len(ids))))
        self._sum = self.count.totals.of(self._whole.documents)
        self._hits_page = reverse("counted_hits", args=[project.slug])

    @cached_property
    def groups(self) -> list[Group]:
        """The groups of documents, leaving out the documents that have no trees."""
        numbers, field = self.count.totals.with_trees(), self.choices.field
        metadata = {number: self._documents[number].metadata for number in numbers}
        if self.choices.by == "document":
            return [Group(self._documents[number].name, [number]) for number in numbers]
        if self.choices.by == "period":
            return list(by_period(metadata, field, self.choices.width))
        return list(by_value(metadata, field))

    @property
    def heading(self) -> str:
        return self.choices.field or "Document"

    @property
    def measure(self) -> str:
        if self._is_share:
            return f"% of {self.base_name}"
        return "Hits per 1,000 words" if self.choices.show == "rate" else "Hits"

    @property
    def base_name(self) -> str:
        if self.choices.base:
            return self.choices.base.name
        either = " or ".join(one.name for one in self.columns)
        return either if len(either) <= 40 else "any of these"

    def row(self, group: Group) -> Row:
        found, cells = self.count.totals.of(group.documents), []
        limits = self._scope_of(group).parameters()
        for number, query in enumerate(self.columns):
            if self._is_share:
                estimate = found.share(number, not self._sum.cells[number].outside)
            else:
                estimate = found.rate(number) if self.choices.show == "rate" else None
            cells.append(Cell(query, *found.cells[number][:2], estimate, self._at(query, limits)))
        address = self._at(self.choices.base, limits) if self.choices.base else ""
        base = found.base if self._is_share else None
        return Row(group, found.sentences, found.words, base, address, cells)

    def total(self) -> Row:
        return self.row(self._whole)

    def warnings(self) -> Iterator[str]:
        for query, pattern, cell in zip(
            self._counted, self.count.patterns, self._sum.cells, strict=True
        ):
            yield from (f"{query}: {one}" for one in warnings_about(self._project, pattern, []))
            if cell.outside:
                yield cell.why_no_share(query.name, self.base_name)

    def spreadsheet(self) -> Iterator[Sequence[object]]:
        """Yield the headings, and then a line for each group and query."""
        by_document, sizes = self.choices.by == "document", ["sentences", "words"]
        fields = self.choices.scope.fields if by_document else []
        extra = ["period_start"] if self.choices.by == "period" else fields
        measured = ["base", "base_hits", "percent"] if self._is_share else ["per_1000_words"]
        measured = [] if self.choices.show == "hits" else [*measured, "low", "high"]
        counts = ["query", "hits", "sentences_with_hits", *sizes, *measured]
        *_, first = headings = distinct_headings(
            [*counts, *extra, self.choices.field or "document"]
        )
        yield first, *headings[:-1]
        for row in map(self.row, self.groups):
            metadata = self._documents[row.group.documents[0]].metadata
            about: list[object] = [as_cell(metadata.get(field, "")) for field in fields]
            if self.choices.by == "period":
                about = [row.group.span[0] if row.group.span else ""]
            base = [self.base_name, row.base] if self._is_share else []
            for cell in row.cells:
                own = cell.query.name, cell.hits, cell.sentences_with_hits, row.sentences, row.words
                estimate = figures(cell.estimate) if measured else ()
                yield as_cell(row.group.label), *own, *base, *estimate, *about

    def plot(self, rows: Sequence[Row]) -> IntervalPlot | None:
        """Plot the rows, but for that of the documents which belong to no period."""
        rows = [row for row in rows if row.group.span or self.choices.by != "period"]
        series: dict[str, list[Mark]] = {query.name: [] for query in self.columns}
        for at, row in enumerate(rows):
            for cell in row.cells:
                if shown := Estimate(cell.hits) if self.choices.show == "hits" else cell.estimate:
                    series[cell.query.name].append(Mark(at, *shown, cell.address))
        if not any(series.values()):
            return None
        note = "" if self.choices.show == "hits" else "n = {:,}" if self._is_share else "{:,} words"
        columns = [
            Column(
                row.group.label or NOT_GIVEN,
                note.format(row.base if self._is_share else row.words),
                row.group.span,
            )
            for row in rows
        ]
        return IntervalPlot(self.heading, self.measure, columns, series)

    def _scope_of(self, group: Group) -> Scope:
        if group is self._whole:
            return self.choices.scope
        if group.limit:
            return self.choices.scope.narrowed(group.limit)
        return replace(
            self.choices.scope, limits=(), only=(self._documents[group.documents[0]].pk,)
        )

    def _at(self, query: Query, limits: list[tuple[str, str]]) -> str:
        asked = ("query", str(query.pk)) if query.pk else ("q", query.text)
        return f"{self._hits_page}?{urlencode([asked, *limits])}"
