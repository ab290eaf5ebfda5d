"""Predicting where a node really hangs, and which further parents it has.

Both are choices among the phrases near a node, described by the path that leads to each. Nothing
here knows a label: which nodes can move, and to what, is counted from the treebank.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from parser_core.decoration.crossings import crossings_in, true_parents
from parser_core.decoration.gaps import parents_of
from parser_core.decoration.marks import Mark, decoration_of, secondary_edges_in
from parser_core.decoration.prediction.classifier import Classifier
from parser_core.decoration.prediction.loglinear import (
    Classes,
    Examples,
    LogLinear,
    Site,
    checked_count,
)
from parser_core.decoration.prediction.table import FULL, Table, code, decorated_table, mixed
from parser_core.decoration.prediction.templates import compiled
from parser_core.decoration.suffixes import functions_of
from parser_core.formats import HEAD_EDGES
from parser_core.trees import Tree

ROOT = -1
_MOST_CANDIDATES = 30
_ONE_CLASS = Classes.of([[0]])

# `to` is the candidate, `via` the ancestor of it that is a child of `meets`, and `meets` the lowest
# node above both. `route` is the side and the steps up and down, and `path` the labels on the way.
# `has` stands for the function tags of the candidate's children, and `same` says whether one has
# the node's own. `own`, `head` and `governor` are the head lemmas of the node, the candidate and
# its parent. `follows` tells what the decisions so far say of this candidate.
_FEATURES = compiled(
    (
        "node",
        "to",
        "via",
        "meets",
        "route",
        "path",
        "role",
        "has",
        "same",
        "gap",
        "follows",
        "own",
        "head",
        "governor",
    ),
    """
    route | route node.full | route role | route role to.label | route node.full to.full
    path | path role | path node.full | path node.full meets.label | path role same | path role has
    role to.label has | node.full to.label has | role to.label same | role route same
    role head | role head own | role head same route | role head has | role governor to.full
    role governor head | role governor has to.full | role governor follows to.full | role own route
    role governor has route | role has follows to.full | role own has | role governor own
    follows | follows role | follows route role | follows role to.full | follows role same to.label
    gap role | gap route role | gap role to.label | gap node.full route | gap to.size role route
    role to.shape | role to.shape route | role to.size route | node.size role route
    route role meets.label | route role meets.shape | route role via.full | route role to.right.full
    route role node.left.full | route role node.right.full
    route role node.left.full node.right.full
    route role node.start.word | route role node.start.word to.label | route role node.head.word
    route role node.tail.word | route role node.tail.ending | route node.full node.before.word
    route node.full node.before.label | route node.full node.after.label
    route node.label node.word
    route role to.head.word | route role to.head.word same | route role to.head.ending
    route role to.tail.word | route role to.start.word | route role to.head.label
    role to.head.word node.start.word | role to.head.stem node.start.word | role to.head.word
    role to.tail.word node.start.word | role to.tail.ending node.start.word | role to.start.word
    route role meets.head.word | role meets.head.word to.full | role meets.head.word path
    role to.parent.head.word to.full | role to.parent.head.stem to.full follows
    role meets.head.word node.start.word route | role meets.head.word same route
    to.first>right: it.full role route | to.first>right: it.word role
    to.first>right: it.full node.full
    meets.first>right: it.full role route | meets.first>right: it.full role to.full
    head | head governor | head has | head governor has | governor has | governor follows
    to.first>right: it.full it.start.word | to.first>right: it.full it.start.word governor
    role node.start.word to.full | role node.start.word head | role node.start.word gap to.label
    role node.start.word to.start.word | node.full to.after.full to.label | node.full to.full gap
    node.full node.before.full route | node.full node.before.full node.start.word to.label
    role to.head.opening has | role to.first.word to.head.stem | node.full node.right.full to.label
    """,
)


class Neighbourhood:
    """A tree whose function tags are decided, and the decisions about parents made so far."""

    def __init__(self, tree: Tree, marks: Sequence[Mark], table: Table, parents: list[int]) -> None:
        self.nodes, self.table, self.parents = tree.constituents, table, parents
        self.roles = [functions_of(mark.suffix) for mark in marks]
        self.children: list[list[int]] = [[] for _ in range(len(marks) + 1)]
        for at, parent in enumerate(parents):
            self.children[parent].append(at)
        self._has = [{self.roles[child] for child in own} for own in self.children]
        self._heads = [0] * (len(marks) + 1)
        for at, node in enumerate(self.nodes):
            if node.is_tag:
                self._heads[at] = code(marks[at].lemma or tree.tokens[node.start].lower())
                if self.roles[at] in HEAD_EDGES:
                    self._heads[parents[at]] = self._heads[at]
        self._full: list[int] = table[:, FULL].tolist()

    def around(self, at: int, most_up: int) -> Iterator[tuple[int, int, int, int, int, int]]:
        """Yield the phrases that are neither above nor below a node, nearest first.

        Each comes with `via`, `meets`, the steps up and down, and the code of the path.
        """
        below, meets, path = at, self.parents[at], 0
        for up in range(1, most_up + 1):
            sisters = sorted(self.children[meets], key=lambda sister: abs(sister - at))
            level = [(one, one, path) for one in sisters if one != below]
            for down in range(1, 8):
                level = [
                    (n, via, mixed(p, self._full[n])) for n, via, p in level if self.children[n]
                ]
                for phrase, via, way in level:
                    yield phrase, via, meets, up, down, way
                level = [(child, via, p) for n, via, p in level for child in self.children[n]]
            if meets == ROOT:
                return
            below, meets, path = meets, self.parents[meets], mixed(path, self._full[meets] + 1)

    def above(self, at: int, most_up: int) -> Iterator[tuple[int, int, int, int, int, int]]:
        """Yield the phrases above a node's parent, in the same form as `around` does."""
        below, path = self.parents[at], 0
        for up in range(2, most_up + 1):
            if ROOT in (below, phrase := self.parents[below] if below != ROOT else ROOT):
                return
            path = mixed(path, self._full[below] + 1)
            yield phrase, below, phrase, up, 0, path
            below = phrase

    def site(self, at: int, way: tuple[int, int, int, int, int, int], follows: int) -> Site:
        to, via, meets, up, down, path = way
        node, phrase, role = self.nodes[at], self.nodes[to], self.roles[at]
        route = 100 * up + 10 * min(down, 4) + (phrase.start > node.start) if down else up
        gap = max(phrase.start - node.end, node.start - phrase.end, 0).bit_length()
        has = self._has[to] if down else {self.roles[c] for c in self.children[to] if c != at}
        heads = self._heads[at], self._heads[to], self._heads[self.parents[to]] * (to != ROOT)
        named = code(role or node.label), code("".join(sorted(has)))
        return (
            at,
            to,
            via,
            meets,
            route,
            mixed(path, route),
            *named,
            role in has,
            gap,
            follows,
            *heads,
        )

    def note(self, phrase: int, role: str) -> None:
        """Record that a phrase has gained a child with these function tags."""
        self._has[phrase].add(role)

    def kind(self, at: int, parent: int) -> str:
        """Name a pair by what decides whether it is worth a decision at all."""
        label = self.nodes[parent].label if parent != ROOT else ""
        return f"{self.roles[at] or self.nodes[at].label} {label}"


