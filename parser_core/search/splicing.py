"""Putting changed trees back into their file, and leaving every other byte of it alone."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from parser_core.formats import LINE_BREAK, Entry, Report, replacement, tree_spans

Replacement = Entry | Sequence[Entry | str] | None
_Span = tuple[int, int]
_BLANKS = re.compile(r"\s*")


def spliced(
    text: str, trees: Iterable[tuple[Entry | None, Replacement]], report: Report
) -> str | None:
    """Return a file's text with trees replaced, inserted and deleted.

    `trees` pairs every tree of the file, in order, with what takes its place: None to keep it, an
    entry, or a list of any length. A pair that has no old tree inserts there. A string in a list is
    written as it is, on lines of its own. The result is None if a changed tree cannot be found in
    the text, as in a format that is only read.
    """
    trees = list(trees)
    if not (changed := [pair for pair in trees if pair[1] is not None]):
        return text
    olds = [old for old, _ in trees if old]
    spans = {old: span for old, span in zip(olds, tree_spans(text, olds), strict=True) if span}
    if any(old and old not in spans for old, _ in changed):
        return None
    newline = found[0] if (found := LINE_BREAK.search(text)) else "\n"
    gap = _usual_gap(text, [*spans.values()]) or newline
    pieces: list[str] = []
    copied = 0
    first = next(iter(spans.values()), (len(text), len(text)))[0]
    reached: int | None = None  # the end of the last tree that is in the result
    for old, new in trees:
        if new is None:
            reached = spans[old][1] if old in spans else reached
            continue
        items = [new] if isinstance(new, Entry) else new
        written = _joined(old, items, gap, newline, report)
        if old and written:
            start, reached = spans[old]
            pieces += [text[copied:start], written]
            copied = reached
        elif old:
            start, end = _with_its_gap(text, spans[old], copied, reached is None)
            pieces.append(text[copied:start])
            copied = end
        elif written and reached is None:
            pieces += [text[copied:first], written + (gap if spans else newline)]
            copied = max(copied, first)
        elif written and reached is not None:
            pieces += [text[copied:reached], gap + written]
            copied = max(copied, reached)
    return "".join([*pieces, text[copied:]])


def _usual_gap(text: str, spans: list[_Span]) -> str:
    """Return the white space that most often parts two trees of the file."""
    between = (text[end:start] for (_, end), (start, _) in pairwise(spans))
    gaps = Counter(gap for gap in between if gap.isspace())
    if gaps or not spans:
        return gaps.most_common(1)[0][0] if gaps else ""
    found = LINE_BREAK.search(text, *spans[0])
    return found[0] * 2 if found else ""


def _with_its_gap(text: str, span: _Span, copied: int, is_first: bool) -> _Span:
    """Widen the span of a deleted tree by the white space before it, or after it if it is first."""
    start, end = span
    if is_first:
        return start, _BLANKS.match(text, end).end()  # type: ignore[union-attr]
    return copied + len(text[copied:start].rstrip()), end


def _joined(
    old: Entry | None, items: Sequence[Entry | str], gap: str, newline: str, report: Report
) -> str:
    pieces = []
    for at, item in enumerate(items):
        if at:
            pieces.append(newline if str in (type(item), type(items[at - 1])) else gap)
        text = item.strip("\r\n") if isinstance(item, str) else replacement(old, item, report)
        pieces.append(LINE_BREAK.sub(newline, text))
    return "".join(pieces)
