"""`ippann count`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from pathlib import Path

import numpy as np

from ippann.cli.heads import chosen_heads
from ippann.cli.progress import say, tell
from ippann.cli.queries import query_in
from ippann.cli.searching import trees_in
from ippann.web.spreadsheets import as_cell, csv_lines
from parser_core import InputError
from parser_core.counting import (
    CONCORDANCE,
    Columns,
    Finder,
    Group,
    Hits,
    Metadata,
    Totals,
    by_period,
    by_value,
    distinct_headings,
    field_named,
    fields_of,
    figures,
    in_context,
    read_metadata,
)
from parser_core.formats import Entry, Options, Report, Source, documents_in, sources
from parser_core.search import (
    SECONDS_A_TREE,
    Coding,
    Deadline,
    Index,
    Layout,
    TooSlowError,
    UnseenTerms,
    index_bytes,
    is_coding,
    parse_coding,
    parse_query,
)

_BLOCK, _SECONDS_A_BLOCK = 1000, 60

_Rows = Iterator[Sequence[object]]


def count(
    patterns: list[str],
    files: list[Path],
    by: str | None,
    metadata: list[Path] | None,
    width: int | None,
    share_of: str | None,
    encoding: str | None,
    skip_bad: bool,
    heads: Path | None,
) -> None:
    corpus = _Corpus(files, metadata or [], encoding, skip_bad)
    names = [*patterns, *filter(None, [share_of])]
    queries = [query_in(name) for name in names]
    if any(is_coding(text) for text, _ in queries):
        if names[1:] or by or width:
            raise InputError("A coding query gives a row a hit. Give it alone, and without --by.")
        rows = _coded(parse_coding(queries[0][0], definitions=queries[0][1]), corpus)
    else:
        field, groups = corpus.groups(by, width)
        rules = cache(partial(chosen_heads, heads, corpus.files, Options(encoding=encoding)))
        finders = [Finder(parse_query(text, heads=rules, definitions=own)) for text, own in queries]
        totals = _totals(finders, names, len(patterns) if share_of else None, corpus)
        rows = _table(totals, patterns, share_of, field, groups, {} if by else corpus.metadata)
    for line in islice(csv_lines(rows), 1, None):  # without the byte-order mark
        print(line.removesuffix("\r\n"))
    tell(corpus.report)


class _Corpus:
    """The files to count in, with the metadata of each."""

    def __init__(
        self, files: list[Path], metadata: list[Path], encoding: str | None, skip_bad: bool
    ) -> None:
        self.files, self.report = list(documents_in(files)), Report(skip_bad)
        self._encoding, names = encoding, [file.name for file in self.files]
        found = read_metadata(sources(metadata), names, encoding)
        self.metadata: dict[int, Metadata] = {
            number: found.metadata.get(number, {}) for number in range(len(names))
        }
        self.fields = fields_of(self.metadata.values())
        missing = [name for at, name in enumerate(names) if metadata and at not in found.metadata]
        for line in (
            *(f"{origin} matches none of the counted files." for origin in found.unmatched),
            *(f"There is no metadata for {name}." for name in missing),
            *found.notes,
        ):
            say(line)

    def groups(self, by: str | None, width: int | None) -> tuple[str, list[Group]]:
        """Return the heading of the first column, and the groups of files."""
        is_field = by and by.casefold() in map(str.casefold, self.fields)
        if not by or (by in ("file", "document") and not is_field):
            if width:
                raise InputError("--width needs a field of numbers or dates. Name one with --by.")
            return "file", [Group(file.name, [at]) for at, file in enumerate(self.files)]
        if not self.fields:
            raise InputError(f"To count by {by}, give the files' metadata with --metadata.")
        field = field_named(by, self.fields)
        groups = by_period(self.metadata, field, width) if width else by_value(self.metadata, field)
        return field, list(groups)

    def entries(self, file: Source) -> Iterable[Entry]:
        return trees_in(file, self._encoding, self.report)

    def blocks(self) -> Iterator[list[tuple[int, Entry]]]:
        """Yield all the trees, a block at a time, each with the number of its file."""
        trees = ((at, entry) for at, file in enumerate(self.files) for entry in self.entries(file))
        while block := list(islice(trees, _BLOCK)):
            yield block


def _totals(finders: list[Finder], names: list[str], base: int | None, corpus: _Corpus) -> Totals:
    totals = Totals(len(corpus.files), len(finders), base)
    unseen = [UnseenTerms(finder.pattern) for finder in finders]
    for block in corpus.blocks():
        index = Index.from_bytes(index_bytes((entry.tokens(), entry) for _, entry in block))
        trees, hits = partial(_layouts, block), list[Hits]()
        for finder, name, terms in zip(finders, names, unseen, strict=True):
            try:
                deadline = Deadline(_SECONDS_A_BLOCK)
                hits.append(finder.hits(index, np.arange(len(block)), trees, deadline))
                terms.look_in_index(index, np.ones(len(block), bool), deadline)
            except TooSlowError as error:
                raise InputError(f"{name}: {error}") from None
        totals.add(np.array([file for file, _ in block]), index.word_counts, hits)
    for finder, name, terms in zip(finders, names, unseen, strict=True):
        for warning in (*terms.warnings(), *finder.pattern.cautions):
            say(f"{name}: {warning}")
    return totals


def _layouts(block: list[tuple[int, Entry]], places: list[int]) -> list[Layout | None]:
    return [Layout(block[place][1]) for place in places]


def _table(
    totals: Totals,
    names: list[str],
    base: str | None,
    field: str,
    groups: list[Group],
    metadata: dict[int, Metadata],
) -> _Rows:
    """Yield the headings, and then a line for each group and query. A table by file ends with
    the files' `metadata`."""
    whole = totals.of([file for group in groups for file in group.documents]).cells
    for name, cell in zip(names, whole, strict=False):
        if cell.outside:
            say(cell.why_no_share(name, base or ""))
    measured = ["base_hits", "percent"] if base else ["per_1000_words"]
    headings = ["query", "hits", "sentences_with_hits", "sentences", "words", *measured]
    fields = fields_of(metadata.values())
    *headings, first = distinct_headings([*headings, "low", "high", *fields, field])
    yield first, *headings
    for group in groups:
        about = [as_cell(metadata[group.documents[0]].get(one, "")) for one in fields]
        found = totals.of(group.documents)
        for at, (name, cell) in enumerate(zip(names, found.cells, strict=False)):
            estimate = found.share(at, not whole[at].outside) if base else found.rate(at)
            sizes = found.sentences, found.words, *[found.base] * bool(base)
            counts = cell.hits, cell.sentences, *sizes
            yield as_cell(group.label), name, *counts, *figures(estimate), *about


def _coded(coding: Coding, corpus: _Corpus) -> _Rows:
    """Yield the headings, and then a line for each node that a coding query codes."""
    columns, unseen = Columns(coding.pattern, coding), UnseenTerms(coding.pattern)
    yield distinct_headings([*CONCORDANCE, *columns.headings, *corpus.fields])
    for file, metadata in zip(corpus.files, corpus.metadata.values(), strict=True):
        about = [as_cell(metadata.get(field, "")) for field in corpus.fields]
        for number, entry in enumerate(corpus.entries(file), 1):
            tree, deadline = Layout(entry), Deadline(SECONDS_A_TREE)
            try:
                unseen.look_in(tree, deadline)
                for at in coding.pattern.hits(tree, deadline):
                    cells = *in_context(tree, at), *columns.cells(tree, at, deadline)
                    yield file.name, number, entry.identifier, *cells, *about
            except TooSlowError as error:
                raise InputError(f"{file.name}, line {entry.line}: {error}") from None
    for warning in (*unseen.warnings(), *coding.pattern.cautions):
        say(warning)
