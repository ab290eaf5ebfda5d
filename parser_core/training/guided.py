"""Learning what the guides are worth, from trees that have them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from parser_core.chart import Analysis, LearntScores, adagrad_step
from parser_core.model import Model, count_trees, grammar_of, parts_of
from parser_core.pcfg import Counts, Grammar, Settings
from parser_core.scorers import Design, GuideWeights, errors
from parser_core.training.networks import Tell
from parser_core.trees import Progress, Tree

FOLDS = 5
"""Each tree is parsed by a grammar that has learnt only the other folds."""
MOST_TREES, LONGEST = 2000, 60
STEPS, FEWEST_PASSES, MOST_PASSES = 4000, 2, 10
RATE, FIRST_SQUARES = 0.4, 1.0
DROPOUT = 0.5
"""This share of a sentence's facts is hidden at each step, so that no one of them is relied on."""
ONLINE_RATE = 0.1


def learn_guides(
    trees: Sequence[Tree], settings: Settings, tell: Tell, others: Counts | None = None
) -> GuideWeights | None:
    """Learn the weights by averaged AdaGrad, or return None if no tree has a guide.

    The grammar that they learn beside has the counts of `others` too.
    """
    usable = [at for at, tree in enumerate(trees) if tree.guides and len(tree.tokens) <= LONGEST]
    if not usable:
        return None
    random = np.random.default_rng(0)
    chosen = [trees[at] for at in random.permutation(usable)[:MOST_TREES]]
    counts = count_trees(trees, settings).plus(others or Counts())
    folds = (count_trees(chosen[fold::FOLDS], settings) for fold in range(FOLDS))
    grammars = [Grammar(counts.plus(fold, -1), settings) for fold in folds]
    cues = [[guide.cues(tree.tokens) for guide in tree.guides] for tree in chosen]
    weights = GuideWeights().nats
    squares = np.full(len(weights), FIRST_SQUARES)
    mean, taken = weights.copy(), 0
    passes = min(max(STEPS // len(chosen), FEWEST_PASSES), MOST_PASSES)
    for done in range(passes):
        tell(Progress(f"Learning from the guides: {done} of {passes} passes done", done / passes))
        for step, at in enumerate(random.permutation(len(chosen))):
            if not (grammar := grammars[at % FOLDS]).tags:
                continue
            designs = [Design.of(one, grammar.chains, grammar.tags) for one in cues[at]]
            designs = [one.keeping(random.random(len(one.cells)) > DROPOUT) for one in designs]
            scores = LearntScores.joined(
                [one.scores(weights) for one in designs], [1.0] * len(designs)
            )
            wrong = errors(
                Analysis(grammar, chosen[at].tokens, {}, True, scores), grammar, chosen[at]
            )
            for used, slopes in (design.slopes(*wrong) for design in designs):
                adagrad_step(weights, squares, used, slopes, RATE)
            if done >= passes // 3 and step % 10 == 0:
                mean += (weights - mean) / (taken := taken + 1)
    return GuideWeights.of(mean)


def guides_after(model: Model, trees: Sequence[Tree]) -> GuideWeights | None:
    """Return the model's weights after a step on each of these trees, which it has not learnt."""
    before = parts_of(model).guides
    if not (guided := [tree for tree in trees if tree.guides]):
        return before
    before = before or GuideWeights()
    weights = before.nats
    trees = [tree for tree in guided if len(tree.tokens) <= LONGEST and model.tags]
    for tree in trees:
        grammar = grammar_of(model, tree.tokens, tree.guides)
        wrong = errors(model.analyse(tree.tokens, guides=tree.guides), grammar, tree)
        for guide in tree.guides:
            design = Design.of(guide.cues(tree.tokens), grammar.chains, grammar.tags)
            used, slopes = design.slopes(*wrong)
            weights[used] += ONLINE_RATE / np.sqrt(len(trees)) * slopes.clip(-2, 2)
    return replace(before.tallying(guided), steps=GuideWeights.of(weights).steps)