@dataclass(frozen=True, eq=False)
class CrossingModel:
    """The model that ranks a node's true parents. `kinds` counts the moves that it has seen."""

    model: LogLinear = field(default_factory=lambda: LogLinear.blank(_FEATURES, 20))
    kinds: Mapping[str, int] = field(default_factory=dict)

    def sites(self, near: Neighbourhood, at: int, moved: Mapping[int, int]) -> dict[int, Site]:
        """Describe staying, and then each move of a known kind. `moved` has the moves so far.

        A node of the continuous form was raised from its true parent, so that is below its present
        one. Or it is a word that was lowered from the root.
        """
        parent = near.parents[at]
        ways = [(parent, at, parent, 0, 0, 0)]
        if near.nodes[at].is_tag and parent != ROOT:
            ways.append((ROOT, at, parent, 1, 0, 0))
        ways += near.around(at, 1)
        known = [ways[0], *(way for way in ways[1:] if near.kind(at, way[0]) in self.kinds)]
        sisters = [sister for sister in near.children[parent] if sister < at]
        last = moved.get(sisters[-1], parent) if sisters else None
        chosen = {moved[sister] for sister in sisters if sister in moved}
        return {
            way[0]: near.site(at, way, 2 * (way[0] == last) + (way[0] in chosen))
            for way in known[:_MOST_CANDIDATES]
        }

    def ranked(self, near: Neighbourhood, sites: Mapping[int, Site]) -> list[tuple[int, float]]:
        shares = self.model.probabilities(near.table, [*sites.values()], _ONE_CLASS)
        return sorted(zip(sites, shares, strict=True), key=lambda pair: -pair[1])

    def learning(self, trees: Sequence[Tree], replayed: Sequence[Tree] = ()) -> Self:
        if not (self.kinds or any(m.true_parent for t in trees for m in decoration_of(t).marks)):
            return self
        seen = [(_near(tree, False), crossings_in(decoration_of(tree).marks)) for tree in trees]
        kinds = Counter(near.kind(*move) for near, moves in seen for move in moves.items())
        counted = replace(self, kinds=Counter(self.kinds) + kinds)
        seen += [(_near(t, False), crossings_in(decoration_of(t).marks)) for t in replayed]
        examples = Examples()
        for number, (near, moves) in enumerate(seen):
            for at, parent in enumerate(near.parents):
                sites, right = counted.sites(near, at, moves), moves.get(at, parent)
                if len(sites) > 1 and right in sites:
                    examples.add(number, [*sites.values()], _ONE_CLASS, [*sites].index(right))
                if at in moves:
                    near.note(right, near.roles[at])
        return replace(counted, model=self.model.learning([n.table for n, _ in seen], examples))

    def to_json(self, base: CrossingModel) -> dict[str, Any]:
        return {"kinds": self.kinds, **self.model.to_json(base.model)} if self.kinds else {}

    def with_json(self, stored: Any) -> CrossingModel:
        return CrossingModel(self.model.with_json(stored), _counts(stored)) if stored else self


