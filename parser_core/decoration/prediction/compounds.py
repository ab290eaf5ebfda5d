"""Lemmas that are joined from parts, as `bus_lijn` is for *buslijnen* and `op_lopen` for *liep op*.

The character that joins them is whichever the treebank's lemmas have and its words lack. A treebank
with no such character gets no such lemmas.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence

from parser_core.decoration.gaps import parents_of
from parser_core.decoration.marks import Mark
from parser_core.decoration.suffixes import functions_of
from parser_core.trees import Tree

_FEWEST = 5
"""A joiner must be in this many lemmas."""
_Entry = tuple[str, str, str]
_Lemmas = dict[Hashable, Counter[str]]


class Compounds:
    """The parts of a lexicon's words, and how often each way of splitting a word is right.

    A word is split into a modifier and a head. The head must be known, alone or as a part.
    """

    def __init__(self, entries: Collection[_Entry]) -> None:
        marks = Counter(
            c for word, _, lemma in entries for c in {*lemma} - {*word} if not c.isalnum()
        )
        self.joiner = next((mark for mark, n in marks.most_common(1) if n >= _FEWEST), "")
        self._heads: _Lemmas = defaultdict(Counter)
        self._modifiers: _Lemmas = defaultdict(Counter)
        self._words: _Lemmas = defaultdict(Counter)
        self._tried: Counter[Hashable] = Counter()
        self._right: Counter[Hashable] = Counter()
        for entry in entries if self.joiner else ():
            self._count(entry, 1)
        for entry in entries if self.joiner else ():  # each is split as if it were a new word
            self._count(entry, -1)
            for way, lemma in self._splits(*entry[:2]):
                self._tried[way] += 1
                self._right[way] += lemma == entry[2]
            self._count(entry, 1)

    def best(self, word: str, tag: str) -> tuple[str, float]:
        """Return the likeliest lemma from parts, and its probability."""
        splits = self._splits(word, tag) if self.joiner else ()
        shares = ((lemma, self._right[way] / (self._tried[way] + 1)) for way, lemma in splits)
        return max(shares, key=lambda pair: pair[1], default=("", 0.0))

    def _count(self, entry: _Entry, times: int) -> None:
        word, tag, lemma = entry[0].lower(), *entry[1:]
        self._heads[word, tag][lemma] += times
        self._words[word][lemma] += times
        first, _, last = lemma.rpartition(self.joiner)
        if first and (cut := word.rfind(last[:3].lower(), max(len(first) - 3, 2))) > 0:
            self._heads[word[cut:], tag][last] += times
            self._modifiers[word[:cut]][first] += times

    def _splits(self, word: str, tag: str) -> Iterator[tuple[Hashable, str]]:
        """Yield a lemma for each place to cut, with what is known of its parts."""
        lower = word.lower()
        for cut in range(2, len(word) - 2):
            if head := _commonest(self._heads, (lower[cut:], tag)):
                start = lower[:cut].removesuffix("-")
                known = (
                    _commonest(self._modifiers, lower[:cut]),
                    _commonest(self._words, start),
                    _commonest(self._words, start[:-1]) if cut > 3 else "",
                    word[: len(start)],
                )
                kind = next(at for at, first in enumerate(known) if first)
                sizes = min(cut, 5), min(len(word) - cut, 6)
                yield (tag, kind, sizes, start != lower[:cut]), known[kind] + self.joiner + head


def _commonest(lemmas: _Lemmas, key: Hashable) -> str:
    own = lemmas.get(key)
    return next((lemma for lemma, count in own.most_common(1) if count), "") if own else ""


def particles(tree: Tree, marks: Sequence[Mark]) -> dict[int, list[tuple[str, str]]]:
    """For each word, list its sister words as a name for the pair's roles and the sister's form."""
    nodes, words = tree.constituents, defaultdict(list)
    for at, parent in enumerate(parents_of(nodes)):
        if nodes[at].is_tag and (role := functions_of(marks[at].suffix)):
            words[parent].append((at, role))
    return {
        at: [
            (
                f"{nodes[at].label}{role} {nodes[other].label}{its}",
                tree.tokens[nodes[other].start].lower(),
            )
            for other, its in sisters
            if other != at
        ]
        for sisters in words.values()
        for at, role in sisters
    }
