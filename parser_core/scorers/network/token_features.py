"""A token's features: hashes of its letters and of their Unicode classes, for any language."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from parser_core.pcfg import clues, normalise

ROWS = 2**15
COUNT = 12
GIVEN = 2
WHOLE_WORD = 2
"""How many of the features, from the first, name the whole word."""


def features(tokens: Sequence[str]) -> NDArray[np.uint32]:
    """Return rows of an embedding table, [token, feature], with a blank token at each end."""
    return np.array([_of(token) for token in ("", *tokens, "")], np.uint32)


def given_rows(
    length: int, tags: Sequence[str | None], lemmas: Sequence[str | None]
) -> NDArray[np.uint32]:
    """Return rows of the same table, [token, tag or lemma], with 0 where nothing is given."""
    rows = np.zeros((length, GIVEN), np.uint32)
    for column, values in enumerate((tags, lemmas)):
        for token, value in enumerate(values):
            if value:
                rows[token, column] = _row(value, COUNT + column) or 1
    return rows


def _row(text: str, feature: int) -> int:
    return crc32(text.encode("utf-8", "replace"), feature * 7919) % ROWS


@lru_cache(maxsize=100_000)
def _of(token: str) -> tuple[int, ...]:
    word = normalise(token)
    folded, shape = word.casefold(), clues(word)[2][0] if word else ""
    texts = [
        folded,
        word,
        shape,
        *(folded[-n:] for n in range(1, 6)),
        *(folded[:n] for n in (1, 2, 3, 5)),
    ]
    return tuple(_row(text, at) for at, text in enumerate(texts))
