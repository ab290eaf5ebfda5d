"""Estimating the inversion transduction grammar from the parallel text itself."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from parser_core.bilingual.chart import Rules, parse, word_by_word
from parser_core.bilingual.likeness import EndingsByTag, by_spelling, folded
from parser_core.pcfg import Floats, sums_by
from parser_core.trees import Span

LONGEST = 100
"""If either side of a pair has more tokens, its words are only matched one by one."""
STEM = 5
"""Words whose first letters agree, up to this many, count as one word."""
ROUGH_PASSES = 4
UNSEEN, UNPAIRED = 8.0, 0.3
DIAGONAL = 2.0
"""A link's weight falls by this many nats from one end of the sentence to the other."""


class Pair(NamedTuple):
    source: Sequence[str]
    target: Sequence[str]
    source_brackets: Collection[Span] = ()
    target_brackets: Collection[Span] = ()


class Estimator:
    """Runs EM over sentence pairs, and holds each pair's expected counts.

    A pair is parsed with the counts of the other pairs, or a rare word would only confirm its first
    guess. Without `smoothed`, plain relative frequencies over all the pairs are used.
    """

    def __init__(
        self,
        pairs: Sequence[Pair],
        evidence: Sequence[Floats] = (),
        smoothed: bool = True,
        tags: Sequence[Sequence[str]] = (),
    ) -> None:
        """Start from the words' spellings and positions.

        `evidence` has factors on each pair's links, such as an encoder's. Given the source's
        `tags`, it also learns which endings go with each tag, which helps with rare words.
        """
        self._endings = EndingsByTag(tags, [one.target for one in pairs]) if tags else None
        self._pairs, self._smoothed, stems = pairs, smoothed, dict[tuple[int, str], int]()

        def numbered(side: int, tokens: Sequence[str]) -> np.ndarray:
            """Number the tokens by their stems, and add a 0 at the end for ε."""
            keys = ((side, folded(token)[:STEM]) for token in tokens)
            return np.array([*(stems.setdefault(key, len(stems) + 1) for key in keys), 0])

        self._words = [(numbered(0, one.source), numbered(1, one.target)) for one in pairs]
        keys = [ours[:, None] * (len(stems) + 1) + theirs for ours, theirs in self._words]
        used, numbers = np.unique(np.concatenate(keys, axis=None), return_inverse=True)
        parts = np.split(numbers, np.cumsum([one.size for one in keys])[:-1])
        self._rules = [part.reshape(one.shape) for part, one in zip(parts, keys, strict=True)]
        self._numbers, self._size = numbers, len(used)
        self._frequency = np.bincount(np.concatenate([one for both in self._words for one in both]))
        self._tokens = sum(len(one.source) + len(one.target) for one in pairs) / 2
        self._spelling = [by_spelling(one.source, one.target) for one in pairs]
        self._factors = [_near_the_diagonal(*one.shape) for one in self._spelling]
        for factors, more in zip(self._factors, evidence, strict=False):
            factors *= more
        starts = (
            np.pad(a * b, (0, 1), constant_values=1)
            for a, b in zip(self._spelling, self._factors, strict=True)
        )
        self._take([*map(word_by_word, starts)], np.full(2, self._tokens / 2))
        for _ in range(ROUGH_PASSES):
            self._take(
                [word_by_word(self.rules(at).words) for at in range(len(pairs))], self._order
            )

    def rules(self, at: int) -> Rules:
        """Return the rules' probabilities for the pair at `at`."""
        counts = self._totals[numbers := self._rules[at]]
        if self._smoothed:
            places = np.unique(numbers, return_inverse=True)[1].reshape(numbers.shape)
            counts = np.maximum(
                counts - np.bincount(places.ravel(), self.counts[at].ravel())[places], 0
            )
            common = np.sqrt(np.outer(*(self._frequency[one[:-1]] for one in self._words[at])))
            common *= self._endings.factors(at) if self._endings else 1
            counts[:-1, :-1] += UNSEEN * common * self._spelling[at] / self._tokens
            counts[:-1, :-1] *= self._factors[at]
            counts[-1, :-1] += UNPAIRED
            counts[:-1, -1] += UNPAIRED
        return Rules((self._order + self._smoothed) / self._whole, counts / self._whole)

    def step(self, viterbi: bool = False, advance: Callable[[], object] = lambda: None) -> float:
        """Make a pass of inside-outside or Viterbi training. Return the log-likelihood before
        it."""
        counts, order, total = [], np.zeros(2), 0.0
        for at, (source, target, *brackets) in enumerate(self._pairs):
            rules = self.rules(at)
            if max(len(source), len(target)) > LONGEST:
                counts.append(word_by_word(rules.words))
            else:
                found = parse(rules, brackets[0], brackets[1], viterbi)
                counts.append(found.counts.words)
                order, total = order + found.counts.order, total + found.log_probability
            advance()
        self._take(counts, order)
        return total

    def _take(self, counts: list[Floats], order: Floats) -> None:
        self.counts, self._order = counts, order
        self._totals = sums_by(self._numbers, np.concatenate(counts, axis=None), self._size)
        if self._endings:
            self._endings.learn(counts)
        self._whole = self._totals.sum() + order.sum()


def _near_the_diagonal(rows: int, columns: int) -> Floats:
    ours, theirs = ((np.arange(size) + 0.5) / size for size in (rows, columns))
    return np.asarray(np.exp(-DIAGONAL * abs(ours[:, None] - theirs)))
