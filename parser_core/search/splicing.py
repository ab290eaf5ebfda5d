"""Putting changed trees back into their file, and leaving every other byte of it alone."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

from parser_core.formats import DECOMPOSED, Entry, Report, home_format, write

_LINE_END = re.compile(r"\r\n?|\n")
_XML_SENTENCE = re.compile(r"<(s|alpino_ds)[\s>].*?</\1\s*>", re.DOTALL)
_BIG_ENDIAN = {"utf-16": codecs.BOM_UTF16_BE, "utf-32": codecs.BOM_UTF32_BE}


def exact_codec(content: bytes, encoding: str) -> str:
    """Return a codec that reads a byte-order mark as a character, and so writes it back."""
    if mark := _BIG_ENDIAN.get(encoding):
        return f"{encoding}-{'be' if content.startswith(mark) else 'le'}"
    return "utf-8" if encoding == "utf-8-sig" else encoding


def spliced(text: str, trees: Iterable[tuple[Entry, Entry | None]], report: Report) -> str | None:
    """Return a file's text with its changed trees replaced.

    `trees` pairs every tree of the file with its replacement, or with None. The result is None if a
    changed tree cannot be found in the text, as in a format that is only read.
    """
    lines = [0, *(found.end() for found in _LINE_END.finditer(text)), len(text)]
    newline = found[0] if (found := _LINE_END.search(text)) else "\n"
    pieces, copied, passed = [], 0, 0
    for old, new in trees:
        start, end = lines[max(old.line, 1) - 1], lines[max(old.line, 1)]
        span = _span(text, old, max(start, passed), end)
        if new and not span:
            return None
        passed = span[1] if span else passed
        if new and span:
            pieces += [text[copied : span[0]], _written(old, new, report).replace("\n", newline)]
            copied = span[1]
    return "".join([*pieces, text[copied:]])


def _span(text: str, entry: Entry, start: int, end_of_line: int) -> tuple[int, int] | None:
    if entry.format == "tiger":
        found = _XML_SENTENCE.search(text, start)
        return found.span() if found and found.start() < end_of_line else None
    first, *rest = _as_in_file(entry.text.strip(), entry).split("\n")
    if not first or (start := text.find(first, start, end_of_line)) < 0:
        return None
    at = start + len(first)
    for line in rest:  # blank lines and comments inside a tree are not in its text
        if (at := text.find(line, at)) < 0:
            return None
        at += len(line)
    return start, at


def _written(old: Entry, new: Entry, report: Report) -> str:
    is_on_one_line = home_format(old.format).syntax == "brackets" and "\n" not in old.text.strip()
    alone = replace(new, before="", after="", spelling=new.spelling_without("header"))
    text = "".join(write([alone], "ptb" if is_on_one_line else new.format, report)).strip()
    found = _XML_SENTENCE.search(text) if new.format in ("tiger", "alpino") else None
    return _as_in_file(found[0] if found else text, old)


def _as_in_file(text: str, entry: Entry) -> str:
    return unicodedata.normalize("NFD", text) if DECOMPOSED in entry.style else text
