"""CoNLL-2012, as OntoNotes has it: a word a line, with its piece of the tree in column six."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from parser_core.formats import graphs
from parser_core.formats.entry import MAX_DEPTH, Entry, Node
from parser_core.formats.graphs import BrokenGraphError
from parser_core.formats.report import Report
from parser_core.trees import SPACE, FormatError, category, unescape

_GAP = re.compile(rf"(?<!\s)(?:\s*[{SPACE}]\s*|\s\s+)")  # one no-break space may be in a word
_PARSE_BIT = re.compile(r"((?:\([^()*]+)*)\*(\)*)")
_NEEDED = 6  # columns
_DOCUMENT_MARKS = ("#begin", "#end")


def read_conll2012(lines: Iterable[str], name: str, report: Report) -> Iterator[Entry]:
    def is_word(row: tuple[int, str]) -> bool:
        return bool(row[1].strip()) and not row[1].startswith(_DOCUMENT_MARKS)

    for filled, group in groupby(enumerate(lines, 1), is_word):
        rows = list(group)
        if not filled:
            for number, line in rows:
                report.count_at("Document boundaries left out", name, number, line[0] == "#")
            continue
        try:
            yield Entry(_tree(rows, name, report), "ptb", line=rows[0][0])
        except FormatError as error:
            report.skip(error, rows[0][0], rows[-1][0])


def _tree(rows: list[tuple[int, str]], name: str, report: Report) -> Node:
    stack, annotated = [Node()], 0
    table = [(number, _GAP.split(line.strip())) for number, line in rows]
    width = min((len(fields) for _, fields in table if len(fields) >= _NEEDED), default=0)
    for number, fields in table:
        try:
            if width and len(fields) >= width + _NEEDED - 1:
                raise BrokenGraphError(
                    f"this line has {len(fields)} columns, and another has {width}. "
                    "Break it, or complete the other."
                )
            _add_word(fields, stack)
        except BrokenGraphError as error:
            raise FormatError(str(error), name, number, 1) from None
        annotated += any(field not in ("-", "*") for field in fields[_NEEDED:])
    if stack[1:]:
        cause = f"the parse bits of this sentence never close {stack[-1].label}. Add a ')'."
        raise FormatError(cause, name, rows[0][0], 1)
    what = "Words whose lemma, sense, speaker, entity, roles or coreference are left out"
    report.count(what, annotated)
    tops = stack[0].children
    return tops[0] if len(tops) == 1 and tops[0].children else stack[0]


def _add_word(fields: list[str], stack: list[Node]) -> None:
    bit = _PARSE_BIT.fullmatch(fields[5]) if len(fields) >= _NEEDED else None
    if not bit:
        raise BrokenGraphError(
            "a CoNLL-2012 line needs a document, a part, a number, a word, a tag, and a parse "
            "bit such as (NP*)."
        )
    if fields[3] == "[WORD]":
        raise BrokenGraphError(
            "this is an OntoNotes skeleton file, with no words. Use the _conll file made from it."
        )
    for label in map(graphs.as_label, bit[1].split("(")[1:]):
        phrase = Node(category(label), suffix=label[len(category(label)) :])
        stack[-1].children.append(phrase)
        stack.append(phrase)
    if len(stack) > MAX_DEPTH:
        raise BrokenGraphError(f"phrases nest past the limit of {MAX_DEPTH:,} levels.")
    stack[-1].children.append(Node(graphs.as_label(fields[4]), unescape(fields[3])))
    if len(bit[2]) >= len(stack):
        raise BrokenGraphError("a ')' in this parse bit closes nothing. Remove it.")
    del stack[len(stack) - len(bit[2]) :]
