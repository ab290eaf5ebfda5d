"""Turning a treebank's tokens back into the kind of text that an encoder was pretrained on.

Penn's spellings of quotes, dashes and brackets and the typographic ones all come out the same.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from parser_core.pcfg import JOINS_LEFT, opening_quotes
from parser_core.trees import Span, unescape

_SPELLINGS = {"-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}", "``": '"', "''": '"'}
_SPELLINGS |= {"`": "'", "---": "--", "–": "--"}
_LETTERS = str.maketrans({"“": '"', "”": '"', "‘": "'", "’": "'", "—": "--", "…": "..."})
_JOINS_RIGHT = re.compile(r"[(\[{$£#¿¡-]")
_LONGEST_WORD = 48


def natural_text(tokens: Sequence[str]) -> tuple[str, list[Span]]:
    """Join tokens into running text, and return it with each token's span of characters."""
    text, places, joined = "", [], False
    for word, opens in zip(map(_respelt, tokens), opening_quotes(tokens), strict=True):
        if not (joined or opens is False or JOINS_LEFT.fullmatch(word)):
            text += " "
        places.append((len(text), len(text) + len(word)))
        text += word
        joined = bool(opens or _JOINS_RIGHT.fullmatch(word))
    return text, places


def _respelt(token: str) -> str:
    word = unescape(_SPELLINGS.get(token, token)).translate(_LETTERS)
    return unicodedata.normalize("NFC", word).encode(errors="replace").decode()[:_LONGEST_WORD]
