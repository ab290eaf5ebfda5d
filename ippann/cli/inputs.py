"""Sentences from a file, or from standard input."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from parser_core.formats import (
    ZIP_MARKS,
    Conllu,
    Report,
    TextOptions,
    check_is_text,
    decode_lines,
    encoding_of,
    read_conllu,
    read_text,
    read_tokenised,
    sources,
)
from parser_core.scorers import Given

_CONLLU_WORD = re.compile(r"\d+([-.]\d+)?(\t[^\t]+){9}\s*")
_MOST_COMMENTS = 1000


def sentences_to_parse(
    file: Path | None, encoding: str | None, text: TextOptions | None, report: Report
) -> Iterator[tuple[list[str], Given]]:
    """Yield each sentence's tokens, with whatever the input says about them.

    CoNLL-U is recognised by its first word. Anything else is cut as running text if `text` is
    given, and is otherwise one tokenised sentence a line.
    """
    for lines in input_lines(file, encoding, report):
        head = []
        for line in lines:  # no further than need be, for someone may be typing
            head.append(line)
            if (line.strip() and not line.startswith("#")) or len(head) > _MOST_COMMENTS:
                break
        whole = chain(head, lines)
        if head and _CONLLU_WORD.fullmatch(head[-1]):
            entries = read_conllu(whole, str(file or "standard input"), report)
            yield from (
                (one.tokens, Given.by(one)) for one in filter(None, map(Conllu.of, entries))
            )
        else:
            found = read_text(whole, text, report) if text else read_tokenised(whole)
            yield from ((tokens, Given()) for tokens in found)


def input_lines(file: Path | None, encoding: str | None, report: Report) -> Iterator[Iterator[str]]:
    file = file or Path("-")
    if str(file) == "-":
        head = sys.stdin.buffer.peek(4) if hasattr(sys.stdin.buffer, "peek") else b""
        if not head.startswith(ZIP_MARKS):  # line by line, so that a pipe gets each tree at once
            check_is_text(head, "standard input")
            yield decode_lines(sys.stdin.buffer, "standard input", encoding_of(head, encoding))
            return
    for source in sources([file]):
        report.counts.update(source.notes)
        yield source.lines(encoding)
