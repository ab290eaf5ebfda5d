"""Lemmas from a lexicon, and for new words from the edit scripts of words that end alike.

Each level of evidence is mixed with the next coarser one by Witten and Bell's (1991) rule.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os.path import commonprefix
from typing import NamedTuple

_LONGEST_ENDING = 5
_KNOWN_LEMMA = 8.0
"""How much likelier a script is if it leads to a lemma that the lexicon has."""
_MOST_SCRIPTS = 20
_MOST_REMEMBERED = 50_000


class Script(NamedTuple):
    """Put the word in lower case or not, take `old` off its end, and add `new`."""

    lower: bool
    old: str
    new: str

    @classmethod
    def between(cls, word: str, lemma: str) -> Script:
        lower = lemma == lemma.lower()
        word = word.lower() if lower else word
        same = len(commonprefix([word, lemma]))  # noqa: RUF071 (these are words, not paths)
        return cls(lower, word[same:], lemma[same:])

    def applied(self, word: str) -> str:
        """Nothing, if it does not fit the word."""
        word = word.lower() if self.lower else word
        return word.removesuffix(self.old) + self.new if word.endswith(self.old) else ""


@dataclass(frozen=True, eq=False)
class Lemmatiser:
    """`counts` are by word, tag and lemma, the latest last. No lemma is written as ""."""

    counts: Mapping[tuple[str, str, str], int] = field(default_factory=dict)

    def learning(self, seen: Iterable[tuple[str, str, str]]) -> Lemmatiser:
        counts = dict(self.counts)
        for key in seen:
            counts[key] = counts.pop(key, 0) + 1
        return Lemmatiser(counts) if counts else self

    def ranked(self, word: str, tag: str) -> list[tuple[str, float]]:
        """What is missing from 1 is the probability of a lemma that it cannot think of."""
        if (found := self._remembered.get((word, tag))) is None:
            if len(self._remembered) > _MOST_REMEMBERED:
                self._remembered.clear()
            found = self._remembered[word, tag] = self._ranked(word, tag)
        return found

    def _ranked(self, word: str, tag: str) -> list[tuple[str, float]]:
        found: dict[str, float] = {}
        lower = word.lower()
        for length in range(min(len(lower), _LONGEST_ENDING) + 1):
            votes: dict[str, float] = defaultdict(float)
            for script, count in self._scripts.get((tag, lower[len(lower) - length :]), ()):
                if not script or script.applied(word):
                    votes[script.applied(word) if script else ""] += count
            found = _mixed(votes, found, 2.0)
        boosted = {
            one: p * (_KNOWN_LEMMA if one in self._lemmas else 1) for one, p in found.items()
        }
        total = sum(boosted.values()) + 1 - sum(found.values())
        found = {lemma: share / total for lemma, share in boosted.items()}
        found = _mixed(self._lexicon.get((lower, None), {}), found, 0.5)
        found = _mixed(self._lexicon.get((lower, tag), {}), found, 0.3)
        return sorted(found.items(), key=lambda pair: -pair[1])

    @cached_property
    def _remembered(self) -> dict[tuple[str, str], list[tuple[str, float]]]:
        return {}

    @cached_property
    def _lemmas(self) -> set[str]:
        return {lemma for _, _, lemma in self.counts if lemma}

    @cached_property
    def _lexicon(self) -> dict[tuple[str, str | None], dict[str, float]]:
        """The later of two that are as frequent wins, since it may be a correction."""
        lexicon: dict[tuple[str, str | None], dict[str, float]] = {}
        for age, ((word, tag, lemma), count) in enumerate(self.counts.items()):
            for key in ((word.lower(), tag), (word.lower(), None)):
                votes = lexicon.setdefault(key, {})
                votes[lemma] = votes.get(lemma, 0) + count + 0.01 * age / len(self.counts)
        return lexicon

    @cached_property
    def _scripts(self) -> dict[tuple[str, str], list[tuple[Script | None, int]]]:
        """By tag and ending. Each word counts once, since new words are like rare ones."""
        seen: Counter[tuple[str, str, Script | None]] = Counter()
        for word, tag, lemma in self.counts:
            script, lower = Script.between(word, lemma) if lemma else None, word.lower()
            lengths = range(min(len(lower), _LONGEST_ENDING) + 1)
            seen.update([(tag, lower[len(lower) - length :], script) for length in lengths])
        scripts: dict[tuple[str, str], list[tuple[Script | None, int]]] = {}
        for (tag, ending, script), count in seen.most_common():
            if len(own := scripts.setdefault((tag, ending), [])) < _MOST_SCRIPTS:
                own.append((script, count))
        return scripts


def _mixed(
    votes: Mapping[str, float], coarser: dict[str, float], novelty: float
) -> dict[str, float]:
    if not votes:
        return coarser
    unseen = novelty * len(votes)
    total = sum(votes.values()) + unseen
    mixed = {lemma: share * unseen / total for lemma, share in coarser.items()}
    for lemma, count in votes.items():
        mixed[lemma] = mixed.get(lemma, 0) + count / total
    return mixed
