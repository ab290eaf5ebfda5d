"""A Tregex pattern (Levy and Andrew, 2006), and its matches in one tree.

CorpusSearch queries are compiled to the same form. Only they use `Count` and `Link.along`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from parser_core.search.descriptions import Deadline, Description
from parser_core.search.layout import Layout, basic_category
from parser_core.search.relations import Relation
from parser_core.search.scripts import Script

Bindings = dict[str, int | str]
"""What a match has bound: nodes by their names, and captured strings by a '%' and their names."""


@dataclass(frozen=True)
class NodePattern:
    """One node of a pattern, with the condition on its relations to others.

    The node may have to be the one named `same_as`, or to have the label of the one named `like`.
    `captures` pairs groups of its regular expression with the variables that they bind. A node
    that `is_hidden` only helps to state a relation, and is not shown as part of a match.
    """

    description: Description
    condition: Condition | None = None
    name: str = ""
    same_as: str = ""
    like: str = ""
    by_category: bool = False
    captures: tuple[tuple[int, str], ...] = ()
    is_hidden: bool = False


@dataclass(frozen=True)
class Link:
    """A relation to a node that matches the `target`.

    With `along`, the step to a child or to the next sister is taken any number of times, or not
    at all, and the lower or later node of each step must match `along`.
    """

    relation: Relation
    target: NodePattern
    along: NodePattern | None = None

    @cached_property
    def binds(self) -> bool:
        return bool(self.target.name or self.target.captures) or _binds(self.target.condition)


@dataclass(frozen=True)
class Count:
    """A condition that from `least` to `most` nodes satisfy a link. It binds nothing."""

    link: Link
    least: int = 0
    most: float = math.inf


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


Condition = Link | Count | AllOf | AnyOf | Not | Maybe


@dataclass(frozen=True)
class Pattern:
    """A parsed pattern.

    `named` has the description of each named node, and `terms` those of all the labels, words and
    regular expressions, by how they were written. `cautions` are sentences to show to the user.
    A CorpusSearch query may have a `script` or a `coding` of its own, and `files` has the text of
    the definitions and preferences that it was read with.
    """

    top: NodePattern
    names: frozenset[str]
    named: Mapping[str, Description]
    terms: Mapping[str, Description]
    cautions: tuple[str, ...]
    script: Script | None = None
    files: Mapping[str, str] = field(default_factory=dict)
    coding: Coding | None = None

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


@dataclass(frozen=True)
class Coding:
    """A CorpusSearch coding query. It gives a row of codes for each hit of its `pattern`.

    `columns` are their numbers, as text. `codes` has, for each column, every code with the pattern
    that earns it, or with None for ELSE.
    """

    pattern: Pattern
    columns: tuple[str, ...]
    codes: tuple[tuple[tuple[str, Pattern | None], ...], ...]

    def row(self, tree: Layout, at: int, deadline: Deadline) -> list[str]:
        """Return each column's first code that holds at a hit, or "_" where none does."""

        def holds(test: Pattern | None) -> bool:
            return not test or at in test.hits(tree, deadline, [at])

        return [next((code for code, test in one if holds(test)), "_") for one in self.codes]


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
        if self.records_nodes and not pattern.is_hidden:
            bound = bound | {f"#{at}": at}
        if pattern.name:
            bound = bound | {pattern.name: at}
        yield from self._meets(pattern.condition, at, bound) if pattern.condition else [bound]

    def _meets(self, condition: Condition, at: int, bound: Bindings) -> Iterator[Bindings]:
        match condition:
            case Link(_, target):
                fits, symbols = target.description.fits, self.tree.symbols
                for other in self._partners(condition, at):
                    if fits(symbols[other], self.deadline):
                        for more in self.node(target, other, bound):
                            yield more
                            if not condition.binds:
                                return
            case Count(link, least, most):
                others = self._partners(link, at)
                if least <= sum(self._holds(link.target, one, bound) for one in others) <= most:
                    yield bound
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

    def _partners(self, link: Link, at: int) -> Iterator[int]:
        if link.along:
            return self._repeated(link.relation, link.along, at)
        return link.relation.partners(self.tree, at, self.deadline)

    def _repeated(self, step: Relation, along: NodePattern, at: int) -> Iterator[int]:
        pending = [at]
        while pending:
            yield (at := pending.pop())
            others = step.partners(self.tree, at, self.deadline)
            if not step.reverse:
                pending += [other for other in others if self._holds(along, other, {})][::-1]
            elif self._holds(along, at, {}):
                pending += others

    def _holds(self, pattern: NodePattern, at: int, bound: Bindings) -> bool:
        if not pattern.description.fits(self.tree.symbols[at], self.deadline):
            return False
        return next(self.node(pattern, at, bound), None) is not None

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
        case Link():
            return condition.binds
        case AllOf(parts) | AnyOf(parts):
            return any(map(_binds, parts))
        case Maybe(part):
            return _binds(part)
    return False
