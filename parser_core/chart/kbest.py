"""The best trees in order, exactly, by Lawler's (1972) partition over decisions.

Viterbi scores say what each option is worth at best. So a tree's score is the best score less
the regret of each decision in it, and the next tree departs from an earlier one at one decision
and takes the best option ever after. The grammar is unambiguous, so no tree comes twice.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from parser_core.chart.backtrace import backtrace
from parser_core.chart.forest import Children, Forest, Goal, Unaries
from parser_core.trees import Constituent, ConstraintError

Nodes = tuple[Constituent, ...]


def no_tree() -> ConstraintError:
    return ConstraintError("The grammar gives no tree for this sentence under these constraints.")


def viterbi(forest: Forest, goals: Sequence[Goal]) -> Nodes:
    """The constituents of the best completion."""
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
        total = backtrace(chart.network, chart.cells, pending, found, *work_space)
        if total < 0:
            raise no_tree()
        for choice, start, end, is_tag in found[:total].tolist():
            if is_tag:
                tag = mask.tag_name(start, mask.grammar.lexicon.class_tag.item(choice))
                nodes.append(Constituent(tag, start, end, True))
            else:
                nodes += [Constituent(label, start, end) for label in mask.chains[choice]]
    return tuple(nodes)


def k_best(forest: Forest, goals: Sequence[Goal]) -> Iterator[tuple[Nodes, float]]:
    """Each completion and its log score, best first."""
    best = sum(float(forest.decide(goal).scores.max()) for goal in goals)
    if best == -np.inf:
        raise no_tree()
    orders: dict[Goal, np.ndarray] = {}
    ticket = count()
    heap: list[tuple[float, int, Nodes, tuple[Goal, ...], int]] = [(0.0, -1, (), tuple(goals), 0)]
    while heap:
        regret, _, nodes, pending, rank = heapq.heappop(heap)
        while pending:
            scores, outcome = forest.decide(pending[0])
            if pending[0] not in orders:
                possible = np.flatnonzero(scores > -np.inf)
                orders[pending[0]] = possible[np.argsort(-scores[possible], kind="stable")]
            order = orders[pending[0]]
            if rank + 1 < len(order):
                worse = regret + float(scores[order[rank]] - scores[order[rank + 1]])
                heapq.heappush(heap, (worse, next(ticket), nodes, pending, rank + 1))
            found, more = outcome(int(order[rank]))
            nodes, pending, rank = nodes + found, more + pending[1:], 0
        yield nodes, best - regret
