"""The text that a Word document shows with its changes accepted, and a count of the rest."""

from __future__ import annotations

import html
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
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
_STYLES = "word/styles.xml"
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n"}
_CHARACTERS |= {"noBreakHyphen": "-", "softHyphen": "\u00ad"}
_ON_THE_LINE = "0123456789+-−=()"
_OFF_THE_LINE = {
    "superscript": str.maketrans(_ON_THE_LINE, "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾"),
    "subscript": str.maketrans(_ON_THE_LINE, "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎"),
}
_OFF = ("0", "false", "off")
_DELETED = "Pieces of text deleted under Track Changes, left out"
_COUNTED = {
    "oMath": "Equations, whose symbols are run together as plain text",
    "rt": "Phonetic guides (ruby), left out",
    "sym": "Characters of a symbol font, left out",
    "altChunk": "Embedded documents, left out",
    "object": "Pictures, charts and objects, left out",
    "drawing": "Pictures, charts and objects, left out",
    "pict": "Pictures, charts and objects, left out",
}
# These hold text that is deleted or is also elsewhere, earlier formatting, and phonetic guides.
_PASSED_OVER = ("del", "moveFrom", "Fallback", "rPrChange", "pPrChange", "rt")
# No paragraph runs on past the end of one of these.
_CONTAINERS = ("tc", "txbxContent", "footnote", "endnote")
_LONGEST_INHERITANCE = 20
_CHUNK = 2**20
# Expat keeps every open element, and reads an unfinished tag again with each chunk.
_DEEPEST, _LONGEST_TAG = 500, 16 * _CHUNK

_Properties = dict[str, str]
"""The formatting that decides what text shows, by the name of its element, such as `vanish`."""


def is_docx(parts: Iterable[str]) -> bool:
    return any(map(_MAIN.fullmatch, parts))


def read_docx(
    parts: list[str], open_part: Callable[[str], IO[bytes]], name: str
) -> tuple[str, Counter[str]]:
    """Return the paragraphs with blank lines between them, and the notes for the report."""
    notes: Counter[str] = Counter()
    styles: dict[str, _Properties] = {}
    if _STYLES in parts:
        _Part(name, Counter(), styles).read(open_part(_STYLES))
    text = _Part(name, notes, styles).read(open_part(next(filter(_MAIN.fullmatch, parts))))
    for part in filter(None, map(_OTHER_PART.fullmatch, dict.fromkeys(parts))):
        kept = part[1].endswith("notes")
        found = _Part(name, notes if kept else Counter(), styles).read(open_part(part[0]))
        notes[_OTHER_PARTS[part[1]]] += len(found)
        text += found if kept else []
    return "\n\n".join(text), +notes


@dataclass
class _Paragraph:
    """One paragraph of a Word file.

    `mark` is the formatting of the paragraph's end, which may be hidden or deleted.
    """

    pieces: list[str]
    mark: _Properties = field(default_factory=dict)


class _Part:
    """A reader of one XML file in the document. It adds any styles that it meets to `styles`."""

    def __init__(self, name: str, notes: Counter[str], styles: dict[str, _Properties]) -> None:
        self._name, self._notes, self._styles = name, notes, styles
        self._paragraphs: list[str] = []
        self._unfinished: list[_Paragraph] = []  # a text box has paragraphs within a paragraph
        self._run_on: list[str] = []  # the text of paragraphs whose end does not show
        self._properties: _Properties = {}  # of the run, paragraph or style that opened last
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
        self._finish()
        return self._paragraphs

    def _start(self, qualified: str, attributes: dict[str, str]) -> None:
        element, parent = qualified.rpartition(" ")[2], "".join(self._open[-1:])
        self._open.append(element)
        if len(self._open) > _DEEPEST:
            self._refuse()
        if element == "delText" and "Fallback" not in self._open:
            self._notes[_DELETED] += 1
        if not self._passing_over:
            values = {key.rpartition(" ")[2]: value for key, value in attributes.items()}
            self._enter(element, parent, values)
        self._passing_over += element in _PASSED_OVER

    def _enter(self, element: str, parent: str, values: dict[str, str]) -> None:
        if element == "p":
            self._unfinished.append(_Paragraph(self._run_on))
            self._run_on, self._properties = [], self._unfinished[-1].mark
        elif element == "r":
            self._properties = {}
        elif element == "style":
            self._properties = self._styles[values.get("styleId", "")] = {}
        elif parent in ("rPr", "pPr", "style"):
            self._properties[element] = values.get("val", "true")
        elif element in _CHARACTERS and parent == "r":
            self._add(_CHARACTERS[element])
        elif element == "symEx":  # an emoji, by its code point
            self._add(html.unescape(f"&#x{int(values.get('char', ''), 16):x};"))
        elif element in _COUNTED:
            self._notes[_COUNTED[element]] += 1

    def _end(self, qualified: str) -> None:
        element = self._open.pop()
        self._passing_over -= element in _PASSED_OVER
        if element == "p" and not self._passing_over:
            mark = self._unfinished[-1].mark
            runs_on = "del" in mark or "moveFrom" in mark or self._is_hidden(mark)
            self._run_on = self._unfinished.pop().pieces
            if not runs_on:
                self._finish()
        elif element in _CONTAINERS and not self._passing_over:
            self._finish()

    def _finish(self) -> None:
        self._paragraphs += filter(None, ["".join(self._run_on).strip()])
        self._run_on = []

    def _text(self, text: str) -> None:
        if self._open[-1] == "t" and not self._passing_over:
            self._add(text)

    def _add(self, text: str) -> None:
        if not self._unfinished:
            return
        if self._is_hidden(self._properties):
            self._notes["Pieces of hidden text, left out"] += 1
            return
        if table := _OFF_THE_LINE.get(self._property("vertAlign", self._properties)):
            if any(map(str.isalpha, text)):
                self._notes["Superscripts and subscripts with letters, set on the line"] += 1
            else:
                text = text.translate(table)
        self._unfinished[-1].pieces.append(text)

    def _is_hidden(self, own: _Properties) -> bool:
        return self._property("vanish", own) not in ("", *_OFF)

    def _property(self, name: str, own: _Properties) -> str:
        """Look a property up on a run, then in its style, and then in its paragraph's style."""
        if name in own:
            return own[name]
        for style in (own.get("rStyle"), self._unfinished[-1].mark.get("pStyle")):
            for _ in range(_LONGEST_INHERITANCE):
                if not (properties := self._styles.get(style or "")):
                    break
                if name in properties:
                    return properties[name]
                style = properties.get("basedOn")
        return ""

    def _refuse(self, *declaration: object) -> NoReturn:
        cause = "this Word document is damaged. Open it in Word, and save it again."
        raise FormatError(cause, self._name) from None
