"""Evidence that two words translate each other, apart from their counts, as factors on the odds."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from parser_core.formats import is_punctuation
from parser_core.pcfg import Floats, one_spelling
from parser_core.scorers import load_encoder

SPELLING = 9.0
"""Equal spellings get this log factor, which falls to 0 at a likeness of `UNALIKE`."""
UNALIKE = 0.25
MARK_WITH_WORD = 0.01
ENDING, KIND_PRIOR = 2, 1.0
SHARPNESS = 30.0

_Tokens = Sequence[str]


def by_spelling(source: _Tokens, target: _Tokens) -> Floats:
    """Return a factor for each [source word, target word], by the letter pairs that they share."""
    ours, theirs = ([*map(_letter_pairs, side)] for side in (source, target))
    alike = np.array([[2 * len(a & b) / (len(a) + len(b)) for b in theirs] for a in ours])
    marks = [np.array([*map(is_punctuation, side)]) for side in (source, target)]
    factors = np.exp(SPELLING * (alike - UNALIKE).clip(0) / (1 - UNALIKE))
    return np.where(marks[0][:, None] == marks[1], factors, MARK_WITH_WORD)


def by_encoder(
    name: str, sources: Sequence[_Tokens], targets: Sequence[_Tokens]
) -> Iterator[Floats]:
    """Yield each pair's factors, by how far two words' vectors are each other's nearest."""
    encoder = load_encoder(name)
    sides = (encoder.encode(side, encoder.reading()) for side in (sources, targets))
    for both in zip(*sides, strict=True):
        ours, theirs = (one - one.mean(axis=0, dtype=float) for one in both)
        sizes = np.outer(*(np.linalg.norm(one, axis=1) for one in (ours, theirs)))
        odds = np.exp(SHARPNESS * (ours @ theirs.T) / np.maximum(sizes, 1e-9))
        shares = odds / np.sqrt(odds.mean(axis=0) * odds.mean(axis=1, keepdims=True))
        yield np.asarray(shares**2 + 1e-3)


class EndingsByTag:
    """Learns which endings and capitals of the target go with which tags of the source."""

    def __init__(self, tags: Sequence[_Tokens], targets: Sequence[_Tokens]) -> None:
        ours, theirs = dict[str, int](), dict[tuple[bool, str], int]()
        self._rows = [np.array([[ours.setdefault(t, len(ours))] for t in own]) for own in tags]
        kinds = ([(t[0].isupper(), t[-ENDING:].casefold()) for t in own] for own in targets)
        self._columns = [
            np.array([theirs.setdefault(k, len(theirs)) for k in own]) for own in kinds
        ]
        self._factors = np.ones((len(ours), len(theirs)))

    def learn(self, counts: Sequence[Floats]) -> None:
        """Learn from each pair's counts, whose last row and column are for ε."""
        table = np.zeros(self._factors.shape)
        for rows, columns, own in zip(self._rows, self._columns, counts, strict=True):
            np.add.at(table, (rows, columns), own[:-1, :-1])
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / max(table.sum(), 1)
        self._factors = (table + KIND_PRIOR) / (expected + KIND_PRIOR)

    def factors(self, at: int) -> Floats:
        return np.asarray(self._factors[self._rows[at], self._columns[at]])


def folded(token: str) -> str:
    letters = unicodedata.normalize("NFKD", one_spelling(token).casefold())
    return "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")


@lru_cache(maxsize=50_000)
def _letter_pairs(token: str) -> frozenset[tuple[str, str]]:
    return frozenset(pairwise(f" {folded(token)} "))
