"""Statistics of the words in a pool of sentences, which need no parser."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

Tokens = Sequence[str]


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
    def bigrams(self) -> Counter[str]:
        """The counts of the bigrams that occur more than once."""
        counts = Counter(one for tokens in self._sentences for one in bigrams_in(tokens))
        return Counter({one: count for one, count in counts.items() if count > 1})

    def density(self, tokens: Tokens) -> float:
        """Return the mean cosine to the pool's sentences, as one product with their centroid."""
        return sum(self._centre[word] * value for word, value in self._vector(tokens).items())

    @cached_property
    def _centre(self) -> dict[str, float]:
        centre: dict[str, float] = Counter()  # type: ignore[assignment]
        for tokens in self._sentences:
            for word, value in self._vector(tokens).items():
                centre[word] += value / len(self._sentences)
        return centre

    def _vector(self, tokens: Tokens) -> dict[str, float]:
        """Weigh a sentence's words by their rarity, as a vector of unit length."""
        weights = {word: math.log(2 + self.tokens / (1 + self.words[word])) for word in tokens}
        length = math.hypot(*weights.values())
        return {word: weight / length for word, weight in weights.items()}


def bigrams_in(tokens: Tokens) -> list[str]:
    """List each two neighbouring words, joined by a space. Each end counts as an empty word."""
    return [" ".join(two) for two in pairwise(["", *map(str.casefold, tokens), ""])]
