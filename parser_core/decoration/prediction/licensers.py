"""Which words each kind of empty element has followed.

Some kinds follow only a few words, as an elided verb phrase follows an auxiliary. The classifier
cannot tell a word that it has never seen from one of those, so their counts correct it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property


@dataclass(frozen=True, eq=False)
class Licensers:
    """The words that each kind of empty element has followed.

    `counts` are by a kind's pattern and the word that is its left sister.
    """

    counts: Mapping[tuple[str, str], int] = field(default_factory=dict)

    @cached_property
    def _openness(self) -> dict[str, float]:
        """Good and Turing's estimate that a kind's next use follows a new word."""
        uses, singletons = Counter[str](), Counter[str]()
        for (pattern, _), count in self.counts.items():
            uses[pattern] += count
            singletons[pattern] += count == 1
        return {pattern: (singletons[pattern] + 1) / (n + 1) for pattern, n in uses.items()}

    def corrected(self, word: str, patterns: Sequence[str], shares: Sequence[float]) -> list[float]:
        """Return the probabilities of the patterns, adjusted for the word before them."""
        weighted = [
            share if (pattern, word) in self.counts else share * self._openness.get(pattern, 1.0)
            for pattern, share in zip(patterns, shares, strict=True)
        ]
        total = sum(weighted)
        return [one / total for one in weighted]

    def counting(self, seen: Iterable[tuple[str, str]]) -> Licensers:
        return Licensers(Counter(self.counts) + Counter(seen))
