"""What crossings and secondary edges share: each joins a node to a phrase elsewhere in the tree."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from math import prod
from typing import TYPE_CHECKING

from parser_core.decoration.gaps import Gap
from parser_core.decoration.layers.protocol import Columns, Doubt, NodeLayer, Places, Value
from parser_core.decoration.marks import Decoration, Mark
from parser_core.formats import Node
from parser_core.trees import Constituent, InputError, Tree

if TYPE_CHECKING:
    from parser_core.decoration.prediction.decorator import Decorator

Edges = Mapping[tuple[int, int], str]
"""The label of each edge, by the positions of its node and its parent. The root is -1."""


class EdgeLayer(NodeLayer[Value]):
    """A layer of edges. An edge is a proposal for as long as its `key` has a confidence.

    It becomes the annotator's when both its ends are passed, since the later may yet be re-parsed.
    """

    is_learnt = in_agreement = True
    has_one_a_node = False
    """Whether a new edge replaces the node's other."""

    @abstractmethod
    def edges(self, bearers: Sequence[Mark | Node]) -> Edges: ...

    @abstractmethod
    def write(self, marks: list[Mark], at: int, parent: int, label: str) -> None:
        """Set an edge in place, or remove it if the label is empty."""

    @abstractmethod
    def key(self, marks: Sequence[Mark], parent: int) -> str:
        """Return the name under which a mark records a proposal or a choice about an edge."""

    @abstractmethod
    def check(self, tree: Tree, decoration: Decoration, at: int, parent: int, label: str) -> None:
        """Raise an `InputError` if the tree cannot have this edge."""

    def with_edge(
        self, tree: Tree, decoration: Decoration, at: int, parent: int, label: str
    ) -> Decoration:
        """Set or remove an edge as the annotator's own choice."""
        if not -1 <= parent < len(tree.constituents):
            raise InputError(f"There is no position {parent}. Choose a phrase of this tree.")
        self.check(tree, decoration, at, parent, label)
        marks = list(decoration.marks)
        self.write(marks, at, parent, label)
        key = self.key(marks, parent)
        marks[at] = marks[at]._replace(settled=marks[at].settled | {key}).with_confidence(key, None)
        return replace(decoration, marks=tuple(marks))

    def is_open(self, marks: Sequence[Mark], at: int, parent: int) -> bool:
        """Say whether the model may decide on this edge."""
        is_passed = marks[at].is_passed and (parent < 0 or marks[parent].is_passed)
        return not is_passed and marks[at].settled.isdisjoint((self.name, self.key(marks, parent)))

    def settled(
        self, decoration: Decoration, passed: Sequence[int | Gap], empties: int
    ) -> Decoration:
        if not any(self._keys(mark) for mark in decoration.marks):
            return decoration
        marks = list(decoration.marks)
        for at, parent in self.edges(marks):
            if marks[at].is_passed and (parent < 0 or marks[parent].is_passed):
                marks[at] = marks[at].with_confidence(self.key(marks, parent), None)
        if all(mark.is_passed for mark in marks):
            marks = [mark.with_confidence(self.name, None) for mark in marks]
        return replace(decoration, marks=tuple(marks))

    def doubts(self, decoration: Decoration) -> Iterable[Doubt]:
        for at, mark in enumerate(decoration.marks):
            if keys := self._keys(mark):
                yield Doubt(at, False, prod(mark.confidences[key] for key in keys))

    def answered(
        self, decorator: Decorator, tree: Tree, decoration: Decoration, doubt: Doubt, value: str
    ) -> Decoration:
        """The value is a parent's position and a label, or empty to accept the node as it is."""
        if value:
            return self.with_edge(tree, decoration, doubt.at, *edge_from(value))
        mark = decoration.marks[doubt.at]
        for key in self._keys(mark):
            mark = mark.with_confidence(key, None)
        return decoration.with_mark(doubt.at, mark._replace(settled=mark.settled | {self.name}))

    def learnt(self, bearers: Sequence[Mark | Node], nodes: Sequence[Constituent]) -> Columns:
        edges = self.edges(bearers) if any(map(self.of, bearers)) else {}
        return {self.name: [[*ends, label] for ends, label in edges.items()]} if edges else {}

    def with_learnt(self, marks: list[Mark], columns: Columns) -> None:
        for at, parent, label in columns.get(self.name, ()):
            self.write(marks, at, parent, label)

    def items(self, tree: Tree, decoration: Decoration) -> Iterable[Hashable]:
        nodes = (*tree.constituents, None)
        return (
            (nodes[a], nodes[b], label) for (a, b), label in self.edges(decoration.marks).items()
        )

    def agreement_items(
        self, tree: Tree, decoration: Decoration, places: Places
    ) -> Iterable[tuple[str, Hashable]]:
        """An edge is known by the words at its two ends. Those to the root are not counted."""
        edges = self.edges(decoration.marks)
        spans = [tuple(map(places.gap, node.span)) for node in tree.constituents] if edges else []
        return ((label, (spans[a], spans[b])) for (a, b), label in edges.items() if b >= 0)

    def confused(self, labels: Sequence[str]) -> None:
        return None

    def _keys(self, mark: Mark) -> list[str]:
        return [key for key in mark.confidences if key.partition(" ")[0] == self.name]


def edge_from(value: str) -> tuple[int, str]:
    """Read the position of a parent and a label, as `Choice.value` has them."""
    parent, _, label = value.partition(" ")
    if not parent.removeprefix("-").isdecimal() or len(parent) > 9:
        raise InputError("That is not one of the alternatives. Ask for them again.")
    return int(parent), label


def unused(taken: Iterable[str]) -> str:
    """Return a name for a phrase that no other has."""
    names = set(taken)
    return next(name for number in count(1) if (name := f"p{number}") not in names)
