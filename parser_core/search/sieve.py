"""Which trees of an index a pattern matches, found for all of them at once.

The sieve has no bindings. Where a pattern refers back to a node or to a captured string, it lets
through more trees than match, and they must be tried one by one. Otherwise it is exact.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from parser_core.search.descriptions import Deadline, Description
from parser_core.search.index import Index, Mask, Numbers
from parser_core.search.patterns import (
    AllOf,
    AnyOf,
    Condition,
    Count,
    Link,
    Maybe,
    NodePattern,
    Not,
    Pattern,
)
from parser_core.search.relations import Axis, Relation

_Key = Callable[[Numbers], Numbers]
_NONE = -1


class Sieve:
    """A pattern, ready to be tried on an index. If it `is_exact`, only matching trees pass."""

    def __init__(self, pattern: Pattern) -> None:
        self._pattern = pattern
        uses = Counter(name for node in _nodes(pattern.top) for _, name in node.captures)
        self._compared = {name for name, times in uses.items() if times > 1}
        self.is_exact = self._knows(Link(Relation(Axis.SAME), pattern.top))

    def nodes(self, index: Index, deadline: Deadline) -> Mask:
        """Return a mask of the index's nodes at which the pattern may match."""
        return _Pass(index, deadline, self._knows).matching(self._pattern.top)

    def passing(self, index: Index, deadline: Deadline) -> Mask:
        """Return a mask of the index's sentences whose trees may match."""
        nodes = self.nodes(index, deadline)
        roots = index.starts[:-1][np.diff(index.starts) > 0]
        found = np.zeros(len(index.starts) - 1, bool)
        if len(roots):
            found[np.diff(index.starts) > 0] = np.logical_or.reduceat(nodes, roots)
        return found

    def _knows(self, condition: Condition) -> bool:
        return not any(
            link.relation.axis not in _KNOWN
            or link.target.same_as
            or link.target.like
            or any(name in self._compared for _, name in link.target.captures)
            for link in _links(condition)
        )


def _links(condition: Condition | None) -> Iterator[Link]:
    match condition:
        case Link(_, target, along):
            yield condition
            yield from _links(target.condition)
            yield from _links(along.condition if along else None)
        case AllOf(parts) | AnyOf(parts):
            yield from (link for part in parts for link in _links(part))
        case Not(part) | Maybe(part) | Count(part):
            yield from _links(part)


def _nodes(top: NodePattern) -> list[NodePattern]:
    return [top, *(link.target for link in _links(top.condition))]


