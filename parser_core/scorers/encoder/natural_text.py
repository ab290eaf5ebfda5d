"""From a treebank's tokens back to text of the kind that an encoder was pretrained on.

Penn's spellings of quotes, dashes and brackets and the typographic ones all come out the same.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from parser_core.trees import Span, unescape

_SPELLINGS = {"-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}", "``": '"', "''": '"'}
_SPELLINGS |= {"`": "'", "---": "--", "–": "--"}
_LETTERS = str.maketrans({"“": '"', "”": '"', "‘": "'", "’": "'", "—": "--", "…": "..."})
_OPENS = {"``": True, "“": True, "`": True, "‘": True, "''": False, "”": False, "’": False}
_JOINS_LEFT = re.compile(r"[.,;:!?%)\]}]+|-|n't|'(s|m|d|re|ve|ll)", re.IGNORECASE)
_JOINS_RIGHT = re.compile(r"[(\[{$£#¿¡-]")
_LONGEST_WORD = 48


def natural_text(tokens: Sequence[str]) -> tuple[str, list[Span]]:
    """The text, and the characters of each token in it."""
    text, places, joined = "", [], False
    for word, opens in zip(map(_respelt, tokens), opening_quotes(tokens), strict=True):
        if not (joined or opens is False or _JOINS_LEFT.fullmatch(word)):
            text += " "
        places.append((len(text), len(text) + len(word)))
        text += word
        joined = bool(opens or _JOINS_RIGHT.fullmatch(word))
    return text, places


def opening_quotes(tokens: Sequence[str]) -> list[bool | None]:
    """Whether each token opens a quotation or closes one; None for what is no quotation mark.

    A straight mark does not say, so it is judged by the marks and the words around it.
    """
    words, inside = [_respelt(token) for token in tokens], {'"': False, "'": False}
    found: list[bool | None] = [None] * len(words)
    for at, word in enumerate(words):
        if word not in inside:
            continue
        opens = _OPENS.get(tokens[at])
        if opens is None:
            before, later = words[at - 1] if at else "", words[at + 1 :]
            ends = not later or bool(_JOINS_LEFT.fullmatch(later[0]))
            unpaired = later.count(word) % 2 == 0
            # An unpaired mark may close what an earlier sentence opened, or be a possessive.
            follows = before in (",", ".", "!", "?") if word == '"' else before.endswith("s")
            opens = not (inside[word] or ends or (unpaired and follows))
        found[at] = inside[word] = opens
    return found


def _respelt(token: str) -> str:
    word = unescape(_SPELLINGS.get(token, token)).translate(_LETTERS)
    return unicodedata.normalize("NFC", word).encode(errors="replace").decode()[:_LONGEST_WORD]
