"""Word vectors from unannotated text: the leading singular vectors of a PPMI matrix.

The contexts are the neighbours by position, which tell a word's part of speech better than a wide
window does (Levy, Goldberg and Dagan 2015; Schütze 1995).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from parser_core.pcfg import one_spelling
from parser_core.scorers.network.lstm import Array
from parser_core.trees import InputError

MOST_TEXT = 3_000_000
"""No more tokens of text than this are read."""
MOST_WORDS = 25_000
WIDTH = 64
VECTOR_STEP = np.float32(1 / 8)
"""Every value is a whole multiple of this, so that a small file holds them exactly."""

_OFFSETS = (-2, -1, 1, 2)
_CONTEXT_WORDS, _CONTEXT_ENDINGS = 300, 100
_SMOOTHING = 0.75
_EDGE = ""

_Ids = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class WordVectors:
    words: tuple[str, ...]
    table: Array  # [word, dimension]

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {word: at for at, word in enumerate(self.words)}

    def of(self, tokens: Sequence[str]) -> Array:
        """Return the vectors, [token, dimension]. A word that the text lacked gets zeros."""
        rows = np.array([self._rows.get(_folded(token), -1) for token in tokens])
        return np.asarray(self.table[rows] * (rows >= 0)[:, None])


def learn_vectors(sentences: Iterable[Sequence[str]]) -> WordVectors | None:
    """Learn word vectors from tokenised sentences, or return None if there are too few words."""
    stream, size = [_EDGE] * 2, 0
    for tokens in sentences:
        if isinstance(tokens, str):
            raise InputError("Give each sentence of the text as a list of tokens, not as a string.")
        stream += [*map(_folded, tokens), _EDGE, _EDGE]
        if (size := size + len(tokens)) > MOST_TEXT:
            break
    ranked = Counter(stream).most_common()
    words = tuple(word for word, count in ranked[:MOST_WORDS] if word and count > 1)
    if len(words) < WIDTH:
        return None
    ids = {word: at for at, (word, _) in enumerate(ranked)}
    text = np.array([ids[word] for word in stream])
    row_of = np.full(len(ranked), -1)
    row_of[[ids[word] for word in words]] = np.arange(len(words))
    rows, contexts = row_of[text], _context_classes([word for word, _ in ranked])[text]
    matrix = np.hstack([_ppmi(rows, np.roll(contexts, -offset)) for offset in _OFFSETS])
    matrix = _unit(matrix)
    _, axes = np.linalg.eigh(matrix.T @ matrix)
    table = matrix @ axes[:, -WIDTH:]
    table = _unit((table - table.mean(axis=0)) / np.sqrt(table.std(axis=0) + 1e-6))
    steps = np.round(table * np.sqrt(WIDTH) / VECTOR_STEP)
    return WordVectors(words, steps.astype(np.float32) * VECTOR_STEP)


def _context_classes(ranked: Sequence[str]) -> _Ids:
    """Number the words as neighbours: a common word by itself, and a rarer one by its ending."""
    common, rare = ranked[:_CONTEXT_WORDS], ranked[_CONTEXT_WORDS:]
    endings = Counter(word[-2:] for word in rare).most_common(_CONTEXT_ENDINGS)
    ids = {ending: at for at, (ending, _) in enumerate(endings, len(common))}
    other = len(common) + len(ids)
    return np.array([*range(len(common)), *(ids.get(word[-2:], other) for word in rare)])


def _ppmi(rows: _Ids, contexts: _Ids) -> Array:
    """Return positive pointwise mutual information, [word, context]. A row of -1 is no word."""
    width, kept = contexts.max() + 1, rows >= 0
    cells = np.bincount(rows[kept] * width + contexts[kept], minlength=(rows.max() + 1) * width)
    counts = cells.reshape(-1, width).astype(np.float32)
    shares = counts.sum(axis=0) ** _SMOOTHING + 1e-6
    expected = counts.sum(axis=1, keepdims=True) * (shares / shares.sum())
    return np.asarray(np.log(np.maximum(counts / expected, 1)))


def _unit(matrix: Array) -> Array:
    return np.asarray(matrix / (np.linalg.norm(matrix, axis=1, keepdims=True) + 1e-6))


@lru_cache(maxsize=100_000)
def _folded(token: str) -> str:
    word = one_spelling(token).casefold()
    return "0" if word[:1].isdigit() and word[-1].isdigit() else word
