"""What the reader and the writer of `.cgel` agree on: strings, variables and special labels."""

from __future__ import annotations

import re
from string import ascii_lowercase

from parser_core.formats.dialects import is_mark
from parser_core.formats.entry import Node

GAP = "GAP"
PUNCTUATION = "Punct"
"""The tag of a token that the file attaches to a word with `:p`."""
UNKNOWN = "Unknown"
"""This stands for a category or a function that the annotator has not given yet."""
OMITTED = "+"
"""This begins the empty element for a word that the text left out, which has only `:correct`."""
HEADER = re.compile(r"#\s*(\w+) = ?(.*)")
STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_NAME = r'[^\s:"()]++'
ITEM = re.compile(
    rf"(?::(?P<function>{_NAME})\s*+)?\(\s*+(?:(?P<variable>\w++)\s++/\s++)?(?P<category>{_NAME})"
    rf"|:(?P<name>{_NAME})\s*+(?P<value>{STRING})|(?P<end>\))|\S"
)

_LETTERS = "xyz" + ascii_lowercase[:-3]
_USUAL_VARIABLE = re.compile(r"([a-z])([1-9][0-9]{0,5})?")


def is_punctuation(node: Node) -> bool:
    """Say whether a leaf is written as `:p`. A mark that is tagged as a word, like `&`, is not."""
    if node.word is None or node.empty:
        return False
    is_category = node.label[:1].isupper() and not node.label.upper().startswith("PU")
    return node.label == PUNCTUATION or (is_mark(node.word) and not (is_category or node.suffix))


def index_of(variable: str) -> int | None:
    """Number the variables x, y, z, a, b and so on from 1. One of another shape has no number."""
    found = _USUAL_VARIABLE.fullmatch(variable)
    return found and _LETTERS.index(found[1]) + 1 + len(_LETTERS) * int(found[2] or 0)


def variable_of(index: int) -> str:
    rounds, letter = divmod(index - 1, len(_LETTERS))
    return f"{_LETTERS[letter]}{rounds or ''}".replace("-", "0")


def quoted(text: str) -> str:
    plain = re.sub(r"[\x00-\x1f]", " ", text)
    return '"' + plain.replace("\\", "\\\\").replace('"', '\\"') + '"'


def unquoted(string: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", string[1:-1])
