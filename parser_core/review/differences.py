"""Two trees of one sentence, as what they agree on and differences that can be settled singly.

Nodes over the same words are paired. A difference is then what one pair says of itself, or a run of
one pair's children down to the next paired nodes. Both sides of a run hang on the same node and
hold the same pairs, so every mixture of sides is a tree. That fails where branches cross in
different ways, since a mixture could lose words or repeat them: such trees are one difference.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from parser_core.decoration import (
    PARENT,
    indices_in,
    indices_of,
    renumbered,
    trace_index,
    with_trace_index,
)
from parser_core.formats import Entry, Node, copy_of, descendants
from parser_core.review.alignment import pair_nodes, shared_gaps, token_spans
from parser_core.trees import Constituent, Span

Sides = tuple[Sequence[Node], Sequence[Node]]


class Difference(NamedTuple):
    """`kind` is "label", "tag", "words", "brackets" or "empty". `parents` hold the `sides`."""

    kind: str
    sides: Sides
    parents: tuple[Node, Node]


class Comparison:
    """Side 0 is the first tree, and side 1 the second. Comments are kept, and never differ."""

    def __init__(self, first: Entry, second: Entry) -> None:
        self.entries = _wrapped(first), _wrapped(second)
        self._bare = not first.root.is_wrapper
        self._tokens = first.tokens(), second.tokens()
        self._spans = token_spans(self.entries[0].root), token_spans(self.entries[1].root)
        self._gaps = shared_gaps(*self._tokens)
        a, b = (entry.root for entry in self.entries)
        self._is_indivisible = _cross_differently(first, second)
        self._pairs = {a: b} if self._is_indivisible else pair_nodes(*self._spans, self._gaps)
        self._firsts = {b: a for a, b in self._pairs.items()} | {a: a for a in self._pairs}
        self._share_indices()
        self._runs = {a: list(self._cut(a, b)) for a, b in self._pairs.items()}
        self.differences = sorted(self._find(), key=self._place)

    def merge(self, choices: Sequence[int]) -> tuple[Entry, list[Constituent]]:
        """The tree with the chosen side of each difference, and the constituents that both had."""
        taken = zip(self.differences, choices, strict=True)
        second = {id(one.sides) for one, side in taken if side}
        second |= {id(one.sides[0][0]) for one in self._own() if id(one.sides) in second}
        holder, agreed = Node(), []
        pending = [(self.entries[0].root, holder)]
        while pending:
            node, parent = pending.pop()
            below: Sequence[Node] = node.children
            made = replace(node, children=[])
            if a := self._firsts.get(node):
                b = self._pairs[a]
                comment = _joined(a.comment, b.comment)
                made = replace(b if id(a) in second else a, children=[], comment=comment)
                below = [child for run in self._runs[a] for child in run[id(run) in second]]
                agreed += [made] if a.label == b.label and parent is not holder else []
            parent.children.append(made)
            pending += [(child, made) for child in reversed(below)]
        (root,) = holder.children
        spans = token_spans(root)
        pinned = [Constituent(node.label, *spans[node], node.word is not None) for node in agreed]
        root = root.children[0] if self._bare and len(root.children) == 1 else root
        comment = _joined(*(entry.comment for entry in self.entries))
        frame = self.entries[self._is_indivisible and any(choices)]
        return replace(frame, root=root, text="", comment=comment), pinned

    def marked(self, difference: Difference, side: int) -> list[Node]:
        """The nodes that make up one side of a difference."""
        if self._is_own(difference):
            return list(difference.sides[side])
        pending, found = list(difference.sides[side]), []
        while pending:
            if (node := pending.pop()) not in self._firsts:
                found.append(node)
                pending += node.children
        return found

    def excerpt(self, difference: Difference, side: int) -> list[Node]:
        """That side, with what is not at issue cut down to its words."""
        top = Node()
        pending = [(node, top) for node in reversed(difference.sides[side])]
        while pending:
            node, above = pending.pop()
            made = replace(node, children=[], comment="")
            if node.word is None and node in self._firsts:
                made.word = _words(node)
            else:
                pending += [(child, made) for child in reversed(node.children)]
            above.children.append(made)
        return top.children

    def span(self, difference: Difference, side: int) -> Span:
        """In that side's tokens. Where it has nothing, the gap in which the other has something."""
        if own := difference.sides[side]:
            return self._spans[side][own[0]][0], self._spans[side][own[-1]][1]
        gaps = self._gaps if side else {b: a for a, b in self._gaps.items()}
        gap = gaps[self.span(difference, 1 - side)[0]]
        return gap, gap

    def _own(self) -> Iterator[Difference]:
        return filter(self._is_own, self.differences)

    def _is_own(self, difference: Difference) -> bool:
        return self._is_pair(difference.sides)

    def _is_pair(self, sides: Sides) -> bool:
        return [self._pairs.get(node) for node in sides[0]] == list(sides[1]) and len(sides[0]) == 1

    def _find(self) -> Iterator[Difference]:
        parents = [{c: node for node in spans for c in node.children} for spans in self._spans]
        for a, b in self._pairs.items():
            if a in parents[0] and _content(a) != _content(b):
                kind = "label" if a.word is None else "tag" if a.word == b.word else "words"
                yield Difference(kind, ([a], [b]), (parents[0][a], parents[1][b]))
            for run in self._runs[a]:
                if self._is_pair(run):
                    continue
                ours, theirs = ([n for top in side for n in descendants(top)] for side in run)
                words = [[n.word for n in own if n.word and not n.empty] for own in (ours, theirs)]
                if self._is_indivisible:
                    yield Difference("brackets", run, (a, b))
                elif words[0]:
                    yield Difference("brackets" if words[0] == words[1] else "words", run, (a, b))
                elif _shapes(ours) != _shapes(theirs):
                    yield Difference("empty", run, (a, b))

    def _cut(self, a: Node, b: Node) -> Iterator[Sides]:
        """The children, cut at every gap where both sides have an edge."""
        if self._is_indivisible:
            return iter([(a.children, b.children)])
        edges = {edge for child in b.children for edge in self._spans[1][child]}
        own = sorted({edge for child in a.children for edge in self._spans[0][child]})
        cuts = [edge for edge in own if self._gaps.get(edge) in edges]
        runs: dict[tuple[int, bool], tuple[list[Node], list[Node]]] = {}
        for side, parent in enumerate((a, b)):
            places = [self._gaps[cut] for cut in cuts] if side else cuts
            for child in parent.children:
                start, end = self._spans[side][child]
                at = bisect_right(places, start) - 1
                runs.setdefault((at, end > places[at]), ([], []))[side].append(child)
        return (runs[key] for key in sorted(runs))

    def _place(self, difference: Difference) -> tuple[int, int]:
        start, end = self.span(difference, 0)
        return start, -end

    def _share_indices(self) -> None:
        """Renumber the second's, so that one number is one link whichever sides are taken."""
        first, second = (entry.root for entry in self.entries)
        numbers: dict[int, int] = {}
        empties = [self._empties(side) for side in (0, 1)]
        pairs = [*self._pairs.items()]
        for key, nodes in empties[0].items():
            pairs += zip(nodes, empties[1].get(key, ()), strict=False)
        ours, theirs = indices_in(first), indices_in(second)
        for own, others in (map(_own_indices, pair) for pair in pairs):
            for a, b in zip(own, others, strict=False):
                if a not in numbers.values():
                    numbers.setdefault(b, a)
        unused = (number for number in count(1) if number not in {*ours, *theirs})
        for b in theirs:
            if b not in numbers:
                numbers[b] = next(unused) if b in ours else b
        for node in descendants(second):
            node.suffix = renumbered(node.suffix, numbers)
            if node.empty and (index := trace_index(node.word or "")) in numbers:
                node.word = with_trace_index(node.word or "", numbers[index])

    def _empties(self, side: int) -> dict[object, list[Node]]:
        """By where they stand in the second's tokens, and what they are but for their indices."""
        found: dict[object, list[Node]] = {}
        for node, (start, end) in self._spans[side].items():
            if start == end:
                gap = start if side else self._gaps.get(start)
                key = gap, node.label, with_trace_index(node.word or "", None)
                found.setdefault(key, []).append(node)
        return found


