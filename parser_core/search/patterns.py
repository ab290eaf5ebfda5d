"""A Tregex pattern (Levy and Andrew, 2006), and its matches in one tree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from parser_core.search.descriptions import Deadline, Description
from parser_core.search.layout import Layout, basic_category
from parser_core.search.relations import Relation

Bindings = dict[str, int | str]
"""What a match has bound: nodes by their names, and captured strings by a '%' and their names."""


@dataclass(frozen=True)
class NodePattern:
    """One node of a pattern, with the condition on its relations to others.

    The node may have to be the one named `same_as`, or to have the label of the one named `like`.
    `captures` pairs groups of its regular expression with the variables that they bind.
    """

    description: Description
    condition: Condition | None = None
    name: str = ""
    same_as: str = ""
    like: str = ""
    by_category: bool = False
    captures: tuple[tuple[int, str], ...] = ()


@dataclass(frozen=True)
class Link:
    relation: Relation
    target: NodePattern


@dataclass(frozen=True)
class AllOf:
    parts: tuple[Condition, ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple[Condition, ...]


@dataclass(frozen=True)
class Not:
    part: Condition


@dataclass(frozen=True)
class Maybe:
    part: Condition


Condition = Link | AllOf | AnyOf | Not | Maybe


@dataclass(frozen=True)
class Pattern:
    """A parsed pattern.

    `named` has the description of each named node, and `terms` those of all the labels, words and
    regular expressions, by how they were written. `cautions` are sentences to show to the user.
    """

    top: NodePattern
    names: frozenset[str]
    named: Mapping[str, Description]
    terms: Mapping[str, Description]
    cautions: tuple[str, ...]

    def matches(self, tree: Layout, deadline: Deadline) -> Iterator[tuple[int, Bindings]]:
        """Yield each node that matches, once for every way in which it does."""
        matcher = _Matcher(tree, deadline)
        for at in self._candidates(tree, deadline):
            yield from ((at, bound) for bound in matcher.node(self.top, at, {}))

    def hits(
        self, tree: Layout, deadline: Deadline, among: Iterable[int] | None = None
    ) -> Iterator[int]:
        """Yield each node that matches, once. With `among`, only those nodes are tried."""
        matcher = _Matcher(tree, deadline)
        for at in self._candidates(tree, deadline, among):
            if next(matcher.node(self.top, at, {}), None) is not None:
                yield at

    def bindings(self, tree: Layout, at: int, deadline: Deadline) -> Bindings:
        """Return what the first match at `at` binds."""
        return next(_Matcher(tree, deadline).node(self.top, at, {}), {})

    def matched_nodes(self, tree: Layout, at: int, deadline: Deadline) -> dict[int, str]:
        """Return every node that takes part in the first match at `at`, with its name or ""."""
        bound = next(_Matcher(tree, deadline, records_nodes=True).node(self.top, at, {}), {})
        found = sorted((node, name) for name, node in bound.items() if isinstance(node, int))
        return {node: "" if name[0] == "#" else name for node, name in found}

    def _candidates(
        self, tree: Layout, deadline: Deadline, among: Iterable[int] | None = None
    ) -> Iterator[int]:
        fits, symbols = self.top.description.fits, tree.symbols
        tried = range(len(symbols)) if among is None else among
        return (at for at in tried if fits(symbols[at], deadline))


@dataclass
class _Matcher:
    """A backtracking matcher for one tree. It tries only one way to match a part that binds
    nothing. With `records_nodes`, the bindings also hold every matched node, under a '#'."""

    tree: Layout
    deadline: Deadline
    records_nodes: bool = False

    def node(self, pattern: NodePattern, at: int, bound: Bindings) -> Iterator[Bindings]:
        self.deadline.check()
        if pattern.same_as and bound.get(pattern.same_as) != at:
            return
        if pattern.like and not self._alike(pattern, at, bound.get(pattern.like)):
            return
        for group, variable in pattern.captures:
            value = self._captured(pattern.description, at, group)
            if bound.get(variable, value) != value:
                return
            bound = bound | {variable: value}
        if self.records_nodes:
            bound = bound | {f"#{at}": at}
        if pattern.name:
            bound = bound | {pattern.name: at}
        yield from self._meets(pattern.condition, at, bound) if pattern.condition else [bound]

    def _meets(self, condition: Condition, at: int, bound: Bindings) -> Iterator[Bindings]:
        match condition:
            case Link(relation, target):
                fits, symbols = target.description.fits, self.tree.symbols
                binds = _binds(condition)
                for other in relation.partners(self.tree, at, self.deadline):
                    if fits(symbols[other], self.deadline):
                        for more in self.node(target, other, bound):
                            yield more
                            if not binds:
                                return
            case AllOf(parts):
                yield from self._meets_all(parts, at, bound)
            case AnyOf(parts):
                binds = _binds(condition)
                for part in parts:
                    for more in self._meets(part, at, bound):
                        yield more
                        if not binds:
                            return
            case Not(part):
                if next(self._meets(part, at, bound), None) is None:
                    yield bound
            case Maybe(part):
                ways = self._meets(part, at, bound)
                yield next(ways, bound)
                yield from ways

    def _meets_all(
        self, parts: Sequence[Condition], at: int, bound: Bindings
    ) -> Iterator[Bindings]:
        for more in self._meets(parts[0], at, bound):
            yield from self._meets_all(parts[1:], at, more) if parts[1:] else [more]

    def _alike(self, pattern: NodePattern, at: int, other: int | str | None) -> bool:
        if not isinstance(other, int):
            return False
        first, second = self.tree.text(at), self.tree.text(other)
        if pattern.by_category:
            return basic_category(first) == basic_category(second)
        return first == second

    def _captured(self, description: Description, at: int, group: int) -> str:
        with self.deadline.for_regex() as seconds:
            found = (
                test.expression.search(value, timeout=seconds)
                for test in description.tests
                for key, value in self.tree.symbols[at]
                if key == test.key and test.expression
            )
            return next((match[group] or "" for match in found if match), "")


def _binds(condition: Condition | None) -> bool:
    match condition:
        case Link(_, target):
            return bool(target.name or target.captures) or _binds(target.condition)
        case AllOf(parts) | AnyOf(parts):
            return any(map(_binds, parts))
        case Maybe(part):
            return _binds(part)
    return False
