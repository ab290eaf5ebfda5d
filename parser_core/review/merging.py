"""The three-way merge of trees, which joins two people's changes to the tree that both began from.

Each side's differences from the base are gathered into changes that must be taken whole, such as
a new phrase with its children, or a trace with its antecedent's index. Two changes conflict if
they say different things of one fact, or if taking both would not give a well-formed tree.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from itertools import count
from typing import Any, TypeVar

from parser_core.decoration import (
    Mark,
    indices_in,
    indices_of,
    joined_comments,
    node_layers,
    renumber,
)
from parser_core.formats import Entry, Node, descendants, node_to_json, walk
from parser_core.review.facts import (
    LABEL,
    PARENT,
    PLACE,
    ROOT,
    WORD,
    Facts,
    Version,
    mark_from,
    own_indices,
    wrapped,
)

_T = TypeVar("_T")
_EXISTS = "exists"
_Fact = tuple[str, str]
"""A node's name and an aspect of it. The aspect `_EXISTS` stands for adding or removing it."""
_Change = list[_Fact]


@dataclass(frozen=True)
class Merge:
    """Two trees that both hold every change that could be joined.

    They differ only at the conflicts, which `ours` settles our way and `theirs` their way. So a
    `Comparison` of the two shows just the conflicts.
    """

    ours: Entry
    theirs: Entry

    @property
    def clean(self) -> bool:
        return self.ours is self.theirs


def merge(base: Entry, ours: Entry, theirs: Entry) -> Merge:
    """Join the changes that `ours` and `theirs` have each made to `base`."""
    written = [(node_to_json(e.root), e.comment, e.id, e.attributes) for e in (base, ours, theirs)]
    if written[2] in written[:2]:
        return Merge(ours, ours)
    if written[1] == written[0]:
        return Merge(theirs, theirs)
    roots = _Merger(base, ours, theirs).roots()
    if roots is None:
        return Merge(ours, theirs)
    entries = [_framed(root, base, ours, theirs) for root in roots]
    return Merge(entries[0], entries[-1])


