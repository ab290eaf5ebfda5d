"""The constituents that can come next after a prefix, each with the best score it can lead to."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart.forest import Children, Forest, Goal, Unaries
from parser_core.chart.semirings import brief_kernel
from parser_core.pcfg import Floats
from parser_core.trees import Constituent


class Step(NamedTuple):
    """A possible next constituent, with its max-marginal score and the goals that it opens."""

    score: float
    node: Constituent
    goals: tuple[Goal, ...]


def steps(
    forest: Forest, goal: Goal, beam: float = math.inf, most: int | None = None
) -> list[Step]:
    """List the steps for a goal on a Viterbi chart: at most `most`, within `beam` nats, best
    first."""
    if isinstance(goal, Children):
        return _first_children(forest, goal, beam, most)
    scores, chains = forest.decide(goal).scores, forest.chains(goal)
    found: dict[Constituent, Step] = {}
    for choice in _best_choices(scores, beam, None):
        (chain, bottom, weight), depth = chains[choice], len(goal.above)
        if len(chain) == depth:
            body = Children(forest.grammar.start(bottom), goal.start, goal.end)
            for score, node, goals in _first_children(forest, body, beam, most):
                found[node] = Step(weight + score, node, goals)
        elif (node := Constituent(chain[depth], goal.start, goal.end)) not in found:
            symbol, _ = forest.grammar.descend(goal.symbol, (node.label,))
            below = _opened(forest, symbol, node, goal.above)
            found[node] = Step(scores.item(choice), node, (below,))
    ranked = sorted(found.values(), key=lambda step: -step.score)[:most]
    return [step for step in ranked if step.score >= ranked[0].score - beam]


def _first_children(forest: Forest, goal: Children, beam: float, most: int | None) -> list[Step]:
    scores, outcome = forest.decide(goal)
    found = []
    for choice in _best_choices(scores, beam, most):
        nodes, goals = outcome(choice)
        if not nodes:
            top = goals[0]
            assert isinstance(top, Unaries)
            node = Constituent(_top_label(forest, top), top.start, top.end)
            nodes, goals = (node,), (_opened(forest, top.symbol, node, ()), *goals[1:])
        found.append(Step(scores.item(choice), nodes[0], goals))
    return found


def _top_label(forest: Forest, goal: Unaries) -> str:
    """Return the label at the top of a goal's best chain.

    All labels that the grammar lacks share one id, so such a label is read from the chain that a
    pin asked for.
    """
    if len(forest.mask.chains) == len(forest.grammar.chains):
        return forest.grammar.labels[goal.label]
    return forest.chains(goal)[int(forest.decide(goal).scores.argmax())][0][0]


def _opened(forest: Forest, symbol: int, node: Constituent, above: tuple[str, ...]) -> Unaries:
    label = forest.grammar.label_id(node.label)
    return Unaries(symbol, node.start, node.end, label, (*above, node.label))


def _best_choices(scores: Floats, beam: float, most: int | None) -> list[int]:
    close = np.empty(len(scores), np.intp)
    choices: list[int] = close[: _within_beam(scores, beam, close)].tolist()
    return sorted(choices, key=scores.item, reverse=True)[:most] if choices[1:] else choices


@brief_kernel
def _within_beam(scores: Floats, beam: float, close: NDArray[np.intp]) -> int:
    best, count = -np.inf, 0
    for score in scores:
        best = max(best, score)
    for at in range(len(scores)):
        if scores[at] > best - beam:
            close[count], count = at, count + 1
    return count
