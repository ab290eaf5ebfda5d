"""AND, OR and NOT, and the rule that the same label means the same node.

A query holds in one or more ways, one for each choice of branches at its ORs. The ways are joined
as CorpusSearch joins its results, so that the answers are the same even where they surprise.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product

from parser_core.search.corpussearch.functions import Functions, Slot, Way
from parser_core.search.corpussearch.graph import SAME, Fact, Fits, Graph, Identity
from parser_core.search.corpussearch.lists import ROOT
from parser_core.search.corpussearch.query_file import refusal
from parser_core.search.corpussearch.syntax import Argument, Call, Query, arguments_of
from parser_core.search.descriptions import Description
from parser_core.search.patterns import AnyOf, Link, NodePattern, Not

MAX_WAYS = 100
_MOST_SLOTS = 500
_BY_PLACE = (
    "CorpusSearch tells the arguments of an OR apart by their places and not by their labels, and "
    "this query is answered in that way. To be sure of its meaning, use a list with “|”, or put "
    "the OR outermost and flag each branch alike."
)
_IMPOSSIBLE = (
    "As in CorpusSearch, this query, or a branch of it, can match nothing: one node would have to "
    "differ from itself. A label that is written twice means one node, and numbered ones must lie "
    "in the same boundary."
)


class Logic:
    """A compiler of the queries in one file."""

    def __init__(self, functions: Functions) -> None:
        self._functions, self._cautions = functions, functions.labels.cautions

    def pattern(self, query: Query, flags: Sequence[str] = ()) -> NodePattern:
        """Compile a query. The nodes that have one of the `flags` are named by it."""
        arguments = arguments_of(query)
        places = {flag: [one.flag for one in arguments].index(flag) for flag in flags}
        return self._either(
            [(way, self._flagged(way, places, arguments)) for way in self._ways(query)]
        )

    def at_boundary(self, query: Query) -> NodePattern:
        """Compile a query in which what is true of the whole sentence holds at each boundary."""
        ways = []
        for way in self._ways(query):
            if way.bound is None:
                bound = self._functions.new()
                way = Way((Fits(bound, self._functions.boundary), *way.facts), way.slots, bound)
            ways.append(way)
        return self._either([(way, {}) for way in ways])

    def _flagged(
        self, way: Way, places: Mapping[str, int], arguments: list[Argument]
    ) -> dict[str, int]:
        found = {}
        for flag, place in places.items():
            if place < len(way.slots) and (node := way.slots[place].node) is not None:
                found[flag], given = node, way.slots[place].argument
                if given.flag != flag and given.instance != arguments[place].instance:
                    self._cautions.append(_BY_PLACE)
        return found

    def _either(self, ways: list[tuple[Way, dict[str, int]]]) -> NodePattern:
        graphs = [self._graph(way) for way, _ in ways]
        if all(graph.is_impossible for graph, _ in graphs):
            self._cautions.append(_IMPOSSIBLE)
        tops = [
            graph.pattern(top, flags) for (graph, top), (_, flags) in zip(graphs, ways, strict=True)
        ]
        if not tops[1:]:
            return tops[0]
        is_bound = all(way.bound is not None for way, _ in ways)
        shared = self._functions.boundary if is_bound else None
        return NodePattern(shared or Description(), AnyOf(tuple(Link(SAME, top) for top in tops)))

    def _graph(self, way: Way) -> tuple[Graph, int]:
        """Return a way's graph and its hit. With no `node:`, the hit is the first argument."""
        top = way.bound
        if not self._functions.boundary:
            top = next((slot.node for slot in way.slots if slot.node is not None), None)
        if top is not None:
            return Graph(way.facts), top
        top = self._functions.new()
        return Graph([Fits(top, ROOT), *way.facts]), top

    def _ways(self, query: Query) -> list[Way]:
        if isinstance(query, Call):
            return list(self._functions.ways(query))
        if query.name == "NOT":
            return [self._negated(query.parts[0])]
        ways = self._ways(query.parts[0])
        arguments: list[Argument | None] = [*arguments_of(query.parts[0])]
        for part in query.parts[1:]:
            more = self._ways(part)
            if len(ways) * len(more) > MAX_WAYS if query.name == "AND" else len(ways) >= MAX_WAYS:
                raise refusal(f"the limit is {MAX_WAYS} combinations of the branches of ORs.")
            if query.name == "OR":  # CorpusSearch fills the other branch's places with a copy
                ways = [way._replace(slots=(way.slots * 2)[:_MOST_SLOTS]) for way in ways + more]
            else:
                arguments += arguments_of(part)
                pairs = list(_instances(arguments))
                ways = [self._both(*two, pairs) for two in product(ways, more)]
        return ways

    def _negated(self, query: Query) -> Way:
        if not (boundary := self._functions.boundary):
            raise refusal("NOT needs a boundary. Add a line like “node: IP*” before “query:”.")
        bound, slots = self._functions.new(), (Slot(None, one) for one in arguments_of(query))
        fails = Not(Link(SAME, self.at_boundary(query)))
        return Way((Fits(bound, boundary, fails),), tuple(slots), bound)

    def _both(self, left: Way, right: Way, pairs: list[tuple[int, int, Argument, bool]]) -> Way:
        """Join two ways. They must have the same boundary, unless a shared node ties them."""
        slots, shares_bound = left.slots + right.slots, not pairs
        facts: list[Fact] = [*left.facts, *right.facts]
        for first, second, argument, is_same in pairs:
            both = [slots[place] for place in (first, second) if place < len(slots)]
            if any(slot.argument.labels != argument.labels for slot in both):
                self._cautions.append(_BY_PLACE)
            nodes = [slot.node for slot in both if slot.node is not None]
            shares_bound |= not (nodes[1:] and is_same)
            if nodes[1:]:
                facts.append(Identity(nodes[0], nodes[1], is_same))
        if left.bound is None:
            return Way(tuple(facts), slots, right.bound)
        if shares_bound and right.bound is not None:
            facts.append(Identity(left.bound, right.bound, True))
        return Way(tuple(facts), slots, left.bound)


def _instances(arguments: list[Argument | None]) -> Iterator[tuple[int, int, Argument, bool]]:
    """Yield the places of two arguments that must be the same node, or must not, with the first of
    them. A repetition is struck from the list, so that the next AND does not yield it again."""
    for first, second in combinations(range(len(arguments)), 2):
        a, b = arguments[first], arguments[second]
        if not (a and b):
            continue
        is_one_call = first % 2 == 0 and second == first + 1
        if a.instance == b.instance:
            arguments[second] = None
            yield from [(first, second, a, True)] * (not is_one_call)
        elif a.prefix and b.prefix and a._replace(prefix=b.prefix).instance == b.instance:
            yield from [(first, second, a, False)] * (
                not is_one_call and second >= len(arguments) - 2
            )