class _Merger:
    """Side 0 is ours, and side 1 is theirs."""

    def __init__(self, base: Entry, ours: Entry, theirs: Entry) -> None:
        self.base = Version.base(wrapped(base))
        self.sides = [self.base.followed_by(wrapped(entry)) for entry in (ours, theirs)]
        self._keep_new_indices_apart()
        self.was, self.facts = self.base.facts(), [side.facts() for side in self.sides]
        self._join_values()
        self.may_cross = any(side.entry.discontinuous for side in self.sides)
        self.dangling = {
            index for side in self.sides for index in dangling_indices(side.entry.root)
        }

    def roots(self) -> list[Node] | None:
        """Return the merged tree, or one for each side if there are conflicts.

        Return None if the conflicts cannot be told apart from the other changes.
        """
        changes = [self._changes(side) for side in (0, 1)]
        clashing = self._clashing(changes)
        free = [[one for one in own if clashing.isdisjoint(one)] for own in changes]
        roots = [self._tree(side, free[1 - side]) for side in (0, 1)]
        if None in roots:
            free = [[one for one in free[side] if self._tree(1 - side, [one])] for side in (0, 1)]
            roots = [self._tree(side, free[1 - side]) for side in (0, 1)]
        if not (roots[0] and roots[1]):
            return None
        is_same = node_to_json(roots[0]) == node_to_json(roots[1])
        return [roots[0]] if free == changes or is_same else [roots[0], roots[1]]

    def _keep_new_indices_apart(self) -> None:
        """Renumber their new indices, so that one number is one link whichever side it is from.

        Two traces in one place are not one link if they have different antecedents.
        """
        old, ours, theirs = (set(indices_in(one.entry.root)) for one in (self.base, *self.sides))
        numbers: dict[int, int] = {}
        borne = [
            {index for node in side.nodes.values() for index in indices_of(node.suffix)}
            for side in self.sides
        ]
        for name, node in self.sides[1].nodes.items():
            if twin := self.sides[0].nodes.get(name):
                for own, other in zip(own_indices(twin), own_indices(node), strict=False):
                    if own in borne[0] and other in borne[1] - {*indices_of(node.suffix)}:
                        continue
                    if not old & {own, other} and own not in numbers.values():
                        numbers.setdefault(other, own)
        unused = (number for number in count(1) if number not in old | ours | theirs)
        numbers |= {index: next(unused) for index in sorted(ours & theirs - old - set(numbers))}
        renumber(self.sides[1].entry.root, numbers)

    def _join_values(self) -> None:
        """Where both sides changed one value and its layer can join them, both take the result."""
        for name in self.facts[0].keys() & self.facts[1].keys():
            ours, theirs = self.facts[0][name], self.facts[1][name]
            for layer in node_layers():
                old = self.was[name][layer.name] if name in self.was else layer.of(Mark())
                a, b = ours[layer.name], theirs[layer.name]
                if a != b and old not in (a, b) and (both := layer.merged(old, a, b)) is not None:
                    ours[layer.name] = theirs[layer.name] = both

    def _changes(self, side: int) -> list[_Change]:
        """Return the changes that this side has made and the other has not."""
        own, other = self.facts[side], self.facts[1 - side]
        ties: dict[_Fact, list[Hashable]] = {}
        for name in self.was | own:
            if (name in own) != (name in self.was) and (name in own) != (name in other):
                facts = own.get(name) or self.was[name]
                ties[name, _EXISTS] = [name, *self._refers_to(side, name)]
                if self._is_added_or_removed(side, facts[PARENT]):
                    ties[name, _EXISTS].append(facts[PARENT])
                if facts[WORD] and not (self.sides[side].nodes | self.base.nodes)[name].empty:
                    ties[name, _EXISTS].append("the words")
            elif name in own:
                old = self.was.get(name, {})
                for aspect, value in own[name].items():
                    is_shared = name in other and other[name][aspect] == value
                    if value == old.get(aspect) or is_shared or aspect == PLACE:
                        continue
                    if aspect == PARENT:
                        ties[name, aspect] = [name, value, old.get(PARENT, name)]
                    elif old or value:
                        ties[name, aspect] = [*self._refers_to(side, name)]
        return _connected(ties)

    def _is_added_or_removed(self, side: int, name: str) -> bool:
        return (name in self.was) != (name in self.facts[side])

    def _refers_to(self, side: int, name: str) -> set[Hashable]:
        """Return the indices that a node has gained or lost, and such ends of secondary edges."""
        found: set[Hashable] = set()
        for version, facts in ((self.base, self.was), (self.sides[side], self.facts[side])):
            if node := version.nodes.get(name):
                ends = (edge.parent for edge in mark_from(facts[name], Mark()).edges)
                found ^= {
                    *own_indices(node),
                    *(e for e in ends if self._is_added_or_removed(side, e)),
                }
        return found

    def _clashing(self, changes: list[list[_Change]]) -> set[_Fact]:
        """Return the facts of which the two sides say different things."""
        ours, theirs = ({fact for change in own for fact in change} for own in changes)
        found = ours & theirs
        for own, other in ((ours, theirs), (theirs, ours)):
            for name, aspect in own:
                if (name, _EXISTS) in other:
                    found |= {(name, aspect), (name, _EXISTS)}
        gaps = [self._new_leaves(side, own) for side, own in enumerate((ours, theirs))]
        for gap in gaps[0].keys() & gaps[1].keys():
            found |= {*gaps[0][gap], *gaps[1][gap]}
        return found

    def _new_leaves(self, side: int, changed: set[_Fact]) -> dict[Hashable, list[_Fact]]:
        """Group new leaves by where they go, since two in one place would have no order."""
        facts, found = self.facts[side], defaultdict[Hashable, list[_Fact]](list)
        for name, aspect in changed:
            if aspect == _EXISTS and name in facts and (place := facts[name][PLACE]):
                host = facts[name][PARENT]
                while host not in self.was:
                    host = facts[host][PARENT]
                is_empty = self.sides[side].nodes[name].empty
                found[place[0], host if is_empty else None].append((name, aspect))
        return found

    def _tree(self, side: int, changes: Iterable[_Change]) -> Node | None:
        """Build this side's tree with these changes of the other's, if that is well formed."""
        facts, other = (
            {name: dict(own) for name, own in self.facts[side].items()},
            self.facts[1 - side],
        )
        for name, aspect in (fact for change in changes for fact in change):
            if aspect != _EXISTS:
                facts[name][aspect] = other[name][aspect]
            elif name in other:
                facts[name] = other[name]
            else:
                del facts[name]
        nodes = {name: self._node(name, own) for name, own in facts.items()}
        root = _assembled(nodes, facts, self.may_cross)
        return root if root and self.dangling.issuperset(dangling_indices(root)) else None

    def _node(self, name: str, facts: dict[str, Any]) -> Node:
        """Build a node. Its id and its spelling never conflict: a changed one wins, ours first."""
        versions = [one.nodes[name] for one in (self.base, *self.sides) if name in one.nodes]
        first, rest = versions[0], versions[1:]
        start = Mark(
            suffix=_changed(first.suffix, *(node.suffix for node in rest)),
            id=_changed(first.id, *(node.id for node in rest)),
            spelling=_spelling(first.spelling, *(node.spelling for node in rest)),
        )
        return mark_from(facts, start).node(facts[LABEL], facts[WORD], first.empty)


