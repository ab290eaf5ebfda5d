"""Telling opening quotation marks from closing ones."""

from __future__ import annotations

import re
from collections.abc import Sequence

from parser_core.pcfg.orthography import one_spelling

OPENING_TAG, CLOSING_TAG = "``", "''"
JOINS_LEFT = re.compile(r"[.,;:!?%)\]}]+|-|n't|'(s|m|d|re|ve|ll)", re.IGNORECASE)
_OPENS = {"``": True, "“": True, "`": True, "‘": True, "''": False, "”": False, "’": False}


def opening_quotes(tokens: Sequence[str]) -> list[bool | None]:
    """Say for each token whether it opens a quotation or closes one, or None if it is no quote.

    A straight mark does not say, so it is judged by the marks and the words around it.
    """
    words, inside = [one_spelling(token) for token in tokens], {'"': False, "'": False}
    found: list[bool | None] = [None] * len(words)
    for at, word in enumerate(words):
        if word not in inside:
            continue
        opens = _OPENS.get(tokens[at])
        if opens is None:
            before, later = words[at - 1] if at else "", words[at + 1 :]
            ends = not later or bool(JOINS_LEFT.fullmatch(later[0]))
            unpaired = later.count(word) % 2 == 0
            # An unpaired mark may close what an earlier sentence opened, or be a possessive.
            follows = before in (",", ".", "!", "?") if word == '"' else before.endswith("s")
            opens = not (inside[word] or ends or (unpaired and follows))
        found[at] = inside[word] = opens
    return found


def respelt(tokens: Sequence[str]) -> list[str]:
    """Apply `one_spelling` to each token, but keep opening quotes apart from closing ones."""
    opening = {'"': "«", "'": "‹"}
    words = zip(map(one_spelling, tokens), opening_quotes(tokens), strict=True)
    return [opening[word] if opens else word for word, opens in words]
