"""One tree's nodes by their labels and words, so that many patterns can be tried on it quickly."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import accumulate

from parser_core.search.descriptions import Deadline, Description, Test
from parser_core.search.layout import Layout
from parser_core.search.patterns import AllOf, AnyOf, Condition, Link, NodePattern, Pattern
from parser_core.search.relations import Axis

_CHILDREN = Axis.CHILD, Axis.ONLY_CHILD
_SISTERS = Axis.SISTER, Axis.NEXT_SISTER, Axis.LATER_SISTER


class Labels:
    """An index of one tree. It finds the same hits as `Pattern.hits`, but it gives up at once on a
    pattern that needs a label which the tree lacks, and tries only nodes with the right label.

    >>> from parser_core.formats import Entry, Node
    >>> from parser_core.search import parse_pattern
    >>> labels = Labels(Layout(Entry(Node("NP", children=[Node("D", "a"), Node("N", "gull")]))))
    >>> list(labels.hits(parse_pattern("/^N/ $ D"), Deadline(1)))
    [3]
    """

    def __init__(self, tree: Layout) -> None:
        self.tree = tree
        self._nodes: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for at, symbol in enumerate(tree.symbols):
            for key, value in symbol:
                self._nodes[key][value].append(at)
        self._columns: dict[str, tuple[str, list[int], list[list[int]]]] = {}
        self._passed: dict[tuple[str, str, int], set[int]] = {}

    def hits(self, pattern: Pattern, deadline: Deadline) -> Iterator[int]:
        among = self._candidates(pattern.top, deadline)
        if among is None:
            return pattern.hits(self.tree, deadline)
        return pattern.hits(self.tree, deadline, sorted(among)) if among else iter(())

    def _candidates(self, pattern: NodePattern, deadline: Deadline) -> set[int] | None:
        """Return nodes that include all that match, or None if any node might."""
        own = self._fitting(pattern.description, deadline)
        if not pattern.condition or (own is not None and not own):
            return own
        return _both(own, self._meeting(pattern.condition, deadline))

    def _meeting(self, condition: Condition, deadline: Deadline) -> set[int] | None:
        if isinstance(condition, Link):
            others = self._candidates(condition.target, deadline)
            return self._related(condition, others) if others else others
        if isinstance(condition, AllOf):
            found = None
            for part in condition.parts:
                found = _both(found, self._meeting(part, deadline))
                if found is not None and not found:
                    break
            return found
        if isinstance(condition, AnyOf):
            ways = [self._meeting(part, deadline) for part in condition.parts]
            return None if None in ways else {at for way in ways for at in way or ()}
        return None

    def _related(self, link: Link, others: set[int]) -> set[int] | None:
        """Return nodes that include all that are linked to any of the `others`, or None."""
        axis, is_down = link.relation.axis, not link.relation.reverse
        parent, children = self.tree.parent, self.tree.children
        if axis == Axis.SAME:
            return others
        if axis in _SISTERS:
            return {at for one in others for at in (children[parent[one]] if one else [one])}
        if axis not in _CHILDREN and axis != Axis.DESCENDANT:
            return None
        if axis in _CHILDREN and not (link.along or link.relation.via):
            above = (parent[at] for at in others if at)
            return set(above) if is_down else {at for one in others for at in children[one]}
        if not is_down:
            return {at for one in others for at in range(one, self.tree.end[one])}
        found = set[int]()
        for at in others:
            while at >= 0 and at not in found:
                found.add(at)
                at = parent[at]
        return found

    def _fitting(self, description: Description, deadline: Deadline) -> set[int] | None:
        if description.negated or not description.tests:
            return None
        found: set[int] = set()
        for test in description.tests:
            found.update(self._passing(test, deadline))
        return found

    def _passing(self, test: Test, deadline: Deadline) -> Collection[int]:
        if not (values := self._nodes.get(test.key)):
            return ()
        if not test.expression:
            return values.get(test.name, ())
        asked = test.key, test.expression.pattern, test.expression.flags
        if (known := self._passed.get(asked)) is None:
            if test.key not in self._columns:
                starts = [*accumulate((len(value) + 1 for value in values), initial=1)]
                self._columns[test.key] = "\n".join(["", *values, ""]), starts, [*values.values()]
            lines, starts, nodes = self._columns[test.key]
            rows = (bisect_right(starts, offset) - 1 for offset in test.offsets_in(lines, deadline))
            known = self._passed[asked] = {at for row in rows for at in nodes[row]}
        return known


def _both(first: set[int] | None, second: set[int] | None) -> set[int] | None:
    if first is None or second is None:
        return second if first is None else first
    return first & second
