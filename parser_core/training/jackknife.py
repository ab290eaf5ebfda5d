"""The decisions that a re-ranker learns from.

It has to see the parser err as it will on new sentences. So the trees are cut in two halves, and
each half is parsed by a grammar and a network that learnt only the other (Collins 2000).
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from parser_core.chart import Choice, RerankedAnalysis, Reranker, choices
from parser_core.model import count_trees
from parser_core.pcfg import Grammar, Settings
from parser_core.scorers import Example, Scorer
from parser_core.training.networks import Tell, fit_network
from parser_core.training.processes import side_by_side
from parser_core.trees import Tree

MOST_TREES = 10_000
LONGEST = 60
RATE, PASSES = 0.15, 2

Decisions = dict[int, list[Choice]]
"""By the position of their tree."""


def jackknife(
    blank: Scorer,
    trees: Sequence[Tree],
    examples: Sequence[Example],
    settings: Settings,
    tell: Tell,
) -> Decisions:
    """`blank` has the weight to parse with, and no networks."""
    drawn = np.random.default_rng(0).permutation(len(trees))[:MOST_TREES].tolist()
    halves = [
        {at: (Tree(trees[at].tokens, trees[at].constituents), examples[at]) for at in drawn[n::2]}
        for n in (0, 1)
    ]
    tasks = [partial(_decisions, blank, settings, halves[n], halves[1 - n]) for n in (0, 1)]
    first, second = side_by_side(tasks, tell)
    return first | second


def reranker_from(decisions: Decisions, left_out: Collection[int] = ()) -> Reranker:
    kept = [choice for at in sorted(decisions) if at not in left_out for choice in decisions[at]]
    return Reranker().learning(kept, RATE, PASSES)


def _decisions(
    blank: Scorer,
    settings: Settings,
    known: dict[int, tuple[Tree, Example]],
    unseen: dict[int, tuple[Tree, Example]],
    tell: Tell,
) -> Decisions:
    trees, examples = zip(*known.values(), strict=True)
    scorer = replace(blank, networks=(fit_network(blank, examples, 0, tell, "the re-ranker"),))
    grammar, untrained = Grammar(count_trees(trees, settings), settings), Reranker()
    found: Decisions = {}
    for done, (at, (tree, example)) in enumerate(unseen.items()):
        if done % 200 == 0:
            tell(f"Finding the parser's errors: sentence {done + 1:,} of {len(unseen):,}")
        if len(tree.tokens) <= LONGEST:
            learnt = scorer.scores(example.sentence._replace(given=None), grammar)
            learnt = learnt.weighted(scorer.weight)
            analysis = RerankedAnalysis(grammar, tree.tokens, {}, True, learnt, None, untrained)
            found[at] = choices(analysis, tree)
    return found
