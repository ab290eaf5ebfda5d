"""The latent grammar's lexicon, which says which subcategories of its tag a word takes.

A word's own counts are smoothed towards those of the rare words that are spelt like it, and those
towards the tag's.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import kernel
from parser_core.pcfg import Floats, clues
from parser_core.scorers.forest.backbone import Backbone
from parser_core.scorers.forest.packed import START, SYMBOL, Ints, PackedForest

RARE = 10
SPELLING_PRIOR, WORD_PRIOR = 8.0, 1.0


class Entries:
    """The pairs of a tag and a word in a treebank. Row −1 of a table stands for an unseen pair."""

    def __init__(self, backbone: Backbone, pairs: Ints) -> None:
        """`pairs` is [entry, (tag, word, count)]."""
        self.backbone, self.pairs = backbone, pairs
        self._ids = {(tag, word): at for at, (tag, word, _) in enumerate(pairs.tolist())}
        keys = [(tag, _spelling(backbone.words[word])) for tag, word in self._ids]
        self._spellings = {key: at for at, key in enumerate(dict.fromkeys(keys))}
        self._spelling_of = np.array([self._spellings[key] for key in keys], np.int32)
        self._is_rare = np.bincount(pairs[:, 1], pairs[:, 2])[pairs[:, 1]] <= RARE

    @classmethod
    def of(cls, backbone: Backbone, trees: PackedForest) -> Entries:
        pairs = np.column_stack([trees.leaves[:, SYMBOL], backbone.word_ids(trees.tokens)])
        found = np.column_stack(np.unique(pairs, axis=0, return_counts=True))
        return cls(backbone, found.astype(np.int32))

    def rows(self, forest: PackedForest) -> Ints:
        """Return each leaf's rows in the three tables, shaped [leaf, (tag, spelling, entry)]."""
        words, tokens = self.backbone.word_ids(forest.tokens).tolist(), forest.tokens
        rows = [
            (
                tag,
                self._spellings.get((tag, _spelling(tokens[at].casefold())), -1),
                self._ids.get((tag, words[at]), -1),
            )
            for tag, at in forest.leaves[:, [SYMBOL, START]].tolist()
        ]
        return np.array(rows, np.int32)

    def counted(self, rows: Ints, posteriors: Floats) -> Floats:
        """Sum the leaves' posteriors into counts, shaped [entry, subcategory]."""
        return summed(rows[:, 2], posteriors, len(self.pairs))

    def tables(self, counts: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the counts by tag, by spelling and by entry."""
        by_tag = summed(self.pairs[:, 0], counts, len(self.backbone.symbols))
        rare = counts * self._is_rare[:, None]
        by_spelling = summed(self._spelling_of, rare, len(self._spellings) + 1)
        by_tag /= np.maximum(by_tag.sum(axis=1, keepdims=True), 1e-30)
        return by_tag, by_spelling, np.pad(counts, [(0, 1), (0, 0)])

    def lifts(self, tables: Sequence[Floats], rows: Ints, own: Floats | None = None) -> Floats:
        """Return P(subcategory | word, tag) / P(subcategory | tag), shaped [leaf, subcategory].

        In training, each leaf's `own` part of the counts is left out, or a word seen once would
        only confirm whatever it was first given.
        """
        found = np.zeros((len(rows), tables[0].shape[1]))
        own = found.copy() if own is None else own
        priors = SPELLING_PRIOR, WORD_PRIOR
        _lifts(tables[0], tables[1], tables[2], rows, self._is_rare, own, *priors, found)
        return found


@lru_cache(maxsize=50_000)
def _spelling(word: str) -> tuple[str, str]:
    return clues(word)[2][0], word[-2:] if word.isalpha() else ""


def summed(rows: Ints, values: Floats, size: int) -> Floats:
    found = np.zeros((size, values.shape[1]))
    _add_rows(np.ascontiguousarray(rows), np.ascontiguousarray(values), found)
    return found


@kernel
def _add_rows(rows: Ints, values: Floats, table: Floats) -> None:
    for at in range(len(rows)):
        for column in range(values.shape[1]):
            table[rows[at], column] += values[at, column]


@kernel
def _lifts(
    by_tag: Floats,
    by_spelling: Floats,
    by_entry: Floats,
    rows: Ints,
    is_rare: NDArray[np.bool_],
    own: Floats,
    spelling_prior: float,
    word_prior: float,
    lifts: Floats,
) -> None:
    for leaf in range(len(rows)):
        tag, spelling, entry = rows[leaf, 0], rows[leaf, 1], rows[leaf, 2]
        alike, same = spelling_prior, word_prior
        for sub in range(lifts.shape[1]):
            lifts[leaf, sub] = max(by_spelling[spelling, sub] - own[leaf, sub] * is_rare[entry], 0)
            alike += lifts[leaf, sub]
            same += by_entry[entry, sub] - own[leaf, sub]
        for sub in range(lifts.shape[1]):
            belief = (lifts[leaf, sub] + spelling_prior * by_tag[tag, sub]) / alike
            belief = (max(by_entry[entry, sub] - own[leaf, sub], 0) + word_prior * belief) / same
            lifts[leaf, sub] = belief / by_tag[tag, sub] if by_tag[tag, sub] > 0 else 0.0
