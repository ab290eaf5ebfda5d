"""Making a proposal obey the rules, by trying the model's next-best trees and decorations.

The violations are taken one at a time. For each, the other choices that the model had near it are
tried, likeliest first, until one leaves the tree with fewer violations. The budget counts trees and
not time, so the same state always gives the same result.
"""

from __future__ import annotations

import math
from collections.abc import Container, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import merge
from itertools import islice

from parser_core.decoration import (
    FUNCTION_TAGS,
    Decision,
    Decorator,
    Point,
    Steering,
    carry,
    has_content,
    heirs,
    is_note,
    proposed,
)
from parser_core.editing import Edit, Editor, Nodes, State
from parser_core.rules.breaches import Breach, breaches
from parser_core.rules.rule_set import RuleSet
from parser_core.search import TooSlowError

BUDGET = 16
"""At most this many other proposals are made and checked."""
FOR_EACH = 8
"""At most this many of them are for one violation."""
TREES = 16
"""The other skeletons are chosen among this many best."""
MOST_REGRET = 20.0
"""A choice's regret is how far its log-probability is below that of the model's own choice. None
with more than this is proposed."""
LIKELY = 1.5
"""A decoration with no more regret than this is tried before any other skeleton."""
FAR = 4.0
"""A choice that is only around a violation, and not in it, is tried as if this much less likely."""
_LONGEST = 100
"""The next-best trees of a sentence with more tokens than this would take too long to find."""

Waived = Container[tuple[str, str]]
_Forced = Mapping[Point, Hashable]
_Move = tuple[float, Nodes, _Forced]


def obeying(
    state: State,
    rules: RuleSet,
    editor: Editor,
    decorator: Decorator,
    waived: Waived = (),
    reparse: bool = True,
) -> State:
    """Return the likeliest proposal found that breaks fewer error rules, or else `state` itself.

    The state must be as the decorator has just proposed it. Its prefix, pins and settled values
    stand, and what changes is still only proposed. `waived` holds the rule and the key of each
    accepted violation. Without `reparse`, the skeleton stays as it is. Validators are not asked.
    """
    if not (rules.errors and state.reparses):
        return state
    try:
        return _Search(state, rules, editor, decorator, waived, reparse).best()
    except TooSlowError:  # the next check of the tree names the rule
        return state


def obeying_edit(
    before: State,
    edit: Edit,
    rules: RuleSet,
    editor: Editor,
    decorator: Decorator,
    waived: Waived = (),
    reparse: bool = True,
) -> Edit:
    """Make the result of `after_edit` obey, with the focus still on what the gesture concerned.

    The skeleton may change only if the gesture has just re-parsed it. Turn `reparse` off for a
    gesture in which the annotator chooses the whole skeleton.
    """
    old = edit.state
    new = obeying(old, rules, editor, decorator, waived, reparse and old.nodes != before.nodes)
    if new is old:
        return edit
    focus = heirs(old.nodes, new.nodes).get(edit.focus, min(edit.focus, len(new.nodes) - 1))
    if edit.empty is None:
        return edit._replace(state=new, focus=focus)
    own = sum(not one.proposed for one in old.decoration.empties[: edit.empty + 1])
    kept = [at for at, one in enumerate(new.decoration.empties) if not one.proposed]
    return Edit(new, focus, edit.notices, kept[own - 1] if own else None)


@dataclass(frozen=True)
class _Candidate:
    state: State
    steering: Steering
    breaches: list[Breach]