def _cross_differently(*entries: Entry) -> bool:
    written = [[node for node in descendants(e.root) if node.word is not None] for e in entries]
    first, second = ([(leaf.order, leaf.empty) for leaf in leaves] for leaves in written)
    return first != second and written != [entry.leaves() for entry in entries]


def _words(phrase: Node) -> str:
    words = [node.word for node in descendants(phrase) if node.word and not node.empty]
    return " ".join(words if len(words) <= 4 else [*words[:2], "…", words[-1]])


def _own_indices(node: Node) -> list[int]:
    return indices_in(node) if node.empty else indices_of(node.suffix)


def _wrapped(entry: Entry) -> Entry:
    root = copy_of(entry.root)
    return replace(entry, root=root if root.is_wrapper else Node(children=[root]))


def _content(node: Node) -> object:
    features = {k: v for k, v in (node.extras or {}).items() if k[0] != "." and k != "id"}
    suffix = sorted(node.suffix.split("-"))
    return node.label, suffix, node.word, node.lemma, features, node.extra(PARENT)


def _shapes(nodes: Sequence[Node]) -> list[object]:
    return [(_content(node), len(node.children)) for node in nodes]


def _joined(*comments: str) -> str:
    return " / ".join(dict.fromkeys(filter(None, comments)))
