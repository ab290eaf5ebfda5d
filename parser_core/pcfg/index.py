"""Which counts feed which of a grammar's tables.

Working that out is most of the time that it takes to build a grammar, and it depends only on which
rules and words there are. So a model that learns hands its index on, and only new keys are added.
"""

from __future__ import annotations

from array import array
from collections import ChainMap, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from copy import copy
from itertools import groupby
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from parser_core.pcfg.counts import Child, Counts, Lineage, Rule, Settings, Word
from parser_core.pcfg.orthography import clues, normalise, one_spelling

_Key = TypeVar("_Key", bound=Hashable)
_Value = TypeVar("_Value")
_Ids = NDArray[np.intp]
_NO_IDS = array("i")


class Step(NamedTuple):
    """A child of a rule, after the sisters that it depends on. `None` precedes the first."""

    lineage: Lineage
    before: tuple[Child | None, ...]
    child: Child
    last: bool


class _Index(Generic[_Key]):
    """An immutable numbering of keys. It may know some that the counts no longer have."""

    def __init__(self) -> None:
        self.keys: Mapping[_Key, int] = {}

    def covering(self, counts: Mapping[_Key, float], layered: bool = False) -> Self:
        """Return an index that has these keys too.

        A `layered` one copies nothing of this one, but is slower to read. It suits a few keys.
        """
        if not (new := sorted(key for key in counts if key not in self.keys)):  # type: ignore[type-var]
            return self
        grown, numbered = copy(self), dict(enumerate(new, len(self.keys)))
        grown.keys = _joined(self.keys, {key: at for at, key in numbered.items()}, layered)
        grown._add(numbered.items(), layered)
        return grown

    def values(self, counts: Mapping[_Key, float]) -> NDArray[np.float64]:
        return np.array([counts.get(key, 0.0) for key in self.keys], float)

    def _add(self, new: Iterable[tuple[int, _Key]], layered: bool) -> None:
        raise NotImplementedError


class WordIndex(_Index[Word]):
    """An index whose `entries` list the keys of each word, in any case too, and of each clue."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.spelt = one_spelling if settings.one_spelling else normalise
        self.entries: Mapping[tuple[str, str], array[int]] = {}  # NumPy reads those in place
        self.pairs: dict[tuple[str, str], int] = {}  # a tag and its parent
        self.pair_of = self.first_of_word = np.zeros(0, np.intp)

    def _add(self, new: Iterable[tuple[int, Word]], layered: bool) -> None:
        more: dict[tuple[str, str], list[int]] = defaultdict(list)
        self.pairs, pair_of, firsts = dict(self.pairs), [], []
        for token, group in groupby(new, lambda item: item[1][0]):
            word, ids = self.spelt(token), []
            for at, (_, tag, parent) in group:
                ids.append(at)
                pair_of.append(self.pairs.setdefault((tag, parent), len(self.pairs)))
            for heading in (("word", word), ("folded", word.casefold()), *clues(word)):
                more[heading] += ids
            firsts += [(self.entries.get(("word", word)) or more["word", word])[0]] * len(ids)
        longer = {k: self.entries.get(k, _NO_IDS) + array("i", ids) for k, ids in more.items()}
        self.entries = _joined(self.entries, longer, layered)
        self.pair_of = _longer(self.pair_of, pair_of)
        self.first_of_word = _longer(self.first_of_word, firsts)


class RuleIndex(_Index[Rule]):
    def __init__(self, horizontal: int) -> None:
        super().__init__()
        self._memory = max(horizontal, 1)
        self._steps: dict[Step, int] = {}
        self._rule = self._step = np.zeros(0, np.intp)

    def steps(self, rules: Mapping[Rule, float]) -> Iterator[tuple[Step, float]]:
        """Yield how often each step was taken, under each shortening of its lineage."""
        totals = np.bincount(self._step, self.values(rules)[self._rule]).tolist()
        return ((step, total) for step, total in zip(self._steps, totals, strict=True) if total)

    def _add(self, new: Iterable[tuple[int, Rule]], layered: bool) -> None:
        self._steps, rules, steps = dict(self._steps), [], []
        for number, (lineage, children) in new:
            padded = (None, *children)
            for at, child in enumerate(children, 1):
                before, last = padded[max(at - self._memory, 0) : at], at == len(children)
                for depth in range(1, len(lineage) + 1):
                    step = Step(lineage[:depth], before, child, last)
                    steps.append(self._steps.setdefault(step, len(self._steps)))
                    rules.append(number)
        self._rule, self._step = _longer(self._rule, rules), _longer(self._step, steps)


class Index(NamedTuple):
    words: WordIndex
    rules: RuleIndex

    @classmethod
    def empty(cls, settings: Settings) -> Index:
        return cls(WordIndex(settings), RuleIndex(settings.horizontal))

    def covering(self, counts: Counts) -> Index:
        return Index(self.words.covering(counts.words), self.rules.covering(counts.rules))


def _joined(
    old: Mapping[_Key, _Value], new: dict[_Key, _Value], layered: bool
) -> Mapping[_Key, _Value]:
    return ChainMap(new, old) if layered else {**old, **new}  # type: ignore[arg-type]


def _longer(ids: _Ids, more: list[int]) -> _Ids:
    return np.append(ids, np.array(more, np.intp))