class _Pass:
    """One run of a pattern over one index. A set of nodes is a mask over the index, except inside
    a relation, where it is a sorted array of their numbers."""

    def __init__(self, index: Index, deadline: Deadline, knows: Callable[[Condition], bool]):
        self._index, self._deadline, self._knows = index, deadline, knows
        self._count = len(index.symbol)
        self._matched: dict[int, Mask] = {}

    def matching(self, pattern: NodePattern, among: Mask | None = None) -> Mask:
        if among is None and id(pattern) in self._matched:  # compiled queries share their parts
            return self._matched[id(pattern)]
        nodes = self._index.fitting(pattern.description, self._deadline)
        nodes = nodes if among is None else nodes & among
        nodes = self._meeting(pattern.condition, nodes) if pattern.condition else nodes
        if among is None:
            self._matched[id(pattern)] = nodes
        return nodes

    def _meeting(self, condition: Condition, nodes: Mask) -> Mask:
        self._deadline.check()
        if not nodes.any():
            return nodes
        match condition:
            case Link(Relation(Axis.SAME), target):
                return self.matching(target, nodes)
            case Link(relation, target, along) if along:
                return self._repeated(relation, self.matching(along), nodes, self.matching(target))
            case Count(link, least, most):
                own, others = np.flatnonzero(nodes), np.flatnonzero(self.matching(link.target))
                counts, nodes = self._counted(link.relation, own, others), np.zeros_like(nodes)
                nodes[own] = (counts >= least) & ((counts <= most) | (not self._knows(link)))
            case Link(relation, target) if relation.axis in _KNOWN:
                found, others = np.zeros_like(nodes), np.flatnonzero(self.matching(target))
                if len(others):
                    own = np.flatnonzero(nodes)
                    found[own] = self._related(relation, own, others)
                return found
            case Link(relation, target) if relation.axis in _WIDER:
                wider = Relation(_WIDER[relation.axis], relation.reverse)
                return self._meeting(Link(wider, target), nodes)
            case AllOf(parts):
                for part in parts:
                    nodes = self._meeting(part, nodes)
            case AnyOf(parts):
                return reduce(np.logical_or, (self._meeting(part, nodes) for part in parts))
            case Not(part) if self._knows(part):
                return nodes & ~self._meeting(part, nodes)
        return nodes

    def _related(self, relation: Relation, own: Numbers, others: Numbers) -> Mask:
        """Tell, for each node in `own`, whether it has the relation to any of the `others`."""
        back = relation.reverse
        if relation.via:
            return self._through(relation, relation.via, own, others)
        match relation.axis:
            case Axis.CHILD:
                return self._joined(own, others, back, _same, self._parent_at(relation.place))
            case Axis.ONLY_CHILD:
                return self._joined(own, others, back, _same, self._sole_parent)
            case Axis.NEXT_SISTER:
                return self._joined(own, others, back, self._next_sister, _same)
            case Axis.NEXT:
                return self._joined(own, others, back, lambda at: self._last(at) + 1, self._first)
            case Axis.DESCENDANT if back:
                reach = np.zeros(self._count + 1, np.int32)
                reach[others + 1] = self._end(others)
                return np.asarray(np.maximum.accumulate(reach)[own] > own)
            case Axis.DESCENDANT:
                marks = np.zeros(self._count + 1, np.int32)
                marks[others + 1] = 1
                before = np.cumsum(marks, dtype=np.int32)
                return np.asarray(before[self._end(own)] > before[own + 1])
            case Axis.SISTER:
                later = self._ordered(own, others, False, self._parent)
                return later | self._ordered(own, others, True, self._parent)
            case Axis.LATER_SISTER:
                return self._ordered(own, others, back, self._parent)
            case Axis.LEFTMOST:
                return self._ordered(own, others, back, self._first)
            case Axis.RIGHTMOST:
                return self._ordered(own, others, back, self._last)
            case Axis.UNARY:
                chains = np.cumsum(self._sole_parent(np.arange(self._count)) == _NONE) - 1
                return self._ordered(own, others, back, chains.__getitem__)
            case Axis.LATER:
                return self._ordered(own, others, back, self._tree, self._last, self._first)
        return self._joined(own, others, back, self._tree, self._tree)

    def _through(self, relation: Relation, via: Description, own: Numbers, others: Numbers) -> Mask:
        step, reached, news = replace(relation, via=None), [others], others
        rest = np.flatnonzero(self._index.fitting(via, self._deadline))
        while len(news) and len(rest):
            self._deadline.check()
            leads_on = self._related(step, rest, news)
            news, rest = rest[leads_on], rest[~leads_on]
            reached.append(news)
        return self._related(step, own, np.concatenate(reached))

    def _repeated(self, step: Relation, along: Mask, own: Mask, others: Mask) -> Mask:
        """Return the nodes of `own` that lead to one of the `others` in any number of steps. The
        way is followed upwards or to the left, where each node has only one next to it."""
        back = self._parent if step.axis == Axis.CHILD else self._sisters_before.__getitem__
        found = np.zeros_like(own)
        start = at = np.flatnonzero(own if step.reverse else others)
        while len(at):
            if step.reverse:
                found[start[others[at]]] = True
                going = along[at] & ~others[at]
            else:
                going = along[at] & ~found[at]
                found[at] = True
            start, at = start[going], back(at[going])
            start, at = start[at != _NONE], at[at != _NONE]
        return found & own

    def _counted(self, relation: Relation, own: Numbers, others: Numbers) -> Numbers:
        """Count the `others` among the descendants, the children or the earlier sisters of each
        node in `own`."""
        if relation.axis == Axis.DESCENDANT:
            return np.searchsorted(others, self._end(own)) - np.searchsorted(others, own + 1)
        by_parent = np.sort(self._parent(others) * self._count + others)
        is_child = relation.axis == Axis.CHILD
        parent, end = (own, self._end(own)) if is_child else (self._parent(own), own)
        first = parent * self._count
        counts = np.searchsorted(by_parent, first + end) - np.searchsorted(by_parent, first)
        return np.where(parent == _NONE, 0, counts)

    def _joined(self, own: Numbers, others: Numbers, back: bool, a: _Key, b: _Key) -> Mask:
        """Test a relation that holds where key `a` of one node equals key `b` of the other."""
        present = np.zeros(self._count + 1, bool)
        present[(a if back else b)(others)] = True
        present[_NONE] = False
        return present[(b if back else a)(own)]

    def _ordered(
        self,
        own: Numbers,
        others: Numbers,
        back: bool,
        group: _Key,
        a: _Key | None = None,
        b: _Key | None = None,
    ) -> Mask:
        """Test a relation that holds between nodes of the same group, where key `a` of the first
        is less than key `b` of the second."""
        a, b, sign = a or _same, b or _same, -1 if back else 1
        best = np.full(self._count + 1, lowest := -self._count - 1)
        np.maximum.at(best, group(others), sign * (a if back else b)(others))
        best[_NONE] = lowest
        return best[group(own)] > sign * (b if back else a)(own)

    def _parent(self, nodes: Numbers) -> Numbers:
        up = self._index.up[nodes]
        return np.where(up != 0, nodes - up, _NONE)

    def _sole_parent(self, nodes: Numbers) -> Numbers:
        up, size = self._index.up, self._index.size
        return np.where((up[nodes] == 1) & (size[nodes - 1] - 1 == size[nodes]), nodes - 1, _NONE)

    def _parent_at(self, place: int) -> _Key:
        def parent(nodes: Numbers) -> Numbers:
            above = self._parent(nodes)
            # Go right from the first child to the node, or from the node to the parent's end.
            at, goal = (above + 1, nodes) if place > 0 else (self._end(nodes), self._end(above))
            going = np.flatnonzero(above != _NONE)
            for _ in range(abs(place) - 1):
                if not len(going := going[at[going] < goal[going]]):
                    break
                at[going] = self._end(at[going])
            found = np.full_like(above, _NONE)
            going = going[at[going] == goal[going]]
            found[going] = above[going]
            return found

        return parent if place else self._parent

    def _next_sister(self, nodes: Numbers) -> Numbers:
        up, end = self._index.up[nodes], self._end(nodes)
        return np.where(end < self._end(nodes - up), end, _NONE)

    def _end(self, nodes: Numbers) -> Numbers:
        return np.add(nodes, self._index.size[nodes])

    def _first(self, nodes: Numbers) -> Numbers:
        return np.add(nodes, self._index.first[nodes])

    def _last(self, nodes: Numbers) -> Numbers:
        return np.add(nodes, self._index.last[nodes])

    def _tree(self, nodes: Numbers) -> Numbers:
        return self._roots[nodes]

    @cached_property
    def _sisters_before(self) -> Numbers:
        nodes, found = np.arange(self._count), np.full(self._count + 1, _NONE)
        found[self._next_sister(nodes)] = nodes
        return found

    @cached_property
    def _roots(self) -> Numbers:
        return np.repeat(self._index.starts[:-1], np.diff(self._index.starts))


def _same(nodes: Numbers) -> Numbers:
    return nodes


_WIDER = {Axis.HEAD: Axis.CHILD, Axis.HEAD_BELOW: Axis.DESCENDANT, Axis.LEAF: Axis.DESCENDANT}
"""For each axis that the sieve cannot follow, one that holds wherever it does."""
_KNOWN = {
    *(Axis.CHILD, Axis.ONLY_CHILD, Axis.DESCENDANT, Axis.LEFTMOST, Axis.RIGHTMOST, Axis.UNARY),
    *(Axis.SISTER, Axis.NEXT_SISTER, Axis.LATER_SISTER, Axis.NEXT, Axis.LATER, Axis.SAME, Axis.ANY),
}
