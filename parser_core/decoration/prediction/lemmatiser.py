"""Lemmas from a lexicon, and for new words from words that end alike or have the same stem.

Each level of evidence is mixed with the next coarser one by Witten and Bell's (1991) rule. A young
treebank has seen most tags only a few times, so related tags lend their evidence. By a habit of
nearly all tag sets, those are the tags that begin alike.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from os.path import commonprefix
from typing import Any, NamedTuple

from parser_core.decoration.marks import decoration_of
from parser_core.decoration.prediction.compounds import Compounds, particles
from parser_core.decoration.prediction.loglinear import checked_count
from parser_core.trees import Tree, check_tokens

_LONGEST_ENDING, _CAPITALS = 5, 3
_KIN_WEIGHTS = (1.0, 0.3, 0.1, 0.02)
"""What a word's script counts for, by how near its tag is in the order of `_kin`."""
_MOST_LENT = 5
"""Related tags lend no more evidence than so many words would give."""
_KNOWN_LEMMA, _KNOWN_ELSEWHERE = 20.0, 2.0
"""How much likelier a lemma is if the lexicon has it with a related tag, or with any other."""
_SAME_STEM, _SHARPNESS = 0.2, 6
"""A known word with the same consonants offers its lemma: this, times their likeness ** that."""
_AS_IT_IS, _UNTHOUGHT_OF = 0.5, 0.05
"""With no evidence, the weights of the word as its own lemma, and of one that nothing suggests."""
_SMALL_LEXICON = 3000
"""Past this many entries a like word counts for ever less, since more are alike by chance."""
_AGAINST_COMPOUNDS = 0.5
"""A split into known parts has the first word, so what else is suggested counts only this much."""
_MOST_SCRIPTS, _MOST_OF_A_STEM = 20, 20
_MOST_REMEMBERED = 50_000
_VOWELS = re.compile("[aeiouyæøœıаеиоуыэюяαεηιουω]")

_Entry = tuple[str, str, str]
"""A word, its tag and its lemma."""
_Ranked = list[tuple[str, float]]


class Script(NamedTuple):
    """How a word becomes its lemma: it may be lower-cased, loses `old` and gains `new`."""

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
        """Return the lemma, or "" if the script does not fit the word."""
        word = word.lower() if self.lower else word
        return word.removesuffix(self.old) + self.new if word.endswith(self.old) else ""


