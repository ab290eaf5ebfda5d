"""Compiling a query file to a pattern, and a coding query to the columns that it fills."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from parser_core.search.corpussearch.commands import parse_commands
from parser_core.search.corpussearch.functions import Functions
from parser_core.search.corpussearch.lists import IS_WORD, LabelLists, hidden
from parser_core.search.corpussearch.logic import Logic
from parser_core.search.corpussearch.query_file import QueryFile, read_query_file, refusal
from parser_core.search.corpussearch.syntax import QueryReader, arguments_of
from parser_core.search.descriptions import Description
from parser_core.search.patterns import Coding, Link, NodePattern, Not, Pattern
from parser_core.search.relations import SIGNS
from parser_core.search.scripts import Script

_MOST_COLUMNS = 200


def parse_corpussearch(text: str, definitions: Mapping[str, str]) -> Pattern:
    """Read a query. The hits of a coding query are the nodes that it codes."""
    file = read_query_file(text, definitions)
    if file.is_coding:
        coding = _coding(file)
        return replace(coding.pattern, coding=coding)
    reader, functions = QueryReader(file), Functions(file)
    query = reader.query()
    reader.need(r"\Z", "AND, OR or a revision command")
    arguments = arguments_of(query)
    script = parse_commands(file.revisions, arguments) if file.revisions else None
    flagged = {one.flag: one for one in arguments if one.flag}
    top = Logic(functions).pattern(query, list(flagged))
    named = {flag: functions.labels.described(one.labels) for flag, one in flagged.items()}
    return _pattern(top, file, functions.labels, named, script)


def parse_coding(text: str, *, definitions: Mapping[str, str] | None = None) -> Coding:
    """Read a CorpusSearch coding query, or raise an `InputError` that says why not.

    >>> from parser_core.search import Deadline, Layout
    >>> coding = parse_coding("node: NP coding_query: 1: { pro: (NP iDoms PRO) full: ELSE }")
    >>> from parser_core.formats import Entry, Node
    >>> coding.row(Layout(Entry(Node("NP", children=[Node("N", "sea")]))), 0, Deadline(1))
    ['full']
    """
    file = read_query_file(text, definitions or {})
    if not file.is_coding:
        raise refusal("it has no “coding_query:”.")
    return _coding(file)


def _coding(file: QueryFile) -> Coding:
    reader, functions = QueryReader(file), Functions(file)
    if not functions.boundary:
        raise refusal("a coding query needs a boundary. Begin it with a line like “node: IP*”.")
    logic, columns = Logic(functions), dict[int, list[tuple[str, Pattern | None]]]()
    while not reader.peek(r"\Z"):
        number = int(reader.need(r"(\d{1,6})\s*:\s*\{", "a column, like “1: {”")[1])
        if number in columns:
            raise refusal(f"it has two columns numbered {number}.")
        if len(columns) == _MOST_COLUMNS:
            raise refusal(f"the limit is {_MOST_COLUMNS} columns.")
        codes = columns[number] = []
        while not reader.take(r"\}"):
            code = reader.need(r"\\?([^\s:(){}]+)\s*:", "a code, like “a:”, or a “}”")[1]
            top = None if reader.take(r"ELSE\b") else logic.at_boundary(reader.query())
            codes.append((code, Pattern(top, frozenset(), {}, {}, ()) if top else None))
    is_phrase = Link(SIGNS["<"], hidden(Description(), Not(IS_WORD)))
    pattern = _pattern(NodePattern(functions.boundary, is_phrase), file, functions.labels, {}, None)
    numbers = sorted(columns)
    return Coding(pattern, tuple(map(str, numbers)), tuple(tuple(columns[n]) for n in numbers))


def _pattern(
    top: NodePattern,
    file: QueryFile,
    labels: LabelLists,
    named: Mapping[str, Description],
    script: Script | None,
) -> Pattern:
    cautions = tuple(dict.fromkeys(labels.cautions))
    return Pattern(top, frozenset(named), named, labels.terms, cautions, script, file.files)
