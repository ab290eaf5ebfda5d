"""Giving a file back byte for byte: its encoding, its byte-order mark and its line ends.

Readers and writers know only text whose lines end in a line feed. What a file had instead is noted
on its entries as they are read, and restored after they have been written.
"""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from sys import intern
from typing import NamedTuple

from parser_core.formats.decoding import DECLARED, MAX_LINE, declaring, exact_codec
from parser_core.formats.entry import LINE_END, Entry, FileForm
from parser_core.formats.files import Source
from parser_core.formats.record import Format
from parser_core.formats.report import Report

_MARK = "\ufeff"
_END_OF_FILE = "\x1a"
_LAST_LINE_END = re.compile(r"\r?\n\Z")


class FoundForm(NamedTuple):
    """A file's form. If its lines do not all end alike, `ends` has the end of each."""

    form: FileForm
    ends: Sequence[str] = ()

    def note_on(self, entry: Entry, format: Format) -> None:
        """Give an entry the form of its file, and put unusual line ends back into its texts."""
        entry.file_form = None if self.form == FileForm() else self.form
        if not self.ends:
            return
        first, last = entry.line, entry.line + entry.text.count("\n")
        entry.before = self._restored(entry.before, first - entry.before.count("\n"))
        entry.text = self._restored(entry.text, first)
        if format.ends_lines and LINE_END not in entry.spelling:
            entry.keep_spelling(LINE_END, self._restored("\n", last))
            last += 1
        entry.after = self._restored(entry.after, last)
        if format.writer and format.writer.sentence_file and "header" in entry.spelling:
            header, footer = entry.spelling["header"], entry.spelling.get("footer", "\n")
            entry.keep_spelling("header", self._restored(header, first - header.count("\n")))
            entry.keep_spelling("footer", self._restored(footer, last))

    def _restored(self, text: str, line: int) -> str:
        numbers = count(line - 1)
        return re.sub("\n", lambda _: self.ends[min(next(numbers), len(self.ends) - 1)], text)


def find_form(source: Source, encoding: str) -> FoundForm:
    codec = codecs.lookup(exact_codec(source.head(), encoding)).name
    ends: list[str] = []
    first = line = ""
    try:
        with io.TextIOWrapper(source.open(), codec, "replace", newline="") as text:
            while following := text.readline(MAX_LINE):
                if ends and following[0] == _MARK:  # files joined end to end
                    ends[-1] += _MARK
                first, line = first or following[:1000], following
                ends.append("\r\n" if line.endswith("\r\n") else intern(line[-1]))
    except UnicodeError:  # reading the file will say what is wrong with it
        return FoundForm(FileForm())
    ending = None
    if line and line[-1] not in "\r\n":
        ending = _END_OF_FILE if ends.pop() == _END_OF_FILE else ""
    kinds = set(ends) or {"\n"}
    is_mixed = len(kinds) > 1 or _MARK in min(kinds)
    declared = found[2] if (found := DECLARED.match(first.removeprefix(_MARK))) else ""
    declared = "" if declared.upper() == "UTF-8" == codec.upper() else declared
    form = FileForm(codec, first[:1] == _MARK, "\n" if is_mixed else min(kinds), ending, declared)
    return FoundForm(form, [*ends, "\n"] if is_mixed else ())


def encoded(
    pieces: Iterable[str], form: FileForm | None, format: Format, report: Report
) -> Iterator[bytes]:
    """Yield the bytes of a text in the form that its file had.

    If an edit has brought in a character that the encoding lacks, the file is UTF-8 instead.
    XML has a way to spell any character.
    """
    form = form or FileForm()
    pieces = _in_form(pieces, form)
    if form.encoding.startswith("utf"):
        yield from codecs.iterencode(pieces, form.encoding)
        return
    text = "".join(pieces)
    try:
        yield text.encode(form.encoding, "xmlcharrefreplace" if format.is_xml else "strict")
    except UnicodeEncodeError as error:
        report.count(
            f"Files written in UTF-8, because {form.encoding} has no “{text[error.start]}”"
        )
        yield text.encode()


def _in_form(pieces: Iterable[str], form: FileForm) -> Iterator[str]:
    pieces = filter(None, pieces)
    held = next(pieces, "")
    held = _MARK * form.has_mark + (declaring(held, form.declared) if form.declared else held)
    for piece in pieces:
        yield _with_line_ends(held, form)
        held = piece
    if form.ending is not None:
        held = _LAST_LINE_END.sub("", held) + form.ending
    yield _with_line_ends(held, form)


def _with_line_ends(text: str, form: FileForm) -> str:
    return (
        text if form.line_end == "\n" else text.replace("\r\n", "\n").replace("\n", form.line_end)
    )
