"""The patterns that cut a bracketed file into items, and tell its trees from the text around."""

from __future__ import annotations

import re

from parser_core.formats.entry import WRAPPERS
from parser_core.trees import SPACE

FREE_TEXT = ("CODE", "COMMENT", "ID", "META", "URL")
LINE_COMMENTS = ("//", "#", "%%", ";;", "*x*", "<")
BLOCK_COMMENTS = {"/*": "*/", "/~*": "*~/"}

# Any Unicode space separates brackets and labels, but only an ASCII one ends a word.
_BLANK = r"\s\u200b\ufeff"
_GAP, _TEXT = f"[{_BLANK}]", f"[^(){_BLANK}]"
_ROOT = "|".join(filter(None, WRAPPERS))


def _items(escapes: bool) -> re.Pattern[str]:
    """A whole leaf; an opening with its label; a closing; other text."""
    text, rest = _TEXT, f"[^(){SPACE}]"
    if escapes:
        text, rest = rf"(?:\\[()]|{text})", rf"(?:\\[()]|{rest})"
    word = f"{text}{rest}*+"
    bare_bracket = "".join(f"(?<!\\({label} )" for label in ("ROOT", "TOP", *FREE_TEXT)) + "[()]"
    wide_space = rf"(?<=[{SPACE}])[^\S{SPACE}]++|[\u200b\ufeff]"
    leaf = rf"\((\$\(|[()]|{text}++)(?:{_GAP}++(?!\)(?!\)))|[{SPACE}]++)"
    leaf += rf"({word}|{bare_bracket}|{wide_space})\)"
    return re.compile(rf"{leaf}|\(({text}*+)|(\))|({word})")


ITEMS = {escapes: _items(escapes) for escapes in (False, True)}
LEAF, OPEN, CLOSE = 2, 3, 4

INDENT = re.compile(f"{_GAP}*")
ESCAPE = re.compile(r"\\[()]")
OPENS_WRAPPER = re.compile(rf"\((?:{_ROOT})?{_GAP}*(?:\(|$)")
OPENS_TREE = re.compile(
    rf"\({_GAP}*+{_TEXT}*+{_GAP}*+(?:\(|$)|\([^()]*\){_GAP}*+(?:\(|$)"
    rf"|\([A-Z]{_TEXT}*+[^()]*+\({_TEXT}++{_GAP}"
)
HOLDS_TREE = re.compile(
    rf"\({_TEXT}*+{_GAP}*+\({_TEXT}++{_GAP}++{_TEXT}++\)|\({_TEXT}++ {_TEXT}++\)\)"
)

# CorpusSearch can number the nodes of its results: `(0 (1 IP-MAT (2 NP-SBJ (3 PRO he))`.
OPENS_NUMBERED = re.compile(
    rf"\(0\s+\(1 [A-Z]{_TEXT}*+\s+[^\s)]|(?:\((?:\d+|NODE)?\s*)?\(\d+ [A-Z]{_TEXT}*+\s+\(\d+ "
    rf"|\((?:NODE)?\s*\(\d+ [A-Z]{_TEXT}*+ {_TEXT}"
)
NODE_NUMBER = re.compile(r"(?<=\()\d+ ")
