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
    indices_in,
    joined_comments,
    node_layers,
    renumber,
    with_trace_index,
)
from parser_core.formats import Entry, Node, descendants
from parser_core.review.alignment import pair_nodes, shared_gaps, token_spans
from parser_core.review.facts import own_indices, wrapped
from parser_core.trees import Constituent, Span, few_words

Sides = tuple[Sequence[Node], Sequence[Node]]


class Difference(NamedTuple):
    """One place at which two trees differ.

    `kind` is "label", "tag", "words", "brackets" or "empty". `parents` hold the `sides`.
    """

    kind: str
    sides: Sides
    parents: tuple[Node, Node]


class Comparison:
    """The differences between two trees of one sentence.

    Side 0 is the first tree, and side 1 the second. Comments are kept, and never differ.
    """

    def __init__(self, first: Entry, second: Entry) -> None:
        self.entries = wrapped(first), wrapped(second)
        self._bare = not first.root.is_wrapper
        self._tokens = first.tokens(), second.tokens()
        self._spans = token_spans(self.entries[0].root), token_spans(self.entries[1].root)
        self._gaps = shared_gaps(*self._tokens)
        a, b = (entry.root for entry in self.entries)
        self._is_indivisible = _cross_differently(first, second)
        self._pairs = {a: b} if self._is_indivisible else pair_nodes(*self._spans, self._gaps)
        self._firsts = {b: a for a, b in self._pairs.items()} | {a: a for a in self._pairs}
        self._share_indices()
        self._share_ids()
        self._runs = {a: list(self._cut(a, b)) for a, b in self._pairs.items()}
        self.differences = sorted(self._find(), key=self._place)

    def merge(self, choices: Sequence[int]) -> tuple[Entry, list[Constituent]]:
        """Return the tree with the chosen side of each difference, and the constituents that both
        had.
        """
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
                comment = joined_comments(a.comment, b.comment)
                made = replace(b if id(a) in second else a, children=[], comment=comment)
                below = [child for run in self._runs[a] for child in run[id(run) in second]]
                agreed += [made] if a.label == b.label and parent is not holder else []
            parent.children.append(made)
            pending += [(child, made) for child in reversed(below)]
        (root,) = holder.children
        spans = token_spans(root)
        pinned = [Constituent(node.label, *spans[node], node.word is not None) for node in agreed]
        root = root.children[0] if self._bare and len(root.children) == 1 else root
        comment = joined_comments(*(entry.comment for entry in self.entries))
        frame = self.entries[self._is_indivisible and any(choices)]
        return replace(frame, root=root, text="", comment=comment), pinned

    def marked(self, difference: Difference, side: int) -> list[Node]:
        """Return the nodes that make up one side of a difference."""
        if self._is_own(difference):
            return list(difference.sides[side])
        pending, found = list(difference.sides[side]), []
        while pending:
            if (node := pending.pop()) not in self._firsts:
                found.append(node)
                pending += node.children
        return found

    def excerpt(self, difference: Difference, side: int) -> list[Node]:
        """Return one side of a difference, with whatever is not at issue cut down to its words."""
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
        """Return the tokens that one side covers, or its gap if that side has nothing."""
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
        """Cut two nodes' children into runs, at every gap where both have an edge."""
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
        for own, others in (map(own_indices, pair) for pair in pairs):
            for a, b in zip(own, others, strict=False):
                if a not in numbers.values():
                    numbers.setdefault(b, a)
        unused = (number for number in count(1) if number not in {*ours, *theirs})
        for b in theirs:
            if b not in numbers:
                numbers[b] = next(unused) if b in ours else b
        renumber(second, numbers)

    def _share_ids(self) -> None:
        """Rename the phrases that secondary edges lead to, so that a pair of them has one id."""
        ours, theirs = self._spans
        if not any(node.edges for node in (*ours, *theirs)):
            return
        own = {node.id for node in ours}
        taken = own | {node.id for node in theirs}
        unused = (name for number in count(1) if (name := f"p{number}") not in taken)
        renamed = {}
        for b in theirs:
            a = self._firsts.get(b)
            name = (a and a.id) or (next(unused) if b.id and b.id in own else b.id)
            renamed[b.id], b.id = name, name
            if a:
                a.id = name
        for b in theirs:
            b.edges = tuple(e._replace(parent=renamed.get(e.parent, e.parent)) for e in b.edges)

    def _empties(self, side: int) -> dict[object, list[Node]]:
        """Group one side's empty nodes by their place in the second's tokens, their label and their
        word.
        """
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
    return few_words([node.word for node in descendants(phrase) if node.word and not node.empty])


def _content(node: Node) -> object:
    return node.label, node.word, [layer.compared(layer.of(node)) for layer in node_layers()]


def _shapes(nodes: Sequence[Node]) -> list[object]:
    return [(_content(node), len(node.children)) for node in nodes]
