"""A trigram model with interpolated, modified Kneser-Ney smoothing (Chen and Goodman 1998)."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

EDGE = ""
"""This word stands before the start of a sentence, and for its end."""

_Gram = tuple[str, ...]


class _Order:
    def __init__(self, counts: Counter[_Gram]) -> None:
        self.counts, n = counts, Counter(counts.values())
        self._discounts = [0.0, 0.5, 1.0, 1.5]  # where there are too few counts to estimate them
        if n[1] and n[2] and n[3] and n[4]:
            y = n[1] / (n[1] + 2 * n[2])
            self._discounts[1:] = [max(c - (c + 1) * y * n[c + 1] / n[c], 0.1) for c in (1, 2, 3)]
        self._totals: dict[_Gram, int] = defaultdict(int)
        self._freed: dict[_Gram, float] = defaultdict(float)
        for gram, count in counts.items():
            self._totals[gram[:-1]] += count
            self._freed[gram[:-1]] += self._discounts[min(count, 3)]

    def probability(self, gram: _Gram, lower: float) -> float:
        if not (total := self._totals.get(gram[:-1])):
            return lower
        count = self.counts[gram]
        return (count - self._discounts[min(count, 3)] + self._freed[gram[:-1]] * lower) / total


class Trigram:
    def __init__(self, sentences: Iterable[Sequence[str]], vocabulary: int) -> None:
        """`vocabulary` is how many words there are, seen or not."""
        counts = Counter(gram for sentence in sentences for gram in _trigrams(sentence))
        self._orders, self._uniform = [_Order(counts)], 1 / (vocabulary + 1)
        for _ in range(2):
            longer, counts = counts, Counter()
            for gram, count in longer.items():
                # Only the edge can come before a sentence's first word, so there tokens count.
                counts[gram[1:]] += count if gram[:-1] == (EDGE, EDGE) else 1
            self._orders.insert(0, _Order(counts))

    def probabilities(self, sentence: Sequence[str]) -> list[float]:
        """Return the probability of each word given those before it, and then of the end."""
        found = []
        for gram in _trigrams(sentence):
            probability = self._uniform
            for length, order in enumerate(self._orders, 1):
                probability = order.probability(gram[-length:], probability)
            found.append(probability)
        return found


def _trigrams(sentence: Sequence[str]) -> Iterator[_Gram]:
    padded = (EDGE, EDGE, *sentence, EDGE)
    return (padded[at : at + 3] for at in range(len(sentence) + 1))
