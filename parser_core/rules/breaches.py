"""The errors in a proposal, each with the part of the tree in which a change could mend it."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cached_property

from parser_core.decoration import parents_of
from parser_core.editing import Nodes, State, Target
from parser_core.formats import Node
from parser_core.rules.keys import Keys
from parser_core.rules.rule_set import RuleSet
from parser_core.rules.targets import entry_and_targets
from parser_core.search import (
    SECONDS_A_TREE,
    Deadline,
    Layout,
    Pattern,
    Reach,
    TooSlowError,
    reach_of,
    reaches_from_top,
)


@dataclass
class Breach:
    """A violation of an error rule, at node `at` of the state's `tree`.

    Its sets hold positions in the state. `name` is its rule and its key.
    """

    name: tuple[str, str]
    pattern: Pattern
    at: int
    state: State
    tree: Layout
    targets: dict[Node, Target]

    @cached_property
    def matched(self) -> set[int]:
        """The nodes that take part in the match."""
        return {target.at for target in self._targets(self._parts) if not target.is_empty}

    @cached_property
    def hosts(self) -> set[int]:
        """The phrases in whose gaps an empty element takes part in the match, or could undo it."""
        empties = self.state.decoration.empties
        found = {empties[to.at].host for to in self._targets(self._parts) if to.is_empty}
        return found | self._tops

    @cached_property
    def near(self) -> set[int]:
        """The matched nodes, and the children among which the pattern may have missed something."""
        parents = parents_of(self.state.nodes)
        return self.matched | {at for at, parent in enumerate(parents) if parent in self._tops}

    @cached_property
    def around(self) -> set[int]:
        """All the nodes on which the violation can depend."""
        if Reach.ANYWHERE in self._reach:
            return set(range(len(self.state.nodes)))
        found, parents = set(self._tops), parents_of(self.state.nodes)
        for at, parent in enumerate(parents):
            if parent in found:
                found.add(at)
        for at in self.matched | self.hosts if Reach.ABOVE in self._reach else ():
            while at >= 0:
                found.add(at)
                at = parents[at]
        return (found | self.matched) - {-1}

    @cached_property
    def may_reparse(self) -> bool:
        """Whether a node that it depends on is still the parser's to change."""
        state = self.state
        fixed = {*state.held, *(node for lock in state.locks for node in lock.constituents)}
        nodes = (state.nodes[at] for at in self.around | self.hosts if at >= state.validated)
        return any(
            node not in fixed
            and not any(p.required and p.label and p.matches(node) for p in state.corrections)
            for node in nodes
        )

    @cached_property
    def is_open(self) -> bool:
        """Whether anything that it depends on is only proposed."""
        marks, empties = self.state.decoration.marks, self.state.decoration.empties
        own = (empties[to.at] for to in self._targets(self._parts) if to.is_empty)
        inside = (one for one in empties if self._tops and one.host in self.around)
        return (
            self.may_reparse
            or any(one.proposed or one.link_open for one in (*own, *inside))
            or any(self._has_proposals(at) for at in self.around)
            or (
                self.state.decoration.open_to_proposals
                and any(not marks[at].end_settled for at in self._tops if at >= 0)
            )
        )

    def is_touched(self, old: Nodes, new: Nodes) -> bool:
        """Say whether another skeleton differs from this one near the violation."""
        before, after = _families(old), _families(new)
        nodes = [old[at] for at in self.matched | self.hosts if at >= 0]
        if not self._tops:
            return any(node not in after or before[node][0] != after[node][0] for node in nodes)
        return not nodes or any(before[node] != after.get(node) for node in nodes)

    def _has_proposals(self, at: int) -> bool:
        mark = self.state.decoration.marks[at]
        return mark.index_proposed or (bool(mark.confidences) and not mark.is_passed)

    @cached_property
    def _reach(self) -> Reach:
        return reach_of(self.pattern)

    @cached_property
    def _parts(self) -> list[int]:
        return [self.at, *self.pattern.matched_nodes(self.tree, self.at, Deadline(SECONDS_A_TREE))]

    @cached_property
    def _tops(self) -> set[int]:
        """The phrases under which something new could undo the match. The root is -1."""
        tree, is_wide = self.tree, self._reach & (Reach.BESIDE | Reach.ANYWHERE)
        inner = [at for at in self._parts if at != self.at]
        parts = inner if inner and not reaches_from_top(self.pattern) else self._parts
        numbers = list(parts) if is_wide or Reach.BELOW in self._reach else []
        numbers += [tree.parent[at] for at in parts if at and is_wide]
        targets = (self.targets.get(tree.nodes[at], Target(-1)) for at in numbers)
        return {
            at
            for at, is_empty in targets
            if not is_empty and (at < 0 or not self.state.nodes[at].is_tag)
        }

    def _targets(self, numbers: Iterable[int]) -> list[Target]:
        return [to for at in numbers if (to := self.targets.get(self.tree.nodes[at]))]


def breaches(state: State, rules: RuleSet, waived: Container[tuple[str, str]]) -> list[Breach]:
    """List the violations of error rules that are not waived, in the order of their nodes."""
    entry, targets = entry_and_targets(state)
    tree = Layout(entry)
    keys, found = Keys(tree), []
    for rule, hits in rules.hits(tree, only=rules.errors).items():
        if hits is None:
            raise TooSlowError
        for key, hit in keys.of_hits(hits).items():
            if (rule, key) not in waived:
                pattern = rules.patterns[rule]
                found.append(Breach((rule, key), pattern, hit.at, state, tree, targets))
    return sorted(found, key=lambda one: one.at)


def _families(nodes: Nodes) -> dict[object, tuple[object, list[object]]]:
    """Map each node to its parent and its children."""
    found: dict[object, tuple[object, list[object]]] = {None: (None, [])}
    for node, parent in zip(nodes, parents_of(nodes), strict=True):
        above = nodes[parent] if parent >= 0 else None
        found[above][1].append(node)
        found[node] = above, []
    return found
