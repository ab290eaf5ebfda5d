"""Log-linear weights for fragments, trained for the likelihood of each tree given its words."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from parser_core.chart import adagrad_step
from parser_core.pcfg import Counts, Floats, Grammar, Settings, sums_by
from parser_core.scorers.forest.backbone import Treebank
from parser_core.scorers.forest.packed import (
    END,
    PARENT,
    RULE,
    START,
    SYMBOL,
    PackedForest,
    inside_outside,
)
from parser_core.scorers.forest.pruning import PlainPosteriors, Pruner
from parser_core.scorers.fragments.substitution import Derivations, Fragments
from parser_core.trees import Progress

FOLDS = 5
"""A tree's rivals are found by a plain grammar that has learnt only the other folds."""
MOST_TREES, LONGEST = 10_000, 60
PASSES, RATE = 8, 0.3
START_SCALE = 0.7
"""The weights start as the logarithms of the relative frequencies, times this."""


class Contest(NamedTuple):
    """The derivations of a tree, and of all the trees that the plain grammar leaves."""

    gold: Derivations
    rivals: Derivations
    has_gold: bool


def conditional(
    fragments: Fragments, treebank: Treebank, settings: Settings, tell: Callable[[str], object]
) -> Fragments:
    return descended(fragments, [*contests(fragments, treebank, settings, tell)], tell)


def descended(
    fragments: Fragments, found: list[Contest], tell: Callable[[str], object]
) -> Fragments:
    """Train the fragments' weights by AdaGrad, a sentence at a time."""
    weights = START_SCALE * fragments.pieces.weights
    squares, random = np.full(len(weights), 0.1), np.random.default_rng(0)
    for done in range(PASSES):
        tell(Progress(f"Weighing the spines: {done} of {PASSES} passes done", done / PASSES))
        for at in random.permutation(len(found)):
            _, used, slopes = gradient(found[at], weights)
            adagrad_step(weights, squares, used, slopes, RATE)
    return Fragments(
        fragments.backbone, {**fragments.arrays, "weights": weights.astype(np.float32)}
    )


def gradient(contest: Contest, weights: Floats) -> tuple[float, np.ndarray, Floats]:
    """Return the tree's conditional log-likelihood, the fragments in it or its rivals, and their
    gradients."""
    (gold, own), (total, expected) = (_counts(one, weights) for one in contest[:2])
    share = 1.0
    if not contest.has_gold:
        whole = float(np.logaddexp(gold, total))
        share, total = np.exp(total - whole), whole
    named = np.concatenate([contest.gold.fragments, contest.rivals.fragments])
    used, places = np.unique(named, return_inverse=True)
    return gold - total, used, sums_by(places, share * np.append(own, -expected), len(used))


def contest(fragments: Fragments, gold: PackedForest, rivals: PackedForest) -> Contest | None:
    ours, theirs = fragments.derivations(gold), fragments.derivations(rivals)
    if not (ours and theirs):
        return None
    return Contest(ours.compact(), theirs.compact(), _signatures(gold) <= _signatures(rivals))


def _signatures(forest: PackedForest) -> set[tuple[int, ...]]:
    edges, nodes = forest.edges, forest.nodes
    spans, splits = nodes[edges[:, PARENT], START:], nodes[edges[:, PARENT + 1], END]
    return set(map(tuple, np.column_stack([spans, splits, edges[:, RULE]]).tolist()))


def _counts(found: Derivations, weights: Floats) -> tuple[float, Floats]:
    edges, own = found.refined.edges, np.zeros(len(found.refined.edges))
    own[found.uses] = weights[found.fragments]
    total, posteriors = inside_outside(edges, own, found.leaves, found.refined.stop[-2:-1] - 1)
    return total, posteriors[found.uses]


def contests(
    fragments: Fragments, treebank: Treebank, settings: Settings, tell: Callable[[str], object]
) -> Iterator[Contest]:
    trees, backbone, _ = treebank
    usable = [at for at, tree in enumerate(trees) if len(tree.tokens) <= LONGEST]
    chosen, done = usable[:: len(usable) // MOST_TREES + 1], 0
    for fold in range(FOLDS):
        counts = Counts()
        for at, tree in enumerate(trees):
            if at % FOLDS != fold:
                counts.add(tree, settings.vertical)
        grammar = Grammar(counts, settings)
        pruner = Pruner(backbone, grammar)
        tags = np.array([grammar.tag_id(label) for _, label in backbone.symbols])
        for at in (at for at in chosen if at % FOLDS == fold):
            if (done := done + 1) % 200 == 1:
                tell(
                    Progress(
                        f"Finding the rivals of tree {done:,} of {len(chosen):,}",
                        done / len(chosen),
                    )
                )
            plain, gold = PlainPosteriors.of(grammar, trees[at].tokens), treebank.tree(at)
            own = tags[gold.leaves[:, SYMBOL]]
            if own.max() < len(grammar.tags) and (rivals := pruner.forest(plain)):
                gold = gold._replace(emissions=plain.emissions[np.arange(len(own)), own])
                if found := contest(fragments, gold, rivals):
                    yield found
