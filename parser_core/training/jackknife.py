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
from parser_core.scorers import Example, Scorer
from parser_core.training.companions import Companions, Lesson
from parser_core.training.networks import Tell, fit_network
from parser_core.training.processes import side_by_side
from parser_core.trees import Tree

MOST_TREES = 10_000
LONGEST = 60
RATE, PASSES = 0.15, 2

Decisions = dict[int, list[Choice]]
"""By the position of their tree."""


class Untrained(NamedTuple):
    """A scorer with the weight to parse with and no networks, and its example for each tree."""

    blank: Scorer
    examples: Sequence[Example]

    def of(self, positions: Sequence[int]) -> Untrained:
        return self._replace(examples=[self.examples[at] for at in positions])


class Jackknifed(NamedTuple):
    decisions: Decisions
    companions: list[Companions]
    """For each tree, some that have not learnt it."""


class _Half(NamedTuple):
    positions: list[int]
    trees: list[Tree]
    network: Untrained | None


def jackknife(
    trees: Sequence[Tree],
    network: Untrained | None,
    lesson: Lesson,
    tell: Tell,
) -> Jackknifed:
    drawn = np.random.default_rng(0).permutation(len(trees))[:MOST_TREES].tolist()
    halves = [
        _Half(own, [trees[at] for at in own], network and network.of(own))
        for own in (drawn[::2], drawn[1::2])
    ]
    tasks = [partial(_decisions, lesson, halves[n], halves[1 - n]) for n in (0, 1)]
    (first, by_first), (second, by_second) = side_by_side(tasks, tell)
    learnt = set(halves[0].positions)
    unseen = [by_second if at in learnt else by_first for at in range(len(trees))]
    return Jackknifed(first | second, unseen)


def reranker_from(decisions: Decisions, left_out: Collection[int] = ()) -> Reranker:
    kept = [choice for at in sorted(decisions) if at not in left_out for choice in decisions[at]]
    return Reranker().learning(kept, RATE, PASSES)


def _decisions(
    lesson: Lesson, known: _Half, unseen: _Half, tell: Tell
) -> tuple[Decisions, Companions]:
    scorer, settings = None, lesson.settings
    if known.network:
        weights = fit_network(*known.network, 0, tell, "the re-ranker")
        scorer = replace(known.network.blank, networks=(weights,))
    others = lesson.learn(known.trees, lambda text: tell(f"For the re-ranker. {text}"))
    grammar, untrained = Grammar(count_trees(known.trees, settings), settings), Reranker()
    found: Decisions = {}
    for done, (at, tree) in enumerate(zip(unseen.positions, unseen.trees, strict=True)):
        if done % 200 == 0:
            tell(f"Finding the parser's errors: sentence {done + 1:,} of {len(unseen.trees):,}")
        if len(tree.tokens) > LONGEST:
            continue
        scores, shares = others.scores(tree, grammar), others.weights
        if scorer and unseen.network:
            sentence = unseen.network.examples[done].sentence._replace(given=None)
            scores, shares = [scorer.scores(sentence, grammar), *scores], [scorer.weight, *shares]
        learnt = LearntScores.joined(scores, shares)
        analysis = RerankedAnalysis(grammar, tree.tokens, {}, True, learnt, None, untrained)
        found[at] = choices(analysis, tree)
    return found, others
