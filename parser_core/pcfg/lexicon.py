"""P(word | tag), for any word of any language.

A word's own counts are smoothed towards what its spelling suggests: its shape (the Unicode
classes of its characters) and ever longer endings, as in TnT (Brants 2000), learnt from the
rare words of the treebank, since those are the ones that unseen words resemble.

With vertical markovisation a tag depends on its parent as a phrase does, which tells the "of"
of a PP from the "if" of an SBAR. So words are emitted by *tag classes*: first each tag in any
context, then the unknown tag, then each pair of a tag and a parent that was seen.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from parser_core.pcfg.automata import sums_by
from parser_core.pcfg.counts import Settings, Word
from parser_core.pcfg.index import WordIndex
from parser_core.pcfg.orthography import clues
from parser_core.pcfg.quotes import CLOSING_TAG, OPENING_TAG, opening_quotes

RARE = 10
SPELLING_PRIOR = 4.0
WORD_PRIOR = 0.2
PARENT_PRIOR = 2.0
WRONG_WAY = 0.01
"""The odds that a closing quotation mark has Penn's tag for an opening one, or the reverse."""

_CANCELLED = 1e-9

_Floats = NDArray[np.float64]


class Lexicon:
    def __init__(self, counts: _Floats, index: WordIndex, settings: Settings) -> None:
        """`counts` has a value for each of the index's keys, which is 0 for an unseen one."""
        self._index, self._settings = index, settings
        self._spelt, by_parent = index.spelt, settings.vertical > 1
        self._entries, self._counts = index.entries, counts
        by_pair = np.bincount(index.pair_of, self._counts, len(index.pairs))
        seen = sorted(pair for pair, at in index.pairs.items() if by_pair[at])
        self.pairs = seen  # each tag with each parent that it has had
        self.tags = sorted({tag for tag, _ in seen})
        ids, plain = {tag: at for at, tag in enumerate(self.tags)}, len(self.tags) + 1
        pairs = [(ids[tag], parent) for tag, parent in seen] if by_parent else []
        self._classes = {pair: at for at, pair in enumerate(pairs, plain)}
        self.class_tag = np.array([*range(plain), *(tag for tag, _ in pairs)])
        self._quote_classes = {}
        if settings.one_spelling and OPENING_TAG in ids and CLOSING_TAG in ids:
            for opens, tag in ((True, OPENING_TAG), (False, CLOSING_TAG)):
                self._quote_classes[opens] = self.class_tag == ids[tag]

        # One value for each of the index's keys. Those with no count have no effect.
        classes = [self.tag_class(ids.get(tag, 0), parent) for tag, parent in index.pairs]
        self._class = np.array(classes, np.intp)[index.pair_of]
        self._tag = self.class_tag[self._class]
        of_word = np.bincount(index.first_of_word, self._counts)[index.first_of_word]
        self._shares = self._counts / np.where(of_word, of_word, 1)
        self._rare_shares = self._shares * (of_word <= RARE)

        self.totals = sums_by(self._tag, self._counts, len(self.tags))
        self.size = float(self.totals.sum())
        by_class = sums_by(self._class, self._counts, len(self.class_tag))
        self._parent_share = (by_class / np.append(self.totals, 1.0)[self.class_tag])[plain:]
        self._clue = lru_cache(maxsize=10_000)(lambda clue: self._row(clue, self._rare_shares))
        self._emission = lru_cache(maxsize=10_000)(self._estimate)

    def plus(self, added: Mapping[Word, float]) -> Lexicon:
        """Return a lexicon that has these counts too."""
        index = self._index.covering(added, layered=True)
        counts = np.pad(self._counts, (0, len(index.pair_of) - len(self._counts)))
        counts[[index.keys[word] for word in added]] += [*added.values()]
        counts[counts < _CANCELLED] = 0
        return Lexicon(counts, index, self._settings)

    def tag_class(self, tag: int, parent: str) -> int:
        return self._classes.get((tag, parent), tag)

    def count(self, token: str, any_case: bool = False) -> float:
        """Return how often the word was seen."""
        word = self._spelt(token)
        heading = ("folded", word.casefold()) if any_case else ("word", word)
        return float(self._counts[self._entries.get(heading, [])].sum())

    def log_emissions(self, tokens: Sequence[str]) -> _Floats:
        """Return log P(word | tag class), shaped [token, class]. The unknown tag scores 0."""
        emissions = np.array([self._emission(token) for token in tokens])
        for at, opens in enumerate(opening_quotes(tokens) if self._quote_classes else ()):
            if opens is not None:
                emissions[at, self._quote_classes[not opens]] += np.log(WRONG_WAY)
        return emissions

    def _row(self, heading: tuple[str, str], values: _Floats) -> _Floats | None:
        """Sum the values of the keys under a heading, by tag."""
        if not (listed := self._entries.get(heading)):
            return None
        ids = np.asarray(listed)
        return sums_by(self._tag.take(ids), values.take(ids), len(self.tags))

    def _estimate(self, token: str) -> _Floats:
        word = self._spelt(token)
        belief = self.totals / max(self.size, 1e-300)
        for clue in clues(word):
            belief = _update(belief, SPELLING_PRIOR, self._clue(clue))
        belief = _update(belief, WORD_PRIOR, self._row(("folded", word.casefold()), self._shares))
        own = self._row(("word", word), self._counts)
        # Bayes' rule, with an unseen word as likely as one seen once.
        seen = 1.0 if own is None else own.sum() or 1.0
        by_tag = np.append(_update(belief, WORD_PRIOR, own) * seen / self.totals, 1.0)
        emissions = by_tag[self.class_tag]
        if own is not None and self._classes:
            emissions[len(by_tag) :] *= self._parent_lift(word, own)
        return np.asarray(np.log(emissions))

    def _parent_lift(self, word: str, own: _Floats) -> _Floats:
        """Return P(parent | word, tag) / P(parent | tag), for each class that has a parent."""
        ids, plain = self._entries["word", word], len(self.tags) + 1
        by_class = sums_by(self._class[ids], self._counts[ids], len(self.class_tag))[plain:]
        lift = PARENT_PRIOR + by_class / self._parent_share
        return np.asarray(lift / (PARENT_PRIOR + own[self.class_tag[plain:]]))


def _update(belief: _Floats, strength: float, row: _Floats | None) -> _Floats:
    return belief if row is None else (belief * strength + row) / (strength + row.sum())
