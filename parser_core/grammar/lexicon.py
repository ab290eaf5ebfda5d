"""P(word | tag), for any word of any language.

A word's own counts are smoothed towards what its spelling suggests: its shape (the Unicode
classes of its characters) and ever longer endings, as in TnT (Brants 2000), learnt from the
rare words of the treebank, since those are the ones that unseen words resemble.

With vertical markovisation a tag depends on its parent as a phrase does, which tells the "of"
of a PP from the "if" of an SBAR. So words are emitted by *tag classes*: first each tag in any
context, then the unknown tag, then each pair of a tag and a parent that was seen.
"""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from parser_core.trees import unescape

RARE = 10
LONGEST_ENDING = 4
SPELLING_PRIOR = 4.0
WORD_PRIOR = 0.2
PARENT_PRIOR = 2.0

# Spellings of one character that differ between treebanks and keyboards.
_SAME = {"-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}", "``": '"', "''": '"'}
_QUOTES = str.maketrans("“”‘’", "\"\"''")

_Row = dict[int, float]


class Lexicon:
    def __init__(
        self, words: Mapping[tuple[str, str, str], float], tags: Sequence[str], by_parent: bool
    ) -> None:
        index = {tag: at for at, tag in enumerate(tags)}
        self._words: dict[str, _Row] = defaultdict(lambda: defaultdict(float))
        self._folded: dict[str, _Row] = defaultdict(lambda: defaultdict(float))
        self._clues: dict[tuple[str, str], _Row] = defaultdict(lambda: defaultdict(float))
        self.totals = np.zeros(len(tags))
        pairs = sorted({(index[tag], parent) for _, tag, parent in words}) if by_parent else []
        self._classes = {pair: at for at, pair in enumerate(pairs, len(tags) + 1)}
        self.class_tag = np.array([*range(len(tags) + 1), *(tag for tag, _ in pairs)])
        self._word_classes: dict[str, _Row] = defaultdict(lambda: defaultdict(float))
        self._parent_share = np.zeros(len(self.class_tag))  # P(parent | tag)
        for (word, tag, parent), count in words.items():
            self._words[normalise(word)][index[tag]] += count
            self.totals[index[tag]] += count
            if by_parent:
                self._word_classes[normalise(word)][self._classes[index[tag], parent]] += count
                self._parent_share[self._classes[index[tag], parent]] += count
        self._parent_share /= np.append(self.totals, 1.0)[self.class_tag]
        for word, row in self._words.items():
            total = sum(row.values())
            tables = [self._folded[word.casefold()]]
            if total <= RARE:
                tables += [self._clues[clue] for clue in clues(word)]
            for table in tables:
                for tag_id, count in row.items():
                    table[tag_id] += count / total
        self._emission = lru_cache(maxsize=10_000)(self._estimate)

    def tag_class(self, tag: int, parent: str) -> int:
        return self._classes.get((tag, parent), tag)

    def log_emissions(self, tokens: Sequence[str]) -> NDArray[np.float64]:
        """log P(word | tag class), shaped [token, class]. The unknown tag scores 0."""
        return np.array([self._emission(token) for token in tokens])

    def _estimate(self, token: str) -> NDArray[np.float64]:
        word = normalise(token)
        belief = self.totals / max(self.totals.sum(), 1e-300)
        for clue in clues(word):
            belief = _update(belief, SPELLING_PRIOR, self._clues.get(clue, {}))
        belief = _update(belief, WORD_PRIOR, self._folded.get(word.casefold(), {}))
        own = self._words.get(word, {})
        belief = _update(belief, WORD_PRIOR, own)
        # Bayes' rule, with an unseen word as likely as one seen once.
        by_tag = np.append(belief * (sum(own.values()) or 1.0) / self.totals, 1.0)
        return np.asarray(np.log(by_tag[self.class_tag] * self._parent_lift(word, own)))

    def _parent_lift(self, word: str, own: _Row) -> NDArray[np.float64]:
        """P(parent | word, tag) / P(parent | tag), for each class."""
        plain = len(self.totals) + 1
        lift, seen = np.ones(len(self.class_tag)), np.ones(plain)
        for tag_class, count in self._word_classes.get(word, {}).items():
            lift[tag_class] += count / PARENT_PRIOR / self._parent_share[tag_class]
        for tag, count in own.items():
            seen[tag] += count / PARENT_PRIOR
        lift[plain:] /= seen[self.class_tag[plain:]]
        return lift


def _update(belief: NDArray[np.float64], strength: float, row: _Row) -> NDArray[np.float64]:
    if not row:
        return belief
    counts = belief * strength
    for tag, count in row.items():
        counts[tag] += count
    return counts / (strength + sum(row.values()))


def normalise(token: str) -> str:
    token = unescape(_SAME.get(token, token)).translate(_QUOTES)
    return unicodedata.normalize("NFC", token)


def clues(word: str) -> list[tuple[str, str]]:
    """`(shape, ending)` pairs, from the most general to the most telling."""
    classes = [name for name, _ in groupby(map(unicodedata.category, word))]
    shape = classes[0] + "".join(sorted(set(classes[1:])))
    lengths = range(1, min(len(word), LONGEST_ENDING) + 1)
    endings = [(shape, word[-length:].casefold()) for length in lengths]
    return [("", ""), (classes[0] + "*", ""), (shape, ""), *endings]