@dataclass(frozen=True, eq=False)
class Lemmatiser:
    """The model of the lemma layer.

    `counts` are by word, tag and lemma, with the latest last. A word with no lemma has "".
    `base` is one that it has grown from, whose index it shares. `pairs` counts, by the roles of
    a word and its sister, the character with which the sister began the word's lemma, or none.
    """

    counts: Mapping[_Entry, int] = field(default_factory=dict)
    base: Lemmatiser | None = None
    pairs: Mapping[tuple[str, str], int] = field(default_factory=dict)

    def learning(self, trees: Sequence[Tree], replayed: Sequence[Tree] = ()) -> Lemmatiser:
        """Learn from the trees that have any lemma at all."""
        entries, pairs = [], Counter[tuple[str, str]]()
        for tree in trees:
            decoration = decoration_of(tree)
            lemmas = decoration.lemmas
            sisters = particles(tree, decoration.marks) if lemmas else {}
            for at, (node, lemma) in enumerate(zip(tree.constituents, lemmas, strict=False)):
                word, lemma = tree.tokens[node.start], lemma or ""
                for roles, particle in sisters.get(at, ()):
                    joiner = lemma[len(particle) :][:1] if lemma.startswith(particle) else ""
                    if joiner.isalnum() or word.lower().startswith(particle):
                        joiner = ""
                    pairs[roles, joiner] += 1
                    lemma = lemma[len(particle) + 1 :] if joiner else lemma
                entries += [(word, node.label, lemma)] * node.is_tag
        joined = {roles for roles, joiner in (*self.pairs, *pairs) if joiner}
        pairs = Counter({pair: count for pair, count in pairs.items() if pair[0] in joined})
        counted = self.counting(entries)
        return replace(counted, pairs=pairs + Counter(self.pairs)) if pairs else counted

    def to_json(self, base: Lemmatiser) -> Any:
        counts = {} if self is base else self.counts
        rows = [(*key, n) for key, n in counts.items() if base.counts.get(key) != n]
        pairs = [(*pair, n) for pair, n in self.pairs.items()]
        return {"words": rows, "pairs": pairs} if pairs else rows

    def with_json(self, stored: Any) -> Lemmatiser:
        if not stored:
            return self
        counts, pairs = dict(self.counts), self.pairs
        if isinstance(stored, dict):
            pairs = {(str(a), str(b)): checked_count(n) for a, b, n in stored["pairs"]}
            stored = stored["words"]
        for word, tag, lemma, count in stored:
            check_tokens([word, tag, word if lemma == "" else lemma])
            counts.pop((word, tag, lemma), None)
            counts[word, tag, lemma] = checked_count(count)
        return Lemmatiser(counts, self._shared, pairs)

    def counting(self, seen: Iterable[_Entry]) -> Lemmatiser:
        if not (seen := list(seen)):
            return self
        counts = dict(self.counts)
        for key in seen:
            counts[key] = counts.pop(key, 0) + 1
        return Lemmatiser(counts, self._shared, self.pairs)

    def ranked(self, word: str, tag: str) -> list[tuple[str, float]]:
        """Return lemmas with their probabilities. The remainder is for those it cannot think of."""
        if (found := self._remembered.get((word, tag))) is None:
            if len(self._remembered) > _MOST_REMEMBERED:
                self._remembered.clear()
            found = self._remembered[word, tag] = self._ranked(word, tag)
        return found

    def with_particle(self, ranked: _Ranked, sisters: Iterable[tuple[str, str]]) -> _Ranked:
        """Put a sister before each of a word's lemmas, as often as such sisters have been."""
        for roles, particle in sisters:
            seen = {joiner: n for (own, joiner), n in self.pairs.items() if own == roles}
            if joiner := max(filter(None, seen), key=seen.__getitem__, default=""):
                share = seen[joiner] / (sum(seen.values()) + 0.5)
                both = [(particle + joiner + lemma, p * share) for lemma, p in ranked if lemma]
                both += [(lemma, p * (1 - share)) for lemma, p in ranked]
                ranked = sorted(both, key=lambda pair: -pair[1])
        return ranked

    def _ranked(self, word: str, tag: str) -> list[tuple[str, float]]:
        lower, family = word.lower(), _kin(tag)[2]
        found = self._by_ending(word, tag)
        weight = _SAME_STEM * min(_SMALL_LEXICON / max(len(self.counts), 1), 1)
        for lemma, likeness in self._by_stem(lower, family).items():
            found[lemma] = found.get(lemma, 0) + weight * likeness**_SHARPNESS
        found = {lemma: p * self._familiarity(lemma, family) for lemma, p in found.items()}
        total = sum(found.values()) + _UNTHOUGHT_OF
        found = {lemma: share / total for lemma, share in found.items()}
        compound, share = self._compounds.best(word, tag)
        if share:
            found = _mixed({compound: share}, found, (1 - share) * _AGAINST_COMPOUNDS)
        entries = [entry for index in self._indexes for entry in index.words.get(lower, ())]
        for kin, novelty in (("", 2.0), (family, 0.5), (tag, 0.3)):
            votes: dict[str, float] = defaultdict(float)
            for entry in (one for one in entries if kin in _kin(one[1])):
                # The later wins a tie, since it may be a correction.
                votes[entry[2]] += self.counts[entry] + 0.01 * self._ages[entry] / len(self.counts)
            found = _mixed(votes, found, novelty * len(votes))
        return sorted(found.items(), key=lambda pair: -pair[1])

    def _by_ending(self, word: str, tag: str) -> dict[str, float]:
        """Apply the scripts of known words, trusting most those that share the longest ending."""
        bare = sum(index.bare for index in self._indexes) / max(len(self.counts), 1)
        found = {word.lower(): _AS_IT_IS * (1 - bare)} | ({"": bare} if bare else {})
        for ending in _endings(word):
            votes: dict[str, float] = defaultdict(float)
            for kin, weight in zip(_kin(tag), _KIN_WEIGHTS, strict=True):
                own: Counter[str] = Counter()
                for index in self._indexes:
                    for script, count in index.scripts.get((kin, ending), ()):
                        if not script or script.applied(word):
                            own[script.applied(word) if script else ""] += count
                lent = 1 if kin == tag else _MOST_LENT / max(own.total(), _MOST_LENT)
                for lemma, count in own.items():
                    votes[lemma] += weight * lent * count
            found = _mixed(votes, found, 2.0 * max(sum(n >= 1 for n in votes.values()), 1))
        return found

    def _by_stem(self, word: str, family: str) -> dict[str, float]:
        """Return the lemmas of known words with much the same consonants, by their likeness."""
        found: dict[str, float] = {}
        for stem in _stems(word, 2):
            for index in self._indexes:
                for form, lemma in [*index.stems.get((family, stem), ())][-_MOST_OF_A_STEM:]:
                    likeness = SequenceMatcher(None, word, form).ratio()
                    found[lemma] = max(found.get(lemma, 0), likeness)
        return found

    def _familiarity(self, lemma: str, family: str) -> float:
        families = {one for index in self._indexes for one in index.lemmas.get(lemma, ())}
        return _KNOWN_LEMMA if family in families else _KNOWN_ELSEWHERE if families else 1.0

    @property
    def _shared(self) -> Lemmatiser | None:
        """The lemmatiser whose index the next one can share."""
        return self.base or (self if self.counts else None)

    @cached_property
    def _compounds(self) -> Compounds:
        """The parts of the lexicon's words.

        Counting is slow, so a lemmatiser that has grown little uses its base's.
        """
        if self.base and 5 * len(self.base.counts) > 4 * len(self.counts):
            return self.base._compounds
        return Compounds(self.counts)

    @cached_property
    def _remembered(self) -> dict[tuple[str, str], list[tuple[str, float]]]:
        return {}

    @cached_property
    def _ages(self) -> dict[_Entry, int]:
        return dict(zip(self.counts, range(len(self.counts)), strict=True))

    @cached_property
    def _indexes(self) -> tuple[_Index, ...]:
        if not self.base:
            return (_Index(self.counts),)
        return *self.base._indexes, _Index(
            key for key in self.counts if key not in self.base.counts
        )


