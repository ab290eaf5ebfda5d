"""Dependencies as a guide.

A phrase is mostly a head with its nearer dependents on each side, or a run of its dependents.
Treebanks differ over where punctuation goes, so it is left out of that, and offered at the edges.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from parser_core.formats import Conllu, is_punctuation
from parser_core.trees import Cues, InputError, Span

TOP = -1
_MOST_SISTERS = 4
_MOST_MARKS = 2
_PHRASES = {"NP": "NOUN PROPN PRON NUM DET", "VP": "VERB AUX", "AP": "ADJ", "PP": "ADP"}
_PHRASE_OF = {tag: label for label, tags in _PHRASES.items() for tag in tags.split()}
_LINKED = {"NP": "nspumfblo", "VP": "vqwg", "AP": "a", "ADVP": "e"}
_LINKED_PHRASE_OF = {mark: label for label, marks in _LINKED.items() for mark in marks}
"""This gives a phrase label for the subscript of its head in a link dictionary."""

_Sides = tuple[tuple[list[int], list[int]], ...]
"""For each side of a head, these are the dependents taken and those left out, nearest first."""


class Dependencies(NamedTuple):
    """A sentence's dependencies, with a value for every token in each field.

    `classes` are coarse tags, such as those of Universal Dependencies.
    """

    heads: tuple[int, ...]  # a token's position, or TOP
    relations: tuple[str, ...]
    tags: tuple[str | None, ...]
    classes: tuple[str, ...]
    features: tuple[str, ...]
    kind: str = "dependencies"

    @classmethod
    def of(cls, sentence: Conllu) -> Dependencies | None:
        """Take the dependencies of a CoNLL-U sentence, or return None if no word has a head."""
        words = sentence.words
        if not sentence.has_heads:
            return None
        places = {word.number: at for at, word in enumerate(words)}
        return cls(
            tuple(places.get(word.head, TOP) for word in words),
            tuple(word.relation for word in words),
            tuple(word.label for word in words),
            tuple(word.tag if word.universal == "_" else word.universal for word in words),
            tuple(word.features for word in words),
        )

    @classmethod
    def of_links(
        cls, heads: Sequence[int], links: Sequence[str], classes: Sequence[str]
    ) -> Dependencies:
        """Make dependencies from a linkage. They have no tags, and their weights are learnt
        apart."""
        size = len(heads)
        return cls(
            tuple(heads), tuple(links), (None,) * size, tuple(classes), ("",) * size, "links"
        )

    def cues(self, tokens: Sequence[str]) -> Cues:
        if len(tokens) != len(self.heads):
            raise InputError(f"There are {len(self.heads)} heads for {len(tokens)} tokens.")
        marks = [*map(is_punctuation, tokens)]
        whole, words = (
            _Projective(self.heads, [False] * len(tokens)),
            _Projective(self.heads, marks),
        )
        spans: dict[Span, list[str]] = {}
        for (start, end), facts in self._shapes(words, tokens):
            for span, edges in _with_marks(start, end, tokens, marks, self.heads):
                spans[span] = [*facts, *edges, f"{facts[0]} {edges[0]}", f"{facts[1]} {edges[1]}"]
        phrases = [
            (self._phrase_label(head), *whole.extents[head])
            for head in whole.top_down
            if whole.dependents[head]
        ]
        firm = frozenset(words.extents[head] for head in words.top_down)
        by_word = [self._of_word(at, words, tokens) for at in range(len(tokens))]
        return Cues(self.kind, phrases, self.tags, firm, spans, by_word)

    def _phrase_label(self, head: int) -> str:
        if self.kind == "links":
            return _LINKED_PHRASE_OF.get(self.classes[head], "XP")
        name = "".join(filter(str.isalnum, self.classes[head]))[:20] or "X"
        return _PHRASE_OF.get(name, f"{name}P")

    def _shapes(
        self, nested: _Projective, tokens: Sequence[str]
    ) -> Iterator[tuple[Span, list[str]]]:
        extents, relations = nested.extents, self.relations
        for head in nested.top_down:
            own = nested.dependents[head]
            left, right = [one for one in own if one < head][::-1], [o for o in own if o > head]
            for before, after in product(range(len(left) + 1), range(len(right) + 1)):
                start = extents[left[before - 1]][0] if before else head
                end = extents[right[after - 1]][1] if after else head + 1
                sides = (left[:before], left[before:]), (right[:after], right[after:])
                facts = self._of_core(head, sides, nested, tokens)
                facts += self._of_neighbours(head, sides, nested, tokens)
                yield (start, end), facts + self._of_edges(head, start, end, nested, tokens)
            for side in (left[::-1], right):
                for first, size in product(range(len(side)), range(2, _MOST_SISTERS + 1)):
                    if len(run := side[first : first + size]) == size:
                        names = " ".join(relations[one] for one in run)
                        facts = [f"sisters {run[0] < head}", f"run {names}"]
                        facts += [f"from {relations[run[0]]}", f"to {relations[run[-1]]}"]
                        yield (extents[run[0]][0], extents[run[-1]][1]), facts

    def _of_core(
        self, head: int, sides: _Sides, nested: _Projective, tokens: Sequence[str]
    ) -> list[str]:
        relations, kind, tag = self.relations, self.classes[head], self.tags[head]
        first, last = (relations[taken[-1]] if taken else "" for taken, _ in sides)
        before, after = (relations[rest[0]] if rest else "" for _, rest in sides)
        outer = [self.classes[taken[-1]] if taken else "" for taken, _ in sides]
        shape = f"{bool(before):d}{bool(first):d}{bool(last):d}{bool(after):d}"
        above = self.classes[nested.heads[head]] if nested.heads[head] != TOP else ""
        opener = tokens[sides[0][0][-1]].casefold() if first else ""
        taken = " ".join(sorted({relations[one] for some, _ in sides for one in some}))
        templates = (
            ("shape", shape),
            ("class", kind, shape),
            ("tag", tag, shape),
            ("relation", relations[head], shape),
            ("above", relations[head], above, kind, shape),
            ("word", tokens[head].casefold(), shape),
            ("left", before, first),
            ("right", last, after),
            ("without", before, after),
            ("class left", kind, before, first, bool(after)),
            ("class right", kind, last, after, bool(before)),
            ("class without", kind, before, after),
            ("class ends", kind, first, last, bool(before), bool(after)),
            ("first", first, outer[0], bool(after)),
            ("last", kind, last, outer[1], bool(after)),
            ("opener", opener, first, bool(after)),
            ("role", relations[head], before, first, bool(after)),
            ("taken", taken, bool(after)),
            ("all", kind, before, first, last, after),
        )
        return [" ".join(map(str, one)) for one in templates]

    def _of_neighbours(
        self, head: int, sides: _Sides, nested: _Projective, tokens: Sequence[str]
    ) -> list[str]:
        """List facts about the neighbours' tags and words, which help where relations say
        little."""

        def kind(words: list[int]) -> str:
            start, end = nested.extents[words[0]] if words else (0, 0)
            return f"{self.tags[words[0]]}{'+' * (end - start > 1)}" if words else ""

        first, last = (kind(taken[-1:]) for taken, _ in sides)
        before, after = (kind(rest) for _, rest in sides)
        tag, up, whole = self.tags[head], nested.heads[head], not (before or after)
        above, governor = (self.tags[up], tokens[up].casefold()) if up != TOP else ("", "")
        following = tokens[nested.extents[sides[1][1][0]][0]].casefold() if after else ""
        templates = (
            ("left tags", before, first, bool(after)),
            ("right tags", last, after, bool(before)),
            ("tag before", tag, before, bool(first), bool(after)),
            ("tag after", tag, after, bool(last), bool(before)),
            ("tag first", tag, first, bool(after)),
            ("tag last", tag, last, bool(after), bool(before)),
            ("under", above, up < head, whole, bool(first or last)),
            ("tag under", tag, above, up < head, whole),
            ("governor", governor, whole),
            ("following", following, bool(last)),
            ("ending", tokens[head][-2:], whole),
        )
        return [" ".join(map(str, one)) for one in templates]

    def _of_edges(
        self, head: int, start: int, end: int, nested: _Projective, tokens: Sequence[str]
    ) -> list[str]:
        before, *inside, after = ("", *self.tags, "")[start : end + 2]
        size = f"{end - start == 1} {(start, end) == nested.extents[head]}"
        facts = [f"starts {inside[0]} {size}", f"ends {inside[-1]} {size}"]
        facts += [f"after {before} {inside[0]}", f"before {inside[-1]} {after}"]
        facts += [f"first word {tokens[start].casefold()} {end - start == 1}"]
        facts += [f"sized {name} {size}" for name in (self.relations[head], self.tags[head])]
        own = ((self.relations[one], start <= one < end) for one in nested.dependents[head])
        return facts + [f"with {relation} {is_in}" for relation, is_in in dict.fromkeys(own)]

    def _of_word(self, at: int, nested: _Projective, tokens: Sequence[str]) -> list[str]:
        tag, kind, relation = self.tags[at], self.classes[at], self.relations[at]
        facts = [f"tag {tag}", f"class {kind}", f"role {kind} {relation}"]
        facts += [f"features {kind} {self.features[at]}", f"end {kind} {tokens[at][-2:]}"]
        return facts + [f"has {kind} {self.relations[one]}" for one in nested.dependents[at][:4]]


class _Projective:
    """Projective dependencies over the tokens that are not `skipped`.

    An arc that would cross another is lifted to its head's head, and a cycle is cut.
    """

    def __init__(self, heads: Sequence[int], skipped: Sequence[bool]) -> None:
        kept = [at for at in range(len(heads)) if not skipped[at]]
        self.heads = own = [head if 0 <= head < len(heads) else TOP for head in heads]
        for at in range(len(own)):
            if at in self._ancestors(at):
                own[at] = TOP
        for at in kept:
            own[at] = next((one for one in self._ancestors(at) if not skipped[one]), TOP)
        while lifted := self._crossing(kept):
            own[lifted[0]] = own[own[lifted[0]]]
        self.dependents: dict[int, list[int]] = defaultdict(list)
        for at in kept:
            self.dependents[own[at]].append(at)
        self.top_down = [*self.dependents[TOP]]
        for at in self.top_down:
            self.top_down += self.dependents[at]
        self.extents: dict[int, Span] = {}
        for at in reversed(self.top_down):
            parts = [(at, at + 1), *(self.extents[one] for one in self.dependents[at])]
            self.extents[at] = min(parts)[0], max(parts)[1]

    def _ancestors(self, at: int) -> Iterator[int]:
        for _ in self.heads:
            if (at := self.heads[at]) == TOP:
                return
            yield at

    def _crossing(self, kept: list[int]) -> list[int]:
        """List the words whose arcs pass over a word outside their head's subtree, shortest
        first."""
        under, every = defaultdict[int, int](int), sum(1 << at for at in kept)
        for at in kept:
            for above in self._ancestors(at):
                under[above] |= 1 << at
        arcs = [(*sorted((at, self.heads[at])), at) for at in kept if self.heads[at] != TOP]
        return [
            at
            for low, high, at in sorted(arcs, key=lambda arc: arc[1] - arc[0])
            if ((1 << high) - (2 << low)) & every & ~under[self.heads[at]]
        ]


def _with_marks(
    start: int, end: int, tokens: Sequence[str], marks: list[bool], heads: Sequence[int]
) -> Iterator[tuple[Span, list[str]]]:
    """Yield the span, and its extensions over nearby punctuation, with facts about their edges."""

    def mark(at: int) -> str:
        return "end" if not 0 <= at < len(tokens) else tokens[at] if marks[at] else ""

    for left, right in product(range(_MOST_MARKS + 1), repeat=2):
        first, stop = start - left, end + right
        if first >= 0 and stop <= len(tokens) and all(marks[first:start] + marks[end:stop]):
            inner = " ".join([*tokens[first:start], "…", *tokens[end:stop]])
            edges = [f"adds {left} {right}", f"marks {inner}"]
            added = {start <= heads[at] < end for at in (*range(first, start), *range(end, stop))}
            beside = [
                0 <= at < len(tokens) and marks[at] and start <= heads[at] < end
                for at in (first - 1, stop)
            ]
            edges += [
                f"own marks {False not in added} {any(beside)}",
                f"own {sorted(added)} {beside}",
            ]
            yield (first, stop), [*edges, f"between {mark(first - 1)} {inner} {mark(stop)}"]