def _assembled(nodes: dict[str, Node], facts: Facts, may_cross: bool) -> Node | None:
    """Hang the nodes from their parents, or return None if they do not make a tree."""
    for name, node in nodes.items():
        if name != ROOT and facts[name][PARENT] not in nodes:
            return None
        if name != ROOT:
            nodes[facts[name][PARENT]].children.append(node)
    root = nodes[ROOT]
    places = {nodes[name]: own[PLACE] for name, own in facts.items() if own[PLACE]}
    reach = {leaf: (place, place) for leaf, place in places.items()}
    for node in [node for node, entering in walk(root) if not entering and node.word is None]:
        if not node.children:
            return None
        node.children.sort(key=reach.__getitem__)
        reach[node] = reach[node.children[0]][0], max(reach[child][1] for child in node.children)
    if len(reach) < len(nodes) or not _name_edges(nodes):  # the others are their own ancestors
        return None
    leaves = [node for node in descendants(root) if node.word is not None]
    if [places[leaf][:2] for leaf in leaves] != sorted(place[:2] for place in places.values()):
        if not may_cross:
            return None
        for at, leaf in enumerate(sorted(leaves, key=places.__getitem__)):
            leaf.order = at
    return root


def _name_edges(nodes: dict[str, Node]) -> bool:
    """Make secondary edges name their parents by id again. Say whether every parent is there."""
    wanted = {edge.parent for node in nodes.values() for edge in node.edges}
    if not wanted <= nodes.keys():
        return False
    taken = {node.id for node in nodes.values()}
    unused, seen = (id for id in map(str, count(500)) if id not in taken), {""}
    for name, node in nodes.items():
        if node.id in seen:
            node.id = next(unused) if name in wanted else ""
        seen.add(node.id)
    for node in nodes.values():
        node.edges = tuple(edge._replace(parent=nodes[edge.parent].id) for edge in node.edges)
    return True


def _connected(ties: dict[_Fact, list[Hashable]]) -> list[_Change]:
    """Group the facts that share a tie, directly or through others."""
    groups: list[tuple[set[Hashable], _Change]] = []
    for fact, own in ties.items():
        joined, change = set(own), [fact]
        for other in [group for group in groups if not joined.isdisjoint(group[0])]:
            groups.remove(other)
            joined, change = joined | other[0], change + other[1]
        groups.append((joined, change))
    return [change for _, change in groups]


def dangling_indices(root: Node) -> list[int]:
    return [index for index, uses in Counter(indices_in(root)).items() if uses == 1]


def _changed(old: _T, *new: _T) -> _T:
    return next((value for value in new if value != old), old)


def _spelling(old: Mapping[str, str], *new: Mapping[str, str]) -> dict[str, str]:
    parts = dict.fromkeys(part for spelling in (*new, old) for part in spelling)
    values = {part: _changed(old.get(part), *(one.get(part) for one in new)) for part in parts}
    return {part: value for part, value in values.items() if value is not None}


def _framed(root: Node, base: Entry, ours: Entry, theirs: Entry) -> Entry:
    """Put a merged tree in an entry, with whatever either side has changed around the tree."""
    versions = base, ours, theirs
    around = {
        one.name: _changed(*(getattr(e, one.name) for e in versions)) for one in fields(Entry)
    }
    if base.comment not in (ours.comment, theirs.comment):
        around["comment"] = joined_comments(ours.comment, theirs.comment)
    if len(root.children) == 1 and not _changed(*(entry.root.is_wrapper for entry in versions)):
        root = root.children[0]
    crosses = any(node.order >= 0 for node in descendants(root))
    return replace(Entry(**around), root=root, text="", discontinuous=crosses)
