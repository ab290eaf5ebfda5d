"""What each search function says about its arguments, as facts about numbered nodes.

A `!` mostly says that there is no such node, as in `(IP iDoms !NP)`. But where a function picks
out one node, such as the mother or the first child, it says that this node has another label.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from parser_core.search.corpussearch.graph import CHILD, SAME, Edge, Fact, Fits, Graph, Identity
from parser_core.search.corpussearch.lists import (
    ANY,
    IS_WORD,
    ROOT,
    LabelLists,
    hidden,
    matching,
    other_than,
)
from parser_core.search.corpussearch.query_file import QueryFile, alternatives, refusal
from parser_core.search.corpussearch.syntax import Argument, Call
from parser_core.search.descriptions import Description
from parser_core.search.patterns import AllOf, AnyOf, Condition, Count, Link, NodePattern, Not
from parser_core.search.relations import SIGNS

_BELOW, _SISTER, _NEXT, _LATER, _EARLIER = (SIGNS[s] for s in ("<<", "$", "$+", "$++", "$--"))
_INDEXED = matching(r"(?:^|[-=])(\d+)$")
_ONLY_CHILD = hidden(ANY.description, Not(Link(_SISTER, ANY)))
_NO_NEGATED_FLAG = ("exists", "Precedes", "iDomsViaTrace", "column")
_NO_NEGATED_X = ("iDomsTotal", "domsWords", "iDomsNumber", "column", "iDomsViaTrace")


class Slot(NamedTuple):
    """The node that stands for an argument. There may be none."""

    node: int | None
    argument: Argument


class Way(NamedTuple):
    """One way for a query to hold. Its `bound` is the hit, or None for the whole sentence."""

    facts: tuple[Fact, ...]
    slots: tuple[Slot, ...]
    bound: int | None


class _Reading(NamedTuple):
    """A call's facts, the nodes of its arguments, and the node whose boundary is the hit."""

    facts: list[Fact]
    x: int | None
    y: int | None
    anchor: int | None


