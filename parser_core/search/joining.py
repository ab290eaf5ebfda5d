"""Matching a pattern that refers back to its own nodes, in all the trees of an index at once.

The sieve narrows each node of the pattern down to its candidates. Every partial match is then a
row of a table, with a column for each name that is referred to, and a link joins those rows to the
candidates for its target, as a database would.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from parser_core.search.descriptions import Deadline, Description, TooSlowError
from parser_core.search.index import Index, Mask, Numbers
from parser_core.search.layout import TEXT, basic_category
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
from parser_core.search.sieve import _KNOWN, _NONE, Sieve, _Key, _links, _Pass, _same

MOST_ROWS = 1_000_000
"""A larger table is made again for half of the candidates at a time."""

_Test = Callable[[Numbers, Numbers], Mask]
_Pairs = tuple[Numbers, Numbers]


class Join(Sieve):
    """A sieve that also settles names and variables. It `is_exact` unless the pattern asks for
    heads or for numbered leaves."""

    def __init__(self, pattern: Pattern) -> None:
        super().__init__(pattern)
        links = list(_links(Link(Relation(Axis.SAME), pattern.top)))
        self._is_needed = not self.is_exact and all(one.relation.axis in _KNOWN for one in links)
        self.is_exact |= self._is_needed
        named = {name for link in links for name in (link.target.same_as, link.target.like)}
        self._wanted = (named - {""}) | self._compared
        self._plain, self._binding = dict[int, bool](), dict[int, bool]()

    def nodes(self, index: Index, deadline: Deadline) -> Mask:
        if not self._is_needed:
            return super().nodes(index, deadline)
        return _Joining(index, deadline, self).exactly(self._pattern.top)

    def _is_plain(self, condition: Condition) -> bool:
        """Tell whether a condition neither refers to anything nor names what is referred to."""
        if id(condition) not in self._plain:
            names = {link.target.name for link in _links(condition)}
            self._plain[id(condition)] = self._knows(condition) and not names & self._wanted
        return self._plain[id(condition)]

    def _binds(self, link: Link) -> bool:
        """Tell whether it can matter in which of several ways a link is satisfied."""
        if id(link) not in self._binding:
            nodes = [one.target for one in _links(link)]
            self._binding[id(link)] = any(n.name in self._wanted or n.captures for n in nodes)
        return self._binding[id(link)]


class _Rows(NamedTuple):
    """Partial matches. `origin` is the row from which each has come, and `bound` has a column of
    nodes for each name, and of numbered strings for each variable."""

    origin: Numbers
    bound: dict[str, Numbers]

    def at(self, chosen: Numbers) -> _Rows:
        return _Rows(self.origin[chosen], {name: own[chosen] for name, own in self.bound.items()})

    def afresh(self) -> _Rows:
        return _Rows(np.arange(len(self.origin)), self.bound)

    def after(self, earlier: _Rows) -> _Rows:
        """Trace rows that were made from `earlier.afresh()` back to the origins of those."""
        return _Rows(earlier.origin[self.origin], self.bound)

    def column(self, name: str) -> Numbers:
        return self.bound[name] if name in self.bound else np.full(len(self.origin), _NONE)


class _TooManyRowsError(TooSlowError):
    pass


class _Joining(_Pass):
    """One run over one index. Its methods take a node for each of some rows, whose origins count
    from 0, and return the rows that come of them."""

    def __init__(self, index: Index, deadline: Deadline, join: Join) -> None:
        super().__init__(index, deadline, join._knows)
        self._join, self._strings, self._exact = join, dict[str, int](), dict[int, Mask]()

    def exactly(self, pattern: NodePattern) -> Mask:
        if id(pattern) not in self._exact:
            found = self._exact[id(pattern)] = np.zeros(self._count, bool)
            pending = [np.flatnonzero(self.matching(pattern))]
            while pending:
                at = pending.pop()
                try:
                    found[at[self._node(pattern, at, _Rows(np.arange(len(at)), {})).origin]] = True
                except _TooManyRowsError:
                    if len(at) < 2:
                        raise
                    pending += np.array_split(at, 2)
        return self._exact[id(pattern)]

    def _node(self, pattern: NodePattern, at: Numbers, rows: _Rows) -> _Rows:
        """Match nodes that have passed the sieve, which has settled their plain conditions."""
        kept, bound = np.ones(len(at), bool), dict(rows.bound)
        if pattern.same_as:
            kept &= rows.column(pattern.same_as) == at
        if pattern.like:
            others = rows.column(pattern.like)
            kept &= (others != _NONE) & (self._label(pattern, at) == self._label(pattern, others))
        for group, variable in pattern.captures:
            if variable in self._join._wanted:
                known = _Rows(at, bound).column(variable)
                bound[variable] = self._captured(pattern.description, at, group)
                kept &= (known == _NONE) | (known == bound[variable])
        if pattern.name in self._join._wanted:
            bound[pattern.name] = at
        rows, whole = _Rows(rows.origin, bound).at(kept), pattern.condition
        for part in whole.parts if isinstance(whole, AllOf) else filter(None, [whole]):
            if not self._join._is_plain(part):
                rows = self._meets(part, at[rows.origin], rows.afresh()).after(rows)
        return rows

    def _meets(self, condition: Condition, at: Numbers, rows: _Rows) -> _Rows:
        self._deadline.check()
        if not len(at):
            return rows
        if self._join._is_plain(condition):
            return rows.at(self._meeting(condition, self._mask(at))[at])
        match condition:
            case Link():
                pairs, found = self._linked(condition, at, rows)
                found = found.after(pairs)
                return found if self._join._binds(condition) else rows.at(_among(found, rows))
            case Count(link, least, most):
                pairs, found = self._linked(link, at, rows)
                counts = np.bincount(pairs.origin[_among(found, pairs)], minlength=len(at))
                return rows.at((least <= counts) & (counts <= most))
            case AllOf(parts):
                for part in parts:
                    rows = self._meets(part, at[rows.origin], rows.afresh()).after(rows)
                return rows
            case AnyOf(parts):
                return _together([self._meets(part, at, rows) for part in parts])
            case Not(part):
                return rows.at(~_among(self._meets(part, at, rows), rows))
            case Maybe(part):
                found = self._meets(part, at, rows)
                return _together([found, rows.at(~_among(found, rows))])

    def _linked(self, link: Link, at: Numbers, rows: _Rows) -> tuple[_Rows, _Rows]:
        """Return a row for each partner that may match, and the matches that come of those."""
        relation, target = link.relation, link.target
        if relation.axis == Axis.SAME:
            chosen = np.flatnonzero(self.matching(target, self._mask(at))[at])
            others = at[chosen]
        elif target.same_as and not relation.via:
            named = rows.column(target.same_as)
            chosen = np.flatnonzero((named != _NONE) & self.matching(target)[named])
            chosen = chosen[self._holds(link, at[chosen], named[chosen])]
            others = named[chosen]
        else:
            chosen, others = self._partners(link, at, self.matching(target))
        pairs = rows.at(chosen)
        return pairs, self._node(target, others, pairs.afresh())

    def _holds(self, link: Link, own: Numbers, others: Numbers) -> Mask:
        first, second = (others, own) if link.relation.reverse else (own, others)
        if link.along:
            found, (starts, reached) = np.zeros(len(own), bool), self._way_back(link, second)
            found[starts[reached == first[starts]]] = True
            return found
        a, b, test = self._keys(link.relation)
        keys = a(first)
        is_paired: Mask = (keys == b(second)) & (keys != _NONE)
        return is_paired & test(first, second) if test else is_paired

    def _partners(self, link: Link, at: Numbers, wanted: Mask) -> _Pairs:
        """Pair the position of each node in `at` with each of its `wanted` partners."""
        if link.along and link.relation.reverse:
            starts, reached = self._way_back(link, at)
            return starts[wanted[reached]], reached[wanted[reached]]
        if link.along:
            starts, reached = self._way_back(link, others := np.flatnonzero(wanted))
            own, found = _equal(at, reached)
            return own, others[starts[found]]
        if not link.relation.via:
            return self._stepped(link.relation, at, wanted)
        step, via = replace(link.relation, via=None), link.relation.via
        passable = self._index.fitting(via, self._deadline)
        own, nodes, seen = np.arange(len(at)), at, np.zeros(0, np.int64)
        while len(nodes):
            self._deadline.check()
            chosen, nodes = self._stepped(step, nodes, wanted | passable)
            new = np.setdiff1d(own[chosen] * self._count + nodes, seen)
            seen = _checked(np.concatenate([seen, new]))
            own, nodes = np.divmod(new[passable[new % self._count]], self._count)
        own, nodes = np.divmod(seen, self._count)
        kept = wanted[nodes] & (nodes != at[own])
        return own[kept], nodes[kept]

    def _stepped(self, relation: Relation, at: Numbers, wanted: Mask) -> _Pairs:
        (a, b, test), others = self._keys(relation), np.flatnonzero(wanted)
        own, found = _equal(b(at), a(others)) if relation.reverse else _equal(a(at), b(others))
        others = others[found]
        if not test:
            return own, others
        kept = test(others, at[own]) if relation.reverse else test(at[own], others)
        return own[kept], others[kept]

    def _keys(self, relation: Relation) -> tuple[_Key, _Key, _Test | None]:
        """Return a key of the first node and one of the second, which are equal wherever the
        relation holds, and a test that such a pair must pass too."""
        parent, tree, first, last = self._parent, self._tree, self._first, self._last
        keys: dict[Axis, tuple[_Key, _Key, _Test | None]] = {
            Axis.CHILD: (_same, self._parent_at(relation.place), None),
            Axis.ONLY_CHILD: (_same, self._sole_parent, None),
            Axis.NEXT_SISTER: (self._next_sister, _same, None),
            Axis.NEXT: (lambda at: last(at) + 1, first, None),
            Axis.DESCENDANT: (tree, tree, lambda a, b: (a < b) & (b < self._end(a))),
            Axis.SISTER: (parent, parent, np.not_equal),
            Axis.LATER_SISTER: (parent, parent, np.less),
            Axis.LEFTMOST: (first, first, np.less),
            Axis.RIGHTMOST: (last, last, np.less),
            Axis.UNARY: (lambda at: self._chains[at], lambda at: self._chains[at], np.less),
            Axis.LATER: (tree, tree, lambda a, b: last(a) < first(b)),
            Axis.ANY: (tree, tree, None),
        }
        return keys[relation.axis]

    def _way_back(self, link: Link, nodes: Numbers) -> _Pairs:
        """Pair the position of each node with itself, and with those above it or to its left that
        the link's repeated step leads from."""
        assert link.along
        back = self._parent if link.relation.axis == Axis.CHILD else self._sisters_before.take
        along, starts = self.exactly(link.along), np.arange(len(nodes))
        found, size = [(starts, nodes)], 0
        while len(nodes):
            going = along[nodes]
            starts, nodes = starts[going], back(nodes[going])
            starts, nodes = starts[nodes != _NONE], nodes[nodes != _NONE]
            found.append((starts, nodes))
            if (size := size + len(nodes)) > MOST_ROWS:
                raise _TooManyRowsError
        return np.concatenate([one for one, _ in found]), np.concatenate([one for _, one in found])

    def _label(self, pattern: NodePattern, at: Numbers) -> Numbers:
        def label(symbol: int) -> str:
            text = "".join(self._index.values(symbol, TEXT))
            return basic_category(text) if pattern.by_category else text

        return self._numbered(at, label)

    def _captured(self, description: Description, at: Numbers, group: int) -> Numbers:
        def captured(symbol: int) -> str:
            with self._deadline.for_regex() as seconds:
                found = (
                    test.expression.search(value, timeout=seconds)
                    for test in description.tests
                    for value in self._index.values(symbol, test.key)
                    if test.expression
                )
                return next((match[group] or "" for match in found if match), "")

        return self._numbered(at, captured)

    def _numbered(self, at: Numbers, text: Callable[[int], str]) -> Numbers:
        """Give each node the number of a string, which depends only on its symbol."""
        symbols, places = np.unique(self._index.symbol[at], return_inverse=True)
        strings = self._strings
        numbers = [strings.setdefault(text(symbol), len(strings)) for symbol in symbols.tolist()]
        return np.array(numbers, np.intp)[places]

    def _mask(self, at: Numbers) -> Mask:
        mask = np.zeros(self._count, bool)
        mask[at] = True
        return mask

    @cached_property
    def _chains(self) -> Numbers:
        return np.cumsum(self._sole_parent(np.arange(self._count)) == _NONE)


def _equal(left: Numbers, right: Numbers) -> _Pairs:
    """Return the positions of every pair of equal keys. `_NONE` equals nothing."""
    order = np.argsort(right, kind="stable")
    first, end = (np.searchsorted(right[order], left + more) for more in (0, 1))
    counts = np.where(left == _NONE, 0, end - first)
    if (total := int(counts.sum())) > MOST_ROWS:
        raise _TooManyRowsError
    offsets = np.repeat(first - (np.cumsum(counts) - counts), counts)
    return np.repeat(np.arange(len(left)), counts), order[np.arange(total) + offsets]


def _among(found: _Rows, rows: _Rows) -> Mask:
    """Return a mask of the `rows` of which anything `found` has come."""
    mask = np.zeros(len(rows.origin), bool)
    mask[found.origin] = True
    return mask


def _together(parts: list[_Rows]) -> _Rows:
    names = {name for part in parts for name in part.bound}
    bound = {name: np.concatenate([part.column(name) for part in parts]) for name in names}
    return _Rows(_checked(np.concatenate([part.origin for part in parts])), bound)


def _checked(column: Numbers) -> Numbers:
    if len(column) > MOST_ROWS:
        raise _TooManyRowsError
    return column
