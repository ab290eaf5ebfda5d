"""The trees in a chart that complete a prefix, as decisions taken in reading order.

A prefix fixes the label, span and automaton state of each of its unfinished nodes. What is left
is a few independent *goals*, whose scores the chart already holds. So a correction needs no new
pass over the sentence, and whatever the validated part scores has no effect on the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from parser_core.chart.filled import Chart
from parser_core.chart.inside import first_children
from parser_core.pcfg import START, Chain, ChartGrammar, Floats
from parser_core.trees import Constituent, next_start


class Children(NamedTuple):
    """The goal of covering `start`…`end` with the children that follow `row` of an automaton."""

    row: int
    start: int
    end: int


class Unaries(NamedTuple):
    """The goal of choosing the unary chain on a span, from `symbol` down.

    `above` is the validated part of the chain, ending at `symbol`; if it is empty, `label` is
    the id of the label at the top.
    """

    symbol: int
    start: int
    end: int
    label: int
    above: Chain = ()


Goal = Children | Unaries
Outcome = tuple[tuple[Constituent, ...], tuple[Goal, ...]]


class Decision(NamedTuple):
    """The ways to meet a goal: the log score of each, and the nodes and goals that it leads to."""

    scores: Floats
    outcome: Callable[[int], Outcome]


def follow_prefix(
    grammar: ChartGrammar, prefix: Sequence[Constituent], emissions: Floats
) -> tuple[list[Goal], float]:
    """Return the goals that a well-formed prefix leaves, in order, and its log-probability."""
    symbol, score = grammar.root, 0.0
    unfinished = [(grammar.start(symbol), len(emissions))]  # the row reached, and the node's end
    for node in prefix:
        row, end = unfinished.pop()
        moves = grammar.moves(row)
        at = int(node.end == end), grammar.category_id(node.label, node.is_tag)
        score += moves.log_weight.item(at)
        if node.end < end:
            unfinished.append((moves.target.item(at), end))
        if node.is_tag:
            score += emissions.item(node.start, moves.child.item(at))
        else:
            symbol = moves.child.item(at)
            unfinished.append((grammar.start(symbol), node.end))

    goals: list[Goal] = []
    start = next_start(prefix)
    if prefix and not (lowest := prefix[-1]).is_tag:
        above = tuple(node.label for node in prefix if node.span == lowest.span)
        goals.append(Unaries(symbol, *lowest.span, grammar.label_id(lowest.label), above))
        start = unfinished.pop()[1]
    for row, end in reversed(unfinished):
        goals.append(Children(row, start, end))
        start = end
    return goals, score


class Forest:
    """One query's view of a chart. It has its own work space, so that threads can share the
    chart."""

    def __init__(self, chart: Chart) -> None:
        self.chart, self.mask, self.grammar = chart, chart.mask, chart.mask.grammar
        self.rest, self.entry = chart.work_space()
        self._replayed: dict[int, tuple[int, int]] = {}
        self._decisions: dict[Goal, Decision] = {}
        self._chains: dict[Unaries, list[tuple[Chain, int, float]]] = {}

    def decide(self, goal: Goal) -> Decision:
        if goal not in self._decisions:
            made = self._children(goal) if isinstance(goal, Children) else self._unaries(goal)
            self._decisions[goal] = made
        return self._decisions[goal]

    def can_meet(self, goals: Sequence[Goal]) -> bool:
        return all((self.decide(goal).scores > -np.inf).any() for goal in goals)

    def owner(self, goal: Children) -> tuple[int, bool]:
        """Return the symbol whose children these are, and whether they are a phrase's whole
        body."""
        kind, symbol, _ = self.grammar.layout.nodes[goal.row]
        return symbol, kind == START and symbol != self.grammar.root

    def chains(self, goal: Unaries) -> list[tuple[Chain, int, float]]:
        """List each allowed chain, its bottom symbol, and the score of what it adds to the
        prefix."""
        if goal not in self._chains:
            self._chains[goal] = self._listed(goal)
        return self._chains[goal]

    def _listed(self, goal: Unaries) -> list[tuple[Chain, int, float]]:
        span, done = (goal.start, goal.end), len(goal.above)
        if done:
            chains = self.mask.chains_below(span, goal.above)
        else:
            chains = self.mask.chains_from(span, goal.label)
        lumped = {} if self.chart.best else self.grammar.cut_short
        descend, symbol, below = self.grammar.descend, goal.symbol, max(done, 1)
        listed = []
        for chain, score in zip(chains, self.mask.scores(span, chains, goal.above), strict=True):
            bottom, weight = descend(symbol, chain[below:])
            listed.append((chain, bottom, weight + lumped.get(chain[done:], 0.0) + score))
        return listed

    def _unaries(self, goal: Unaries) -> Decision:
        span, chains = (goal.start, goal.end), self.chains(goal)
        bodies = self.chart.log_bodies([bottom for _, bottom, _ in chains], *span)
        scores = [weight + body for (_, _, weight), body in zip(chains, bodies, strict=True)]

        def outcome(choice: int) -> Outcome:
            chain, bottom, _ = chains[choice]
            nodes = tuple(Constituent(label, *span) for label in chain[len(goal.above) :])
            return nodes, (Children(self.grammar.start(bottom), *span),)

        return Decision(np.array(scores), outcome)

    def _children(self, goal: Children) -> Decision:
        grammar, chart, (row, start, end) = self.grammar, self.chart, goal
        symbol, is_body = self.owner(goal)
        replayed_start, replayed_end = self._replayed.get(symbol, (0, 0))
        if end - start > 1 and (replayed_end != end or replayed_start > start + 1):
            chart.replay(symbol, start + 1, end, self.rest, self.entry)
            self._replayed[symbol] = start + 1, end
        moves, labels = grammar.moves(row), grammar.label_count
        scores = np.empty((end - start, labels + grammar.tag_count))
        first_children(chart.automata, chart.cells, start, end, is_body, *moves, self.rest, scores)

        def outcome(choice: int) -> Outcome:
            width, category = divmod(choice, scores.shape[1])
            split = start + width + 1
            at = int(split == end), category
            sisters = (Children(moves.target.item(at), split, end),) if split < end else ()
            if category < labels:
                return (), (Unaries(moves.child.item(at), start, split, category), *sisters)
            tag = self.mask.tag_name(start, category - labels)
            return (Constituent(tag, start, split, True),), sisters

        return Decision(scores.ravel(), outcome)