class _Index:
    """Ways to look up entries. Each counts once, because new words are like rare ones."""

    def __init__(self, entries: Iterable[_Entry]) -> None:
        self.words: dict[str, list[_Entry]] = defaultdict(list)
        self.lemmas: dict[str, set[str]] = defaultdict(set)  # the families of their tags
        self.stems: dict[tuple[str, str], dict[tuple[str, str], None]] = defaultdict(dict)
        self.scripts: dict[tuple[str, str], list[tuple[Script | None, int]]] = defaultdict(list)
        self.bare = 0  # the number of entries with no lemma
        seen: Counter[tuple[str, str, Script | None]] = Counter()
        for word, tag, lemma in entries:
            self.bare += not lemma
            self.words[word.lower()].append((word, tag, lemma))
            script, kin = Script.between(word, lemma) if lemma else None, _kin(tag)
            seen.update([(one, ending, script) for ending in _endings(word) for one in kin])
            for form in (word.lower(), lemma.lower()) if lemma else ():
                self.lemmas[lemma].add(kin[2])
                for stem in _stems(form, 1):
                    self.stems[kin[2], stem][form, lemma] = None
        for (tag, ending, script), count in seen.most_common():
            if len(own := self.scripts[tag, ending]) < _MOST_SCRIPTS:
                own.append((script, count))


@lru_cache(maxsize=5000)
def _kin(tag: str) -> tuple[str, str, str, str]:
    """Name ever wider groups: the tag, its first part, its *family* by first letter, and all."""
    return tag, re.split(r"\W", tag)[0] + " part", tag[:1] + " family", ""


def _endings(word: str) -> list[str]:
    """List ever narrower classes of words: by ending, and then among capitalised words alone."""
    lower = word.lower()
    endings = [lower[len(lower) - n :] for n in range(min(len(lower), _LONGEST_ENDING) + 1)]
    return endings + [f"A {ending}" for ending in endings[:_CAPITALS] if word != lower]


def _stems(word: str, most_cut: int) -> list[str]:
    """Return the word's consonants, and those less the last few. Inflection changes them least."""
    letters = "".join(filter(str.isalpha, unicodedata.normalize("NFD", word)))
    stem = re.sub(r"(.)\1", r"\1", _VOWELS.sub("", letters))
    return [stem[: len(stem) - cut] for cut in range(most_cut + 1) if len(stem) - cut > (cut > 0)]


def _mixed(
    votes: Mapping[str, float], coarser: dict[str, float], unseen: float
) -> dict[str, float]:
    if not votes:
        return coarser
    total = sum(votes.values()) + unseen
    mixed = {lemma: share * unseen / total for lemma, share in coarser.items()}
    for lemma, count in votes.items():
        mixed[lemma] = mixed.get(lemma, 0) + count / total
    return mixed
