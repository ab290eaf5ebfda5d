"""Finding each tree in the decoded text of its file, and the text that may take its place."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

from parser_core.formats.catalogue import home_format
from parser_core.formats.decoding import DECOMPOSED
from parser_core.formats.entry import Entry
from parser_core.formats.report import Report
from parser_core.formats.rewriting import rewritten

LINE_BREAK = re.compile(r"\r\n?|\n")


def tree_spans(text: str, entries: Iterable[Entry]) -> list[tuple[int, int] | None]:
    """Return where each tree of a file begins and ends in its text, without the blanks around it.

    A tree that cannot be found, as in a format that is only read, has None.
    """
    lines = [0, *(found.end() for found in LINE_BREAK.finditer(text)), len(text)]
    spans, passed = [], 0
    for entry in entries:
        start, end = lines[max(entry.line, 1) - 1], lines[max(entry.line, 1)]
        spans.append(span := _span(text, entry, max(start, passed), end))
        passed = span[1] if span else passed
    return spans


def _span(text: str, entry: Entry, start: int, end_of_line: int) -> tuple[int, int] | None:
    whole = _as_in_file(entry.text.strip(), entry)
    first = LINE_BREAK.split(whole, 1)[0]
    if not first or (start := text.find(first, start, end_of_line)) < 0:
        return None
    if text.startswith(whole, start):
        return start, start + len(whole)
    at = start
    for line in LINE_BREAK.split(whole):
        if (at := text.find(line, at)) < 0:
            return None
        at += len(line)
    return start, at


def replacement(old: Entry | None, new: Entry, report: Report) -> str:
    """Return the text of `new` for the span of `old`, or for a new place. Lines end as it has them.

    An entry with no text of its own follows the text that it was read from, or else that of `old`.
    """
    if not new.text:
        new = rewritten(old if old and not new.originals else new, new, report)
    if not (text := new.text):
        format = home_format(new.format)
        assert format.writer
        assert format.writer.patcher
        text = format.writer.patcher.tree_text(replace(new, format=format.name), report)
    return _as_in_file(text.strip(), old or new)


def _as_in_file(text: str, entry: Entry) -> str:
    return unicodedata.normalize("NFD", text) if DECOMPOSED in entry.style else text