@dataclass
class _Search:
    given: State
    rules: RuleSet
    editor: Editor
    decorator: Decorator
    waived: Waived
    reparse: bool

    def best(self) -> State:
        found = breaches(self.given, self.rules, self.waived)
        if not any(one.is_open for one in found):
            return self.given
        first = best = _Candidate(self.given, self._proposed(self.given.nodes, {})[1], found)
        budget, tried = BUDGET, set[Hashable]()
        while budget and (left := [b for b in best.breaches if b.is_open and b.name not in tried]):
            tried.add(left[0].name)
            for _, nodes, forced in islice(self._moves(best, left[0]), min(FOR_EACH, budget)):
                budget -= 1
                state, steering = self._proposed(nodes, forced)
                if nodes != self.given.nodes and self._loses_work(state):
                    continue
                if len(now := breaches(state, self.rules, self.waived)) < len(best.breaches):
                    best = _Candidate(state, steering, now)
                    break
        return self.given if best is first else best.state

    def _proposed(self, nodes: Nodes, forced: _Forced) -> tuple[State, Steering]:
        state, steering = replace(self.given, nodes=nodes), Steering(forced)
        decoration = state.decoration
        if nodes != self.given.nodes:
            decoration = carry(decoration, self.given.nodes, nodes, self._heirs(self.given, nodes))
        decoration = proposed(self.decorator, state.tree, decoration, steering)
        return replace(state, decoration=decoration), steering

    def _heirs(self, state: State, nodes: Nodes) -> dict[int, int]:
        return heirs(state.nodes, nodes, {at: at for at in range(state.validated)})

    def _moves(self, current: _Candidate, breach: Breach) -> Iterator[_Move]:
        """Yield the other decorations and skeletons that bear on a violation, likeliest first."""
        nodes, forced = current.state.nodes, current.steering.forced
        decorations = [
            (regret + distance, nodes, {**forced, decision.point: value})
            for decision in current.steering.made
            if (distance := _distance(decision.point, breach)) is not None
            for value, regret in _others(decision)
        ]
        decorations.sort(key=lambda move: move[0])
        # Finding the next-best skeletons costs as much as several tries, so it is put off.
        likely = sum(move[0] <= LIKELY for move in decorations)
        yield from decorations[:likely]
        yield from merge(decorations[likely:], self._reparses(current, breach), key=lambda m: m[0])

    def _reparses(self, current: _Candidate, breach: Breach) -> list[_Move]:
        old, moves = current.state.nodes, list[_Move]()
        if not (self.reparse and breach.may_reparse and len(self.given.tokens) <= _LONGEST):
            return moves
        for nodes, regret in self._skeletons.items():
            regret -= self._skeletons.get(old, 0.0)
            if nodes != old and regret <= MOST_REGRET and breach.is_touched(old, nodes):
                heir = self._heirs(current.state, nodes)
                forced = {
                    point._replace(at=heir[point.at]): value
                    for point, value in current.steering.forced.items()
                    if point.at in heir and nodes[heir[point.at]].label == old[point.at].label
                }
                moves.append((regret, nodes, forced))
        return moves

    @cached_property
    def _skeletons(self) -> dict[Nodes, float]:
        """The best skeletons, each with how far its log-probability is below that of the first."""
        state = self.given
        ranked = self.editor.analysis.k_best(TREES, state.prefix, state.pins)
        # Any other skeleton was put there by the annotator, or by an edit that does not re-parse.
        if not ranked or ranked[0].tree.constituents != state.nodes:
            return {}
        top = ranked[0].probability
        return {tree.constituents: math.log(top / share) for tree, share in ranked if share > 0}

    def _loses_work(self, state: State) -> bool:
        """Say whether another skeleton has lost a node that the annotator has put something on."""
        old, kept = (
            self.given,
            set(zip(state.nodes, map(has_content, state.decoration.marks), strict=True)),
        )
        if any(
            has_content(mark) and not node.is_tag and (node, True) not in kept
            for node, mark in zip(old.nodes, old.decoration.marks, strict=True)
        ):
            return True
        return _hosts(old) != _hosts(state)


def _hosts(state: State) -> list[object]:
    """List the phrases that hold the annotator's own empty elements."""
    own = (one for one in state.decoration.empties if not (one.proposed or is_note(one.node)))
    return [state.nodes[one.host] if one.host >= 0 else None for one in own]


def _others(decision: Decision) -> Iterator[tuple[Hashable, float]]:
    own = decision.shares.get(decision.taken) or max(decision.shares.values())
    least = own * math.exp(-MOST_REGRET)
    for value, share in decision.shares.items():
        if value != decision.taken and share > least:
            yield value, math.log(own / share)


def _distance(point: Point, breach: Breach) -> float | None:
    """Return how much later than its probability warrants a choice is tried, or None for never."""
    if point.token is not None:
        if point.at in breach.hosts:
            return 0.0
        return FAR if point.at in breach.around else None
    if point.layer == FUNCTION_TAGS.name:
        return 0.0 if point.at in breach.near else FAR if point.at in breach.around else None
    return FAR / 2 if point.at in breach.matched else 2 * FAR if point.at in breach.near else None