class Functions:
    """The search functions under one file's boundary and its lists of what to ignore."""

    def __init__(self, file: QueryFile) -> None:
        self.labels = labels = LabelLists(file)
        self._file, self._numbers, self._node = file, count(), file.expanded(file.node)
        self.boundary = labels.described(self._node) if file.node else None
        labels.note(file.node)
        self._inside = hidden(other_than(self.boundary)) if self.boundary else ANY
        self._is_first, self._is_last = (Not(Link(s, labels.visible)) for s in (_EARLIER, _LATER))
        self._first = replace(ANY, condition=AllOf((labels.is_visible, self._is_first)))
        self._last = replace(ANY, condition=self._is_last)

    def new(self) -> int:
        return next(self._numbers)

    def ways(self, call: Call) -> Iterator[Way]:
        if call.x.is_negated and call.function.rstrip("<>") in _NO_NEGATED_X:
            raise refusal(f"a “!” on the first argument of {call.function} is not supported.")
        if call.function in _NO_NEGATED_FLAG and any(
            a.flag and a.is_negated for a in (call.x, call.y)
        ):
            raise refusal(f"a flag on an argument of {call.function} with a “!” is not supported.")
        for argument in (call.x, call.through, call.y):
            is_code = call.function == "column" and argument is call.y
            if argument and call.function != "inID" and not is_code:
                self.labels.note(argument.written)
        for facts, x, y, anchor in self._readings(call):
            bound = None
            if anchor is not None and self.boundary:
                is_own = anchor == x and self._is_boundary(call.x)
                bound = anchor if is_own else self.new()
                if not is_own:
                    facts.append(Fits(bound, self.boundary))
                    facts.append(Edge(bound, CHILD, anchor, self._inside, is_bound=True))
            yield Way(tuple(facts), (Slot(x, call.x), Slot(y, call.y)), bound)

    def _is_boundary(self, argument: Argument) -> bool:
        """Tell whether every node that fits an argument is sure to be a boundary."""
        bounds = alternatives(self._node)
        stems = tuple(one[:-1] for one in bounds if one[-1] == "*" and one[:-1].isalpha())
        sure = (one in bounds or one.startswith(stems) for one in alternatives(argument.labels))
        return not argument.is_negated and all(sure)

    def _readings(self, call: Call) -> list[_Reading]:
        x, y = self.new(), self.new()
        match call.function.rstrip("<>"):
            case "exists" if call.x.is_negated:
                return [self._absent(call.x, x)]
            case "exists" | "hasLabel":
                return [_Reading([self._fits(x, call.x), self._fits(x, call.y)], x, x, x)]
            case "isRoot":
                return [_Reading([Fits(x, ROOT), self._fits(x, call.x)], x, x, None)]
            case "inID":
                return [_Reading([self._in_id(x, call.x)], None, None, None)]
            case "iDomsTotal" | "domsWords":
                facts: list[Fact] = [self._fits(x, call.x), Fits(x, None, self._count(call))]
                return [_Reading(facts, x, x if call.function[0] == "i" else None, x)]
            case "column":
                return [_Reading([self._fits(x, call.x), self._column(x, call)], x, x, x)]
            case "sameIndex":
                return self._same_index(call, x, y)
            case "iDomsViaTrace":
                return [self._via_trace(call, x, y)]
            case "hasSister" | "Precedes" | "iPrecedes" | "cCommands":
                return [self._beside(call, x, y)]
        return [self._dominating(call, x, y)]

    def _listed(self, argument: Argument) -> NodePattern:
        return hidden(self.labels.described(argument.labels), self.labels.is_visible)

    def _fits(self, node: int, argument: Argument) -> Fits:
        listed = self._listed(argument)
        if argument.is_negated:
            return Fits(node, Description(), Not(Link(SAME, listed)))
        return Fits(node, listed.description, listed.condition)

    def _lacking(self, node: int, other: int, path: list[Fact], argument: Argument) -> Fits:
        """State that the `path` from a node leads to no `other` that fits the argument."""
        facts = [*path, self._fits(other, argument._replace(is_negated=False))]
        return Fits(node, None, Not(Link(SAME, Graph(facts).pattern(node, {}))))

    def _absent(self, argument: Argument, x: int) -> _Reading:
        absent = Not(Link(_BELOW, self._listed(argument)))
        return _Reading([Fits(x, self.boundary or ROOT, absent)], x, x, x)

    def _in_id(self, root: int, argument: Argument) -> Fits:
        """State the sentence's ID, which is a word under `ID` or else a value of the tree."""
        wanted = self.labels.described(argument.labels)
        kept = Description(tuple(replace(test, key="id") for test in wanted.tests))
        tag = hidden(matching("^ID$"), Link(CHILD, hidden(wanted)))
        has = Link(SIGNS[":"], hidden(kept)), Link(SIGNS[":"], tag)
        if not argument.is_negated:
            return Fits(root, None, AllOf((Link(SAME, hidden(ROOT)), AnyOf(has))))
        any_id = Description((*matching("^ID$").tests, *matching(".", "id").tests))
        unlike = Link(SAME, hidden(ROOT)), Link(SIGNS[":"], hidden(any_id)), Not(AnyOf(has))
        return Fits(root, None, AllOf(unlike))

    def _count(self, call: Call) -> Count:
        link = Link(CHILD, self.labels.visible)
        if call.function.startswith("domsWords"):
            counted = other_than(self.labels.described(self._file.ignored_words))
            link = Link(
                _BELOW, hidden(counted, AllOf((IS_WORD, Link(SIGNS[">"], hidden(counted)))))
            )
        limits = {"<": (0, call.number - 1), ">": (call.number + 1, math.inf)}
        return Count(link, *limits.get(call.function[-1], (call.number, call.number)))

    def _column(self, x: int, call: Call) -> Fits:
        """State the value in one column of a coding string, such as `a:b:c`."""
        values = "|".join(self.labels.source(one, "[^:]") for one in alternatives(call.y.labels))
        test = f"(?{'!' if call.y.is_negated else '='}(?:{values})(?::|$))"
        codes = matching(f"^(?:[^:]*:){{{self._place(call) - 1}}}{test}")
        return Fits(x, None, Link(CHILD, NodePattern(codes, IS_WORD)))

    def _place(self, call: Call) -> int:
        if not call.number:
            raise refusal(f"{call.function} counts from 1.")
        return call.number

    def _dominating(self, call: Call, x: int, y: int) -> _Reading:
        own, path = self._fits(x, call.x), list[Fact]([Edge(x, CHILD, y)])
        places: dict[str, list[Condition]] = {
            "iDomsFirst": [self._is_first],
            "iDomsLast": [self._is_last],
            "iDomsOnly": [self._is_first, self._is_last],
        }
        if call.function == "iDomsNumber":
            before = self._place(call) - 1
            places[call.function] = [Count(Link(_EARLIER, self.labels.visible), before, before)]
        if call.function in places:
            path += [Fits(y, None, one) for one in (self.labels.is_visible, *places[call.function])]
            return _Reading([own, self._fits(y, call.y), *path], x, y, x)
        if call.through:
            path = [Edge(x, CHILD, last := self.new(), self._listed(call.through))]
            path.append(Edge(last, CHILD, y))
        elif call.function == "Doms":
            path = [Edge(x, _BELOW, y)]
            if call.x.is_negated:
                return _Reading([self._fits(y, call.y), self._lacking(y, x, path, call.x)], y, y, y)
        if not call.y.is_negated:
            return _Reading([own, self._fits(y, call.y), *path], x, y, x)
        last = self.new()
        facts = [own, self._lacking(x, y, path, call.y), *self._last_tried(call, x, last)]
        return _Reading(facts, x, last, x)

    def _last_tried(self, call: Call, x: int, last: int) -> list[Fact]:
        """State the node that stands for the `!y` of a call, which is the last one below `x` that
        CorpusSearch looks at. It matters only to a flag, or where `!y` is written twice."""
        if call.function == "iDoms":
            conditions = (self.labels.is_visible, self._is_last)
            return [Edge(x, CHILD, last), *(Fits(last, None, one) for one in conditions)]
        if not call.y.flag:
            return [Identity(x, last, True)]
        passed = Link(SAME, self._listed(call.through) if call.through else ANY)
        final, above = Not(Link(_LATER, ANY)), self.new()
        return [
            Edge(x, CHILD, above, hidden(ANY.description, AllOf((final, passed)))),
            Edge(above, CHILD, last),
            Fits(last, None, AllOf((final, AnyOf((IS_WORD, Not(passed)))))),
        ]

    def _beside(self, call: Call, x: int, y: int) -> _Reading:
        """Read a relation between nodes of which neither dominates the other. Its hit is the
        boundary over both."""
        if call.x.is_negated and call.function == "cCommands":
            call = call._replace(x=call.y, y=call.x)
        parent, left = self.new(), x if call.function == "hasSister" else self.new()
        path = self._across(call.function, x, left, y)
        if not (call.x.is_negated or call.y.is_negated):
            path.append(Edge(parent, CHILD, left))
            for one in (call.x, call.y) if left != x else ():  # to give up early on most phrases
                described = hidden(self.labels.described(one.labels))
                path.append(Fits(parent, None, Link(_BELOW, described)))
            return _Reading([self._fits(x, call.x), self._fits(y, call.y), *path], x, y, parent)
        node, other, given, lacked = (x, y, call.x, call.y)
        if call.x.is_negated:
            node, other, given, lacked = (y, x, call.y, call.x)
        facts: list[Fact] = [self._fits(node, given), self._lacking(node, other, path, lacked)]
        if call.function == "iPrecedes":  # some other node must stand there
            near = self.new()
            up, side = (self._last, _LATER) if node == x else (self._first, _EARLIER)
            facts += [Edge(near, CHILD, node, up), Edge(parent, CHILD, near)]
            facts.append(Fits(near, None, Link(side, self.labels.visible)))
        elif call.function == "Precedes" and node == x:
            facts += self._over_the_last_word(parent, node)
        else:
            facts.append(Edge(parent, CHILD, node))
        return _Reading(facts, node, node, parent)

    def _over_the_last_word(self, parent: int, node: int) -> list[Fact]:
        """State that `parent` is the lowest node over both `node` and the end of the tree, which
        is where CorpusSearch looks for the boundary of `(x Precedes !y)`."""
        if self.boundary and "$METAROOT" not in alternatives(self._node):
            self.labels.cautions.append(
                "As in CorpusSearch, “Precedes !…” finds nothing in a tree that ends with an ID, "
                "unless the query has “node: $METAROOT”."
            )
        near, followed = self.new(), Link(_LATER, ANY)
        at_end = Not(Link(SIGNS[">"], hidden(ANY.description, followed), ANY))
        return [
            Edge(near, CHILD, node, hidden(ANY.description, Not(at_end))),
            Edge(parent, CHILD, near),
            Fits(parent, None, at_end),
        ]

    def _across(self, function: str, x: int, left: int, y: int) -> list[Fact]:
        """Return the path up from `x` to `left`, across to a sister of that, and down to `y`."""
        if function == "hasSister":
            return [Edge(x, _SISTER, y)]
        right = self.new()
        if function == "iPrecedes":
            skipped = self.new()
            return [
                Edge(left, CHILD, x, self._last),
                Edge(left, _NEXT, skipped, self.labels.ignored),
                Edge(skipped, _NEXT, right),
                Fits(right, None, self.labels.is_visible),
                Edge(right, CHILD, y, self._first),
            ]
        up = _ONLY_CHILD if function == "cCommands" else ANY
        side = _LATER if function == "Precedes" else _SISTER
        return [Edge(left, CHILD, x, up), Edge(left, side, right), Edge(right, CHILD, y, ANY)]

    def _sharing_an_index(self, first: int, second: int) -> list[Fact]:
        indexed = replace(hidden(_INDEXED), captures=((1, f"%{first}"),))
        return [Fits(node, None, Link(SAME, indexed)) for node in (first, second)]

    def _same_index(self, call: Call, x: int, y: int) -> list[_Reading]:
        facts = [self._fits(x, call.x), self._fits(y, call.y), *self._sharing_an_index(x, y)]
        parent, left = self.new(), self.new()
        apart = [*self._across(call.function, x, left, y), Edge(parent, CHILD, left)]
        return [
            _Reading([*facts, *apart], x, y, parent),
            _Reading([*facts, Edge(x, _BELOW, y)], x, y, x),
            _Reading([*facts, Edge(y, _BELOW, x)], x, y, y),
        ]

    def _via_trace(self, call: Call, x: int, y: int) -> _Reading:
        trace, moved = self.new(), self.new()
        facts = [self._fits(x, call.x), self._fits(trace, call.through or call.x)]
        path: list[Fact] = [Edge(x, CHILD, trace), Identity(trace, moved, False)]
        found: list[Fact] = [*facts, *path, *self._sharing_an_index(trace, moved)]
        if not call.y.is_negated:
            return _Reading([*found, self._fits(y, call.y), Edge(moved, CHILD, y)], x, y, trace)
        found.append(self._lacking(moved, y, [Edge(moved, CHILD, y)], call.y))
        return _Reading([*found, Fits(moved, None, Link(CHILD, ANY))], x, moved, trace)