def _blank_labels() -> Classifier:
    return Classifier(
        lambda _, label: [label, "any"] if label else [""], 0.5, LogLinear.blank(_FEATURES, 20), {}
    )


@dataclass(frozen=True, eq=False)
class SecondaryEdgeModel:
    """The model that labels each pair of a node and a phrase, mostly with no edge at all.

    `kinds` counts the kinds of pair that have had an edge, each with its steps up the tree.
    """

    labels: Classifier = field(default_factory=_blank_labels)
    kinds: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def _most_up(self) -> dict[str, int]:
        found: dict[str, int] = {}
        for role, _, up in (kind.rsplit(" ", 2) for kind in self.kinds):
            found[role] = max(found.get(role, 0), int(up))
        return found

    def sites(
        self, near: Neighbourhood, at: int, edges: Mapping[tuple[int, int], str]
    ) -> Iterator[tuple[int, Site]]:
        """Describe each pair of a known kind, from the top down, given the `edges` so far."""
        most_up = self._most_up.get(near.roles[at] or near.nodes[at].label, 0)
        ways = (*near.around(at, most_up), *near.above(at, most_up))
        known = (way for way in ways if f"{near.kind(at, way[0])} {way[3]}" in self.kinds)
        earlier = False
        for _, way in zip(range(_MOST_CANDIDATES), known, strict=False):
            above = near.parents[way[0]]
            chain = "parent" if above == near.parents[at] else edges.get((at, above), "")
            yield way[0], near.site(at, way, code(f"{chain} {earlier}"))
            if label := edges.get((at, way[0])):
                earlier = True
                near.note(way[0], f"-{label}")

    def ranked(self, near: Neighbourhood, site: Site) -> list[tuple[str, float]]:
        return self.labels.ranked("", near.table, site)

    def learning(self, trees: Sequence[Tree], replayed: Sequence[Tree] = ()) -> Self:
        if not (self.kinds or any(m.edges for t in trees for m in decoration_of(t).marks)):
            return self
        seen = [
            (_near(t, True), secondary_edges_in(decoration_of(t).marks))
            for t in (*trees, *replayed)
        ]
        kinds = Counter(
            f"{near.kind(at, parent)} {way[3]}"
            for near, edges in seen[: len(trees)]
            for at, parent in edges
            for way in (*near.around(at, 6), *near.above(at, 6))
            if way[0] == parent
        )
        names = (("", label) for _, edges in seen[: len(trees)] for label in edges.values())
        counted = replace(
            self, labels=self.labels.counting(names), kinds=Counter(self.kinds) + kinds
        )
        examples, menu = Examples(), counted.labels.menus.get("")
        for number, (near, edges) in enumerate(seen):
            for at in range(len(near.nodes)):
                for parent, site in counted.sites(near, at, edges):
                    if menu and (label := edges.get((at, parent), "")) in menu.names:
                        examples.add(number, [site], menu.classes, menu.names.index(label))
        model = self.labels.model.learning([near.table for near, _ in seen], examples)
        return replace(counted, labels=replace(counted.labels, model=model))

    def to_json(self, base: SecondaryEdgeModel) -> dict[str, Any]:
        return {"kinds": self.kinds, **self.labels.to_json(base.labels)} if self.kinds else {}

    def with_json(self, stored: Any) -> SecondaryEdgeModel:
        if not stored:
            return self
        model = SecondaryEdgeModel(self.labels.with_json(stored), _counts(stored))
        if max(model._most_up.values()) > 6:
            raise ValueError
        return model


def _near(tree: Tree, with_crossings: bool) -> Neighbourhood:
    marks, parents = decoration_of(tree).marks, parents_of(tree.constituents)
    parents = true_parents(parents, marks) if with_crossings else parents
    return Neighbourhood(tree, marks, decorated_table(tree, marks), parents)


def _counts(stored: Any) -> dict[str, int]:
    return {kind: checked_count(count) for kind, count in dict(stored["kinds"]).items()}
