"""What the words of a pool say about its sentences, with no parser."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

Tokens = Sequence[str]

PAIR_REACH = 3
"""Two words are a pair if they are at most this far apart."""

_SLOTS = 2**22


class Pool:
    def __init__(self, sentences: Sequence[Tokens]) -> None:
        self._sentences = sentences

    @cached_property
    def words(self) -> Counter[str]:
        return Counter(token for tokens in self._sentences for token in tokens)

    @cached_property
    def tokens(self) -> int:
        return self.words.total()

    @cached_property
    def pairs(self) -> NDArray[np.intp]:
        return count_pairs(self._sentences)

    @cached_property
    def bigrams(self) -> Counter[str]:
        """Those that recur."""
        counts = Counter(one for tokens in self._sentences for one in bigrams_in(tokens))
        return Counter({one: count for one, count in counts.items() if count > 1})

    def density(self, tokens: Tokens) -> float:
        """The mean cosine to the pool's sentences, which is one product with their centre."""
        return sum(self._centre[word] * value for word, value in self._vector(tokens).items())

    @cached_property
    def _centre(self) -> dict[str, float]:
        centre: dict[str, float] = Counter()  # type: ignore[assignment]
        for tokens in self._sentences:
            for word, value in self._vector(tokens).items():
                centre[word] += value / len(self._sentences)
        return centre

    def _vector(self, tokens: Tokens) -> dict[str, float]:
        """Of unit length, with rarer words weighing more."""
        weights = {word: math.log(2 + self.tokens / (1 + self.words[word])) for word in tokens}
        length = math.hypot(*weights.values())
        return {word: weight / length for word, weight in weights.items()}


def bigrams_in(tokens: Tokens) -> list[str]:
    """Each two neighbours with a space between, where an end of the sentence is an empty word."""
    return [" ".join(two) for two in pairwise(["", *map(str.casefold, tokens), ""])]


def pairs_in(tokens: Tokens) -> NDArray[np.intp]:
    """Hashed, so that a pool of any size takes the same room."""
    words = np.array([_hash(token) for token in tokens], np.intp)
    pairs = [words[:-gap] * 1_000_003 + words[gap:] for gap in range(1, PAIR_REACH + 1)]
    return np.concatenate(pairs) % _SLOTS


def count_pairs(sentences: Iterable[Tokens]) -> NDArray[np.intp]:
    return np.bincount(np.concatenate([pairs_in(()), *map(pairs_in, sentences)]), None, _SLOTS)


@lru_cache(maxsize=100_000)
def _hash(token: str) -> int:
    return crc32(token.casefold().encode("utf-8", "replace"))
