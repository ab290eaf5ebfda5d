"""All the hits of a search, as a file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from ippann.projects.models import Project
from ippann.search.hits import Hit
from ippann.search.indexing import entry_of
from ippann.search.scanning import Trees, Words, scan
from ippann.search.scope import Scope
from ippann.search.selectors import SECONDS, hits_in, question_of
from ippann.tag_sets.queries import definitions_of
from ippann.web.spreadsheets import as_cell, csv_lines
from parser_core import InputError
from parser_core.counting import CONCORDANCE, Columns, distinct_headings
from parser_core.formats import Entry, write
from parser_core.search import Deadline, is_coding, parse_coding

KINDS = ("trees", "subtrees", "concordance")
_NO_TREES = (
    "None of these sentences has a confirmed or imported tree yet, so there are no trees to "
    "export. The concordance lists them all."
)


def hits_file(
    project: Project, query: str, by: str, kind: str, scope: Scope
) -> tuple[str, str, Iterator[str]]:
    """Return the name, media type and content of a file of hits. A pattern that is too slow is
    refused before the file begins, so that no file is cut short. So is a file of no trees."""
    if kind not in KINDS:
        raise InputError(f"Hits can be exported as {', '.join(KINDS)}.")
    if not (question := question_of(project, query, by)):
        raise InputError("Only the hits of words, Tregex or CorpusSearch can be exported.")
    steps = scan(project, question, None, Deadline(6 * SECONDS), scope.within)
    ids = [pk for step in steps for pk in step.found]
    if kind == "concordance":
        columns = _columns(project, query, question) if isinstance(question, Trees) else None
        rows = _concordance(ids, question, columns, scope.fields)
        return f"{project.slug}-hits.csv", "text/csv", csv_lines(rows)
    entries = _entries(hits_in(ids, question), whole=kind == "trees")
    if not (first := next(entries, None)):
        raise InputError(_NO_TREES if ids else "Nothing matches, so there is nothing to export.")
    trees = write(chain([first], entries), "ptb", alone=False)
    return f"{project.slug}-hits.mrg", "text/plain", trees


def _entries(hits: Iterable[Hit], whole: bool) -> Iterator[Entry]:
    for sentence, _, entry, nodes, *_ in hits:
        if sentence.is_only_checked:  # these are exported only on request, and marked
            continue
        if entry and not whole:
            yield from (replace(entry, root=node, comment="") for node in nodes)
        elif tree := entry or entry_of(sentence.tree):
            yield tree


def _columns(project: Project, query: str, question: Trees) -> Columns:
    coding = parse_coding(query, definitions=definitions_of(project)) if is_coding(query) else None
    return Columns(question.pattern, coding)


def _concordance(
    ids: Sequence[int], question: Words | Trees, columns: Columns | None, fields: Sequence[str]
) -> Iterator[Sequence[object]]:
    """Yield a row for each hit: its place and words, the query's columns, and the metadata."""
    yield distinct_headings([*CONCORDANCE, *(columns.headings if columns else ()), *fields])
    for sentence, matches, entry, nodes, _, cells in hits_in(ids, question, columns=columns):
        tokens, document = sentence.tokens, sentence.document
        metadata = [as_cell(document.metadata.get(field, "")) for field in fields]
        name = _id_of(entry or entry_of(sentence.tree))
        for at, (start, end, _) in enumerate(matches):
            label = nodes[at].label + nodes[at].suffix if nodes else ""
            words = (" ".join(part) for part in (tokens[:start], tokens[start:end], tokens[end:]))
            own = cells[at] if cells else ()
            yield document.name, sentence.position + 1, name, label, *words, *own, *metadata


def _id_of(entry: Entry | None) -> str:
    return entry.identifier if entry else ""
