"""The decisions that a re-ranker learns from.

It has to see the parser err as it will on new sentences. So the trees are cut in two halves, and
each half is parsed by a grammar and scorers that learnt only the other (Collins 2000).
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from parser_core.chart import Choice, LearntScores, RerankedAnalysis, Reranker, choices
from parser_core.model import count_trees
from parser_core.pcfg import Grammar
from parser_core.scorers import Example, Given, NetworkScorer, Scorer, tables_of, weights_of
from parser_core.training.networks import Tell, fit_network
from parser_core.training.plan import Plan
from parser_core.training.processes import side_by_side
from parser_core.trees import Progress, Tree

MOST_TREES = 10_000
LONGEST = 60
RATE, PASSES = 0.15, 2

Decisions = dict[int, list[Choice]]
"""The decisions on the way to each tree, by that tree's position."""


class Untrained(NamedTuple):
    """A network scorer that has no networks yet, and its training example for each tree."""

    blank: NetworkScorer
    examples: Sequence[Example]

    def of(self, positions: Sequence[int]) -> Untrained:
        return self._replace(examples=[self.examples[at] for at in positions])


class Jackknifed(NamedTuple):
    decisions: Decisions
    scorers: list[tuple[Scorer, ...]]
    """For each tree, scorers other than the network that have not learnt it."""


class _Half(NamedTuple):
    positions: list[int]
    trees: list[Tree]
    network: Untrained | None


def jackknife(
    trees: Sequence[Tree],
    network: Untrained | None,
    plan: Plan,
    tell: Tell,
) -> Jackknifed:
    drawn = np.random.default_rng(0).permutation(len(trees))[:MOST_TREES].tolist()
    halves = [
        _Half(own, [trees[at] for at in own], network and network.of(own))
        for own in (drawn[::2], drawn[1::2])
    ]
    tasks = [partial(_decisions, plan, halves[n], halves[1 - n]) for n in (0, 1)]
    (first, by_first), (second, by_second) = side_by_side(tasks, tell)
    learnt = set(halves[0].positions)
    unseen = [by_second if at in learnt else by_first for at in range(len(trees))]
    return Jackknifed(first | second, unseen)


def reranker_from(decisions: Decisions, left_out: Collection[int] = ()) -> Reranker:
    kept = [choice for at in sorted(decisions) if at not in left_out for choice in decisions[at]]
    return Reranker().learning(kept, RATE, PASSES)


def _decisions(
    plan: Plan, known: _Half, unseen: _Half, tell: Tell
) -> tuple[Decisions, tuple[Scorer, ...]]:
    scorer, settings = None, plan.settings
    if known.network:
        weights = fit_network(*known.network, 0, tell, "the re-ranker")
        scorer = replace(known.network.blank, networks=(weights,))
    others = plan.learn(
        known.trees,
        lambda line: tell(Progress(f"For the re-ranker. {line}", Progress(line).fraction)),
    )
    grammar, untrained = Grammar(count_trees(known.trees, settings), settings), Reranker()
    found: Decisions = {}
    for done, (at, tree) in enumerate(zip(unseen.positions, unseen.trees, strict=True)):
        if done % 200 == 0:
            line = f"Finding the parser's errors: sentence {done + 1:,} of {len(unseen.trees):,}"
            tell(Progress(line, done / len(unseen.trees)))
        if len(tree.tokens) > LONGEST:
            continue
        scores = tables_of(others, tree.tokens, grammar, Given(guides=tree.guides))
        shares = weights_of(others)
        if scorer and unseen.network:
            sentence = unseen.network.examples[done].sentence._replace(given=None)
            scores, shares = [scorer.table(sentence, grammar), *scores], [scorer.weight, *shares]
        learnt = LearntScores.joined(scores, shares)
        analysis = RerankedAnalysis(grammar, tree.tokens, {}, True, learnt, None, untrained)
        found[at] = choices(analysis, tree)
    return found, others
