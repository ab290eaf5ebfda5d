"""Facts about numbered nodes, and how they are written as one pattern.

The facts form a graph. Its spanning tree becomes the pattern's nested links, and each edge that
closes a cycle refers back to a node by a name. The sieve is exact for a graph with no cycle.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from parser_core.search.corpussearch.lists import ANY, hidden
from parser_core.search.corpussearch.query_file import refusal
from parser_core.search.descriptions import Description
from parser_core.search.layout import PLACE
from parser_core.search.patterns import AllOf, Condition, Count, Link, NodePattern, Not
from parser_core.search.relations import SIGNS, Axis, Relation

CHILD, SAME = SIGNS["<"], SIGNS["=="]
_MOST_DEPTH = 70
"""The limit on nested links, since the matcher recurses for each."""


class Fits(NamedTuple):
    """A node fits a description and meets a condition. Only a node that fits some description
    is shown as part of a match."""

    node: int
    description: Description | None = None
    condition: Condition | None = None


class Edge(NamedTuple):
    """The `first` node has a relation to the `second`, as in a `Link`. An edge that `is_bound`
    leads down from the nearest boundary above a node."""

    first: int
    relation: Relation
    second: int
    along: NodePattern | None = None
    is_bound: bool = False


class Identity(NamedTuple):
    """Two numbers stand for the same node, or for different ones."""

    first: int
    second: int
    is_same: bool


Fact = Fits | Edge | Identity


def all_of(conditions: Iterable[Condition]) -> Condition | None:
    parts = tuple(conditions)
    return AllOf(parts) if parts[1:] else next(iter(parts), None)


class Graph:
    """Facts in which all the numbers of one node have been replaced with one of them."""

    def __init__(self, facts: Sequence[Fact]) -> None:
        self._same = _Groups()
        identities = [fact for fact in facts if isinstance(fact, Identity)]
        for first, second, is_same in identities:
            if is_same:
                self._same.join(first, second)
        edges = [fact for fact in facts if isinstance(fact, Edge)]
        self._join_equal_parents(edges)
        own = self._same.of
        renumbered = (one._replace(first=own(one.first), second=own(one.second)) for one in edges)
        self._edges = sorted(dict.fromkeys(renumbered), key=lambda edge: edge.is_bound)
        self._apart = {frozenset((own(a), own(b))) for a, b, is_same in identities if not is_same}
        self._descriptions = defaultdict[int, dict[Description, None]](dict)
        self._conditions = defaultdict[int, dict[int, Condition]](dict)
        for fact in facts:
            if isinstance(fact, Fits) and fact.description:
                self._descriptions[own(fact.node)][fact.description] = None
            if isinstance(fact, Fits) and fact.condition:
                self._conditions[own(fact.node)][id(fact.condition)] = fact.condition

    @property
    def is_impossible(self) -> bool:
        """Whether some node would have to differ from itself."""
        loops = (edge.first == edge.second and not edge.along for edge in self._edges)
        return any(len(pair) == 1 for pair in self._apart) or any(loops)

    def pattern(self, top: int, flags: Mapping[str, int]) -> NodePattern:
        """Write the pattern whose hits are the node `top`, with the `flags` as names."""
        top = self._same.of(top)
        below, closing = self._spanning_tree(top)
        order = {node: at for at, node in enumerate(_in_order(top, below))}
        tests, named = defaultdict[int, list[Condition]](list), set[int]()
        for edge in closing:
            earlier, later = sorted((edge.first, edge.second), key=order.__getitem__)
            if self._is_unique(edge.first):
                tests[edge.second].append(_link(edge, edge.second, self._alone(edge.first)))
                continue
            named.add(earlier)
            same = replace(self._alone(earlier), same_as=f"#n{earlier}")
            tests[later].append(_link(edge, later, same))
            tests[earlier].append(_link(edge, earlier, self._alone(later)))  # for the sieve
        for pair in self._apart:
            earlier, later = min(pair, key=order.__getitem__), max(pair, key=order.__getitem__)
            named.add(earlier)
            tests[later].append(Not(Link(SAME, replace(ANY, same_as=f"#n{earlier}"))))
        for flag, node in flags.items():
            tests[self._same.of(node)].append(Link(SAME, NodePattern(Description(), name=flag)))

        def written(node: int, depth: int) -> NodePattern:
            if depth > _MOST_DEPTH:
                raise refusal("it chains too many calls, each to the next. Make it simpler.")
            first, *others = self._descriptions[node] or [Description()]
            conditions = (
                *(Link(SAME, hidden(other)) for other in others),
                *self._enough_children(node),
                *self._conditions[node].values(),
                *tests[node],
                *(_link(edge, node, written(other, depth + 1)) for edge, other in below[node]),
            )
            name = f"#n{node}" if node in named else ""
            is_hidden = not self._descriptions[node]
            return NodePattern(first, all_of(conditions), name, is_hidden=is_hidden)

        return written(top, 0)

    def _join_equal_parents(self, edges: list[Edge]) -> None:
        """Join the numbers of a node's parent, and those of its boundary, since it has one."""
        upward = [e for e in edges if e.is_bound or (e.relation == CHILD and not e.along)]
        has_joined = True
        while has_joined:
            has_joined, above = False, dict[tuple[int, bool], int]()
            for edge in upward:
                known = above.setdefault((self._same.of(edge.second), edge.is_bound), edge.first)
                has_joined |= self._same.join(known, edge.first)

    def _spanning_tree(self, top: int) -> tuple[dict[int, list[tuple[Edge, int]]], list[Edge]]:
        """Return the edges that lead away from each node, and those that close a cycle."""
        parts, closing = _Groups(), list[Edge]()
        beside = defaultdict[int, list[tuple[Edge, int]]](list)
        nodes = [*self._descriptions, *self._conditions, *(edge.first for edge in self._edges)]
        for edge in (*self._edges, *(Edge(top, SIGNS[":"], node) for node in nodes)):
            if parts.join(edge.first, edge.second):
                beside[edge.first].append((edge, edge.second))
                beside[edge.second].append((edge, edge.first))
            elif edge.relation.axis != Axis.ANY:
                closing.append(edge)
        below, pending = dict[int, list[tuple[Edge, int]]](), [top]
        for node in pending:
            below[node] = [step for step in beside[node] if step[1] not in below]
            pending += [other for _, other in below[node]]
        return below, closing

    def _enough_children(self, node: int) -> Iterator[Count]:
        """Yield how many children of a kind a node needs, where they must all differ. It follows
        from the other facts, but the sieve cannot see those."""
        kinds = defaultdict[Description, list[int]](list)
        for edge in self._edges:
            if edge == Edge(node, CHILD, edge.second) and self._descriptions[edge.second]:
                kind = kinds[self._alone(edge.second).description]
                if all(frozenset(p) in self._apart for p in combinations([*kind, edge.second], 2)):
                    kind.append(edge.second)
        for description, children in kinds.items():
            if children[1:]:
                yield Count(Link(CHILD, hidden(description)), len(children))

    def _alone(self, node: int) -> NodePattern:
        return hidden(next(iter(self._descriptions[node]), Description()))

    def _is_unique(self, node: int) -> bool:
        tests = self._alone(node).description.tests
        return len(tests) == 1 and tests[0].key == PLACE


class _Groups:
    """Disjoint sets of numbers, each known by one of its members."""

    def __init__(self) -> None:
        self._next: dict[int, int] = {}

    def of(self, number: int) -> int:
        while number in self._next:
            number = self._next[number]
        return number

    def join(self, first: int, second: int) -> bool:
        """Join two groups, and return whether they were apart."""
        first, second = self.of(first), self.of(second)
        if first != second:
            self._next[second] = first
        return first != second


def _link(edge: Edge, start: int, target: NodePattern) -> Link:
    relation = edge.relation if start == edge.first else replace(edge.relation, reverse=True)
    return Link(relation, target, edge.along)


def _in_order(node: int, below: Mapping[int, list[tuple[Edge, int]]]) -> Iterator[int]:
    yield node
    for _, other in below[node]:
        yield from _in_order(other, below)
