"""The patterns that cut a bracketed file into items, and tell its trees from the text around."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from parser_core.formats.entry import WRAPPERS
from parser_core.trees import SPACE

LINE_COMMENTS = ("//", "#", "%%", ";;", "; ", "*x*", "<")
BLOCK_COMMENTS = {"/*": "*/", "/~*": "*~/"}

# Any Unicode space separates brackets and labels, but only an ASCII one ends a word.
_ZERO_WIDTH = r"\u180e\u200b\u2060\ufeff"
_BLANK = rf"\s{_ZERO_WIDTH}"
_GAP, _TEXT = f"[{_BLANK}]", f"[^(){_BLANK}]"
_ROOT = "|".join(filter(None, WRAPPERS))


def _items(escapes: bool = False, bare_closing: bool = True) -> re.Pattern[str]:
    """Return a pattern for one item: a whole leaf, an opening and its label, a closing, or text."""
    text, rest = _TEXT, f"[^(){SPACE}]"
    if escapes:
        text, rest = rf"(?:\\[()]|{text})", rf"(?:\\[()]|{rest})"
    word = f"{text}{rest}*+"
    takes_no_bracket = "".join(rf"(?<!\({label} )" for label in ("ROOT", "TOP", "CODE", "COMMENT"))
    bracket = takes_no_bracket + ("[()]" if bare_closing else r"\(")
    wide_space = rf"(?<=[{SPACE}])[^\S{SPACE}]++|[{_ZERO_WIDTH}]"
    leaf = rf"\((\$\(|[()]|{text}++)(?:{_GAP}++(?!\)(?!\)))|[{SPACE}]++)"
    leaf += rf"({word}|{bracket}|{wide_space})\)"
    return re.compile(rf"{leaf}|\(({text}*+)|(\))|({word})")


LEAF, OPEN, CLOSE = 2, 3, 4

INDENT = re.compile(f"{_GAP}*")
UNLABELLED = re.compile(rf"\({_GAP}*\(")
OPENS_WRAPPER = re.compile(rf"\((?:{_ROOT})?{_GAP}*(?:\(|$)|\(0\s+\(\d+ [A-Z]\S* +\(")
OPENS_TREE = re.compile(
    rf"\({_GAP}*+{_TEXT}*+{_GAP}*+(?:\(|$)|\([^()]*\){_GAP}*+(?:\(|$)"
    rf"|\([A-Z]{_TEXT}*+[^()]*+\({_TEXT}++{_GAP}"
)
HOLDS_TREE = re.compile(
    rf"\({_TEXT}*+{_GAP}*+\({_TEXT}++{_GAP}++{_TEXT}++\)|\({_TEXT}++ {_TEXT}++\)\)"
)
HOLDS_LEAF = re.compile(rf"\((?:\d+ )?[A-Z][A-Z$]*+(?![a-z]){_TEXT}*+{_GAP}++[^()]++\)|\S\)\)")

# CorpusSearch can number the nodes of its results: `(0 (1 IP-MAT (2 NP-SBJ (3 PRO he))`.
OPENS_NUMBERED = re.compile(
    rf"\(0\s+\(1 [A-Z]{_TEXT}*+\s+[^\s)]|(?:\((?:\d+|NODE)?\s*)?\(\d+ [A-Z]{_TEXT}*+\s+\(\d+ "
    rf"|\((?:NODE)?\s*\(\d+ [A-Z]{_TEXT}*+ {_TEXT}"
)
NODE_NUMBER = re.compile(r"(?<=\()\d+(?: |$)")


class Reading(NamedTuple):
    """A way to cut a tree into items.

    If the usual way leaves a tree broken, each other whose `sign` is in the text is tried. Should
    that fail too, its error is reported only if `is_meant` is true of the text.
    """

    items: re.Pattern[str]
    sign: str = ""
    is_meant: Callable[[str], bool] = lambda _: True
    numbered: bool = False


USUAL = Reading(_items())
READINGS = (
    USUAL,
    # A backslash may be a word, so it escapes a bracket only where the tree needs that.
    Reading(_items(escapes=True), r"\\[()]", lambda text: "\\(" in text),
    # `(X ))` is a word ')', unless the brackets balance without it.
    Reading(_items(bare_closing=False), r"\s\)\)", lambda text: text.count("(") == text.count(")")),
    Reading(USUAL.items, rf"\(\d+ [A-Z]{_TEXT}*+\s+\(\d+ ", numbered=True),
)
