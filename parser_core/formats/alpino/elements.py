"""Finding each `<alpino_ds>` in a file, and parsing it so that its exact text is at hand.

Each sentence is parsed on its own, without the file's DOCTYPE, so no entity is ever expanded.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from parser_core.formats.entry import MAX_NODES
from parser_core.trees import FormatError

COMMENT = "!--"
SEPARATOR = "\x1e"
"""This parts the elements that are kept in one string. XML itself cannot hold it."""
_SIGN = re.compile(r"<!--|-->|<!\[CDATA\[|\]\]>|<alpino_ds(?![\w.:-])|</alpino_ds\s*>")
_ENDS = {"<!--": "-->", "<![CDATA[": "]]>"}
_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;", "\r": "&#13;"}
)


class Piece(NamedTuple):
    """A sentence's text, with what stood before it. The last piece of a file has no `text`."""

    before: str
    text: str
    line: int


@dataclass(eq=False, slots=True)
class Element:
    """An XML element or comment. `source` is its exact text, unless it is a `<node>`."""

    tag: str
    attributes: dict[str, str]
    children: list[Element] = field(default_factory=list)
    text: str = ""
    source: str = ""


def pieces(lines: Iterable[str]) -> Iterator[Piece]:
    """Cut a file into sentences. One that is never closed ends where the next begins."""
    parts: list[str] = []
    before, opened, awaited = "", 0, ""
    for number, line in enumerate(lines, 1):
        taken = 0
        for sign in _SIGN.finditer(line):
            if awaited or sign[0] in _ENDS:
                awaited = "" if sign[0] == awaited else awaited or _ENDS[sign[0]]
                continue
            opens = sign[0] == "<alpino_ds"
            if not (opens or (opened and sign[0].startswith("</"))):
                continue
            cut = sign.start() if opens else sign.end()
            text, parts, taken = "".join([*parts, line[taken:cut]]), [], cut
            if opened:
                yield Piece(before, text, opened)
            before, opened = "" if opened else text, number if opens else 0
        parts.append(line[taken:])
    if opened:
        yield Piece(before, "".join(parts), opened)
    yield Piece("" if opened else "".join(parts), "", 0)


def parse(piece: Piece, name: str) -> Element:
    """Return the `<alpino_ds>` element of a piece."""
    data, parser = piece.text.encode(), expat.ParserCreate("utf-8")
    holder = Element("", {})
    stack, size = [(holder, 0, 0)], 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal size
        if (size := size + 1) > MAX_NODES:
            cause = f"this passes the limit of {MAX_NODES:,} elements a sentence."
            raise FormatError(cause, name, piece.line, 1)
        stack[-1][0].children.append(element := Element(tag, attributes))
        stack.append((element, parser.CurrentByteIndex, parser.CurrentLineNumber))

    def end(tag: str) -> None:
        element, first, _ = stack.pop()
        if tag != "node" and stack[-1][0].tag in ("node", "alpino_ds"):
            opening = _TAG.match(data, first)
            is_empty = opening and opening[0].endswith(b"/>")
            last = opening.end() - 1 if opening and is_empty else parser.CurrentByteIndex
            element.source = data[first : data.index(b">", last) + 1].decode()

    def characters(text: str) -> None:
        if stack[-1][0].tag in ("sentence", "comment"):
            stack[-1][0].text += text

    def comment(text: str) -> None:
        stack[-1][0].children.append(Element(COMMENT, {}, [], text, f"<!--{text}-->"))

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.CommentHandler = characters, comment
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        problem, (innermost, _, line) = expat.ErrorString(error.code), stack[-1]
        if innermost.tag and problem in ("no element found", "mismatched tag"):
            cause = (
                f"the <{innermost.tag}> that opens here is never closed. Add </{innermost.tag}>."
            )
            raise FormatError(cause, name, piece.line + line - 1, 1) from None
        cause = f"this is not well-formed XML ({problem})."
        if problem == "undefined entity":
            cause = "XML entities are not expanded. Write the characters themselves."
        raise FormatError(cause, name, piece.line + error.lineno - 1, error.offset + 1) from None
    return holder.children[0]


def escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def written_attributes(attributes: Mapping[str, str]) -> str:
    """Write attributes as Alpino does, in alphabetical order."""
    text = "".join(f' {name}="{escaped(value)}"' for name, value in sorted(attributes.items()))
    return text.replace("\n", "&#10;").replace("\t", "&#9;")


def as_spelling(attributes: Mapping[str, str], owner: str = "") -> dict[str, str]:
    """Key attributes as XPath does, as in `sentence@sentid`, so that a `spelling` can hold them."""
    return {f"{owner}@{name}": value for name, value in attributes.items()}


def from_spelling(spelling: Mapping[str, str], owner: str = "") -> dict[str, str]:
    prefix = f"{owner}@"
    return {key[len(prefix) :]: value for key, value in spelling.items() if key.startswith(prefix)}
