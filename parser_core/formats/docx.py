"""The text of a Word document (Office Open XML), with a count of whatever else is in it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import IO, NoReturn
from xml.parsers import expat

from parser_core.trees import FormatError

_MAIN = re.compile(r"word/document\d*\.xml")
_OTHER_PARTS = {
    "footnotes": "Paragraphs of footnotes and endnotes, put after the text",
    "endnotes": "Paragraphs of footnotes and endnotes, put after the text",
    "header": "Paragraphs of page headers and footers, left out",
    "footer": "Paragraphs of page headers and footers, left out",
    "comments": "Paragraphs of comments, left out",
}
_OTHER_PART = re.compile(rf"word/({'|'.join(_OTHER_PARTS)})\d*\.xml")
_CHARACTERS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-", "softHyphen": "\u00ad"}
_COUNTED = {
    "delText": "Pieces of text deleted under Track Changes, left out",
    "rt": "Phonetic guides (ruby), left out",
    "sym": "Characters of a symbol font, left out",
    "altChunk": "Embedded documents, left out",
    "object": "Pictures, charts and objects, left out",
    "drawing": "Pictures, charts and objects, left out",
    "pict": "Pictures, charts and objects, left out",
}
# Ruby apart, these repeat text that is also elsewhere in the document.
_PASSED_OVER = ("Fallback", "moveFrom", "rt")
_CHUNK = 2**20
# Expat keeps every open element, and reads an unfinished tag again with each chunk.
_DEEPEST, _LONGEST_TAG = 500, 16 * _CHUNK


def is_docx(parts: Iterable[str]) -> bool:
    return any(map(_MAIN.fullmatch, parts))


def read_docx(
    parts: list[str], open_part: Callable[[str], IO[bytes]], name: str
) -> tuple[str, Counter[str]]:
    """The paragraphs with blank lines between them, and the notes for the report."""
    notes: Counter[str] = Counter()
    text = _Part(name, notes).read(open_part(next(filter(_MAIN.fullmatch, parts))))
    for part in filter(None, map(_OTHER_PART.fullmatch, dict.fromkeys(parts))):
        kept = part[1].endswith("notes")
        found = _Part(name, notes if kept else Counter()).read(open_part(part[0]))
        notes[_OTHER_PARTS[part[1]]] += len(found)
        text += found if kept else []
    return "\n\n".join(text), +notes


class _Part:
    def __init__(self, name: str, notes: Counter[str]) -> None:
        self._name, self._notes = name, notes
        self._paragraphs: list[str] = []
        self._unfinished: list[list[str]] = []  # a text box has paragraphs within a paragraph
        self._open: list[str] = []
        self._passing_over = 0

    def read(self, stream: IO[bytes]) -> list[str]:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.StartDoctypeDeclHandler = self._refuse  # Word has none, and entities expand
        fed = 0
        try:
            with stream:
                while chunk := stream.read(_CHUNK):
                    parser.Parse(chunk)
                    if (fed := fed + len(chunk)) - parser.CurrentByteIndex > _LONGEST_TAG:
                        self._refuse()
            parser.Parse(b"", True)
        except (expat.ExpatError, LookupError, ValueError):
            self._refuse()
        return self._paragraphs

    def _start(self, qualified: str, attributes: object) -> None:
        element = qualified.rpartition(" ")[2]
        self._open.append(element)
        if len(self._open) > _DEEPEST:
            self._refuse()
        if not self._passing_over:
            if element == "p":
                self._unfinished.append([])
            elif element in _CHARACTERS and self._unfinished:
                self._unfinished[-1].append(_CHARACTERS[element])
            elif element in _COUNTED:
                self._notes[_COUNTED[element]] += 1
        self._passing_over += element in _PASSED_OVER

    def _end(self, qualified: str) -> None:
        element = self._open.pop()
        self._passing_over -= element in _PASSED_OVER
        if element == "p" and not self._passing_over:
            paragraph = "".join(self._unfinished.pop()).strip()
            self._paragraphs += [paragraph] if paragraph else []

    def _text(self, text: str) -> None:
        if self._open[-1] == "t" and self._unfinished and not self._passing_over:
            self._unfinished[-1].append(text)

    def _refuse(self, *declaration: object) -> NoReturn:
        cause = "this Word document is damaged. Open it in Word, and save it again."
        raise FormatError(cause, self._name) from None
