"""The best tree, and the exact k best by Lawler's (1972) partition over decisions.

Viterbi scores say what each option is worth at best. So a tree's score is the best score less
the regret of each decision in it, and the next tree departs from an earlier one at one decision
and takes the best option ever after. The grammar is unambiguous, so no tree comes twice.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from parser_core.chart.backtrace import backtrace
from parser_core.chart.forest import Children, Forest, Goal, Unaries
from parser_core.trees import Constituent, ConstraintError

Nodes = tuple[Constituent, ...]


def no_tree() -> ConstraintError:
    return ConstraintError("The grammar gives no tree for this sentence under these constraints.")


def viterbi(forest: Forest, goals: Sequence[Goal]) -> Nodes:
    """Return the constituents of the best completion."""
    chart, mask = forest.chart, forest.mask
    pending = np.empty((3 * mask.length, 6), np.int64)
    found = np.empty((3 * mask.length, 4), np.int64)
    work_space = chart.work_space()
    nodes: list[Constituent] = []
    for goal in goals:
        if isinstance(goal, Unaries):
            scores, outcome = forest.decide(goal)
            chain, (goal,) = outcome(int(scores.argmax()))
            nodes += chain
        assert isinstance(goal, Children)
        symbol, is_body = forest.owner(goal)
        pending[0] = symbol, *goal, is_body, False
        total = backtrace(chart.automata, chart.cells, pending, found, *work_space)
        if total < 0:
            raise no_tree()
        for choice, start, end, is_tag in found[:total].tolist():
            if is_tag:
                tag = mask.tag_name(start, mask.grammar.lexicon.class_tag.item(choice))
                nodes.append(Constituent(tag, start, end, True))
            else:
                nodes += [Constituent(label, start, end) for label in mask.chains[choice]]
    return tuple(nodes)


class Partial(NamedTuple):
    """A tree in the making, with the goals that it has still to meet."""

    nodes: Nodes
    goals: tuple[Goal, ...]
    chart_regret: float = 0.0  # for a caller that ranks by other scores than the chart's


Extend = Callable[[Partial, int], tuple[Partial, float | None]]
"""Meets the first goal with its option of a given rank. Returns the result, and how much worse
the option of the next rank is, or None if there is no other."""


def lawler(start: Partial, extend: Extend) -> Iterator[tuple[Partial, float]]:
    """Yield every completion of `start` with its regret, the least regret first."""
    ticket = count(1)
    heap = [(0.0, 0, start, 0)]
    while heap:
        regret, _, partial, rank = heapq.heappop(heap)
        while partial.goals:
            extended, worse_by = extend(partial, rank)
            if worse_by is not None:
                heapq.heappush(heap, (regret + worse_by, next(ticket), partial, rank + 1))
            partial, rank = extended, 0
        yield partial, regret


def k_best(forest: Forest, goals: Sequence[Goal]) -> Iterator[tuple[Nodes, float]]:
    """Yield each completion with its log score, best first."""
    best = sum(float(forest.decide(goal).scores.max()) for goal in goals)
    if best == -np.inf:
        raise no_tree()
    orders: dict[Goal, np.ndarray] = {}

    def extend(partial: Partial, rank: int) -> tuple[Partial, float | None]:
        goal = partial.goals[0]
        scores, outcome = forest.decide(goal)
        if goal not in orders:
            possible = np.flatnonzero(scores > -np.inf)
            orders[goal] = possible[np.argsort(-scores[possible], kind="stable")]
        taken, *following = orders[goal][rank : rank + 2].tolist()
        nodes, more = outcome(taken)
        worse_by = float(scores[taken] - scores[following[0]]) if following else None
        return Partial(partial.nodes + nodes, more + partial.goals[1:]), worse_by

    for whole, regret in lawler(Partial((), tuple(goals)), extend):
        yield whole.nodes, best - regret
