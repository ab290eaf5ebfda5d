"""A model estimated anew from a starting model and a whole treebank."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from parser_core.model import Model, Parts, count_trees, get_its_encoder, parts_of
from parser_core.scorers import (
    BATCH,
    FEATURES,
    RATE,
    Adaptation,
    Classic,
    NetworkScorer,
    Pace,
    Recipe,
    between,
    learn_vectors,
    merged,
    rounded,
)
from parser_core.training.examples import TrainingExample
from parser_core.training.from_treebank import FEWEST_TREES, NETWORKS, ready_scorer, with_new_scorer
from parser_core.training.guided import learn_guides
from parser_core.training.memorising import agreeing, insisting
from parser_core.training.networks import Tell, pass_counter
from parser_core.training.online import ALPHA, Learner, short
from parser_core.training.plan import Plan
from parser_core.trees import HeadRules, Progress, Tree

ENOUGH = 0.25
"""A classic grammar cannot be trained further. It is learnt anew from the project's trees alone
once they come to this share of the starting model's."""
YOUNG_WEIGHT = 0.3
CHECKED = 50
"""The new model is made to give so many of the latest trees exactly."""

StampedTrees = Mapping[int, tuple[str, Tree]]
"""By sentence, with the latest last: the caller's mark of its state, and its tree."""


def reestimate(
    start: Model,
    trees: StampedTrees,
    scorer: str,
    tell: Tell,
    text: Iterable[Sequence[str]] = (),
    heads: HeadRules | None = None,
    live: Learner | None = None,
) -> Learner:
    """Return a learner whose base is estimated anew from a starting model and these trees.

    While they are few beside the starting model's, each weighs what it would in stepwise EM. The
    starting model's network is trained further if it is of the kind asked for. Its decorator always
    is. Only a new network reads the unannotated `text`.

    Some things can be learnt only from errors on trees that were new. Those are taken over from
    the `live` learner: its record, the corrections that still hold, and its re-ranker, unless a
    new one is trained.
    """
    own, parts = [tree for _, tree in trees.values()], parts_of(start)
    given, counted = parts.counts.trees, count_trees(own, parts.settings)
    weight = max(1.0, min(given / len(own), given ** (1 - ALPHA)))
    recipe = Recipe.named(scorer)
    reranker = live.reranker if live and _mostly_stands(live, trees) else parts.reranker
    if parts.network and recipe.network == Recipe.named(start.scorer).network:
        get_its_encoder(start, tell)
        classic = _classic_beside(parts, recipe, short(own), heads, tell)
        tuned = _tuned(parts.network, short(own), _share_to_keep(live, len(own)), tell)
        parts = parts.lacking(Classic).having(tuned, classic)
        parts = parts._replace(reranker=reranker)
    elif recipe.network == FEATURES and given + len(own) < FEWEST_TREES:
        network = _young_network(short(own), text, tell)
        parts = parts.having(network, learn_guides(own, parts.settings, tell))
        parts = parts._replace(reranker=reranker)
    elif not (parts.classic and scorer == start.scorer and len(own) < ENOUGH * given):
        blank = Model(Parts(counted, parts.settings, parts.decorator))
        text = text if recipe.network == FEATURES else ()
        new = with_new_scorer(blank, own, ready_scorer(scorer, tell), tell, text, heads=heads)
        parts = parts_of(new)._replace(credit=parts.credit)
    if given:  # guides are worth less beside its grammar than beside the project's alone
        guides = learn_guides(own, parts.settings, tell, parts_of(start).counts)
        parts = parts.having(guides or parts_of(start).guides)
    if parts.guides and any(tree.guides for tree in own):
        parts = parts.having(replace(parts.guides, tag_tally={}).tallying(own))
    tell("Learning the decoration")
    parts = parts._replace(decorator=parts_of(start).decorator.learning(own))
    tell("Checking the latest trees")
    parts = parts.having(agreeing(live.memory if live else parts.memory, own, parts.settings))
    parts = parts._replace(counts=parts_of(start).counts.plus(counted, weight))
    examples = {
        key: TrainingExample.of(stamp, tree, weight) for key, (stamp, tree) in trees.items()
    }
    learner = Learner.of(insisting(Model(parts), short(own[-CHECKED:])), examples)
    return replace(learner, record=live.record) if live else learner


def _mostly_stands(live: Learner, trees: StampedTrees) -> bool:
    """Say whether nine in ten of the trees that it has learnt are still as they were."""
    stands = [
        key in trees and trees[key][0] == one.stamp
        for key, one in live.examples.items()
        if not one.is_guess
    ]
    return sum(stands) >= 0.9 * len(stands)


def _share_to_keep(live: Learner | None, trees: int) -> float:
    """Return how far to go from the starting network towards the one tuned on the project's trees.

    Tuning on few trees forgets much, and an average of the two forgets less (Wortsman et al. 2022).
    The more trees there are, and the more learning has saved so far, the less there is to lose.
    """
    if not (live and live.record.totals.start):
        return 1.0
    return min(0.3 + 2 * max(live.record.saving, 0) + trees / 2000, 1.0)


def _young_network(
    trees: list[Tree], text: Iterable[Sequence[str]], tell: Tell
) -> NetworkScorer | None:
    """Learn a network as online learning would, for there are too few trees to hold any out.

    With so few trees, it helps only if it has word vectors. Without those, return None.
    """
    tell("Learning from the unannotated text")
    words = learn_vectors(chain((tree.tokens for tree in trees), text))
    if not (words and trees):
        return None
    blank = replace(NetworkScorer.blank([]), weight=YOUNG_WEIGHT, words=words)
    adaptation = Adaptation.from_nothing(blank, NETWORKS)
    for at, tree in enumerate(trees):
        tell(Progress("Learning the scorer", at / len(trees)))
        earlier = [trees[one] for one in np.random.default_rng(at).permutation(at)[: 4 * BATCH]]
        adaptation = adaptation.learning([tree], earlier, None, Pace.after(0))
    networks = tuple(map(merged, adaptation.scorer.networks))
    return replace(adaptation.scorer, networks=networks)


def _classic_beside(
    start: Parts, recipe: Recipe, trees: list[Tree], heads: HeadRules | None, tell: Tell
) -> Classic | None:
    if not recipe.classic:
        return None
    if len(trees) >= max(ENOUGH * start.counts.trees, FEWEST_TREES):
        return Plan(recipe, start.settings, heads).classic(trees, tell)
    if not (own := start.classic):
        tell("There are too few trees for a classic grammar to add to the starting model.")
        return None
    return own.weighted([one.weight * (one.name in recipe.classic) for one in own.members])


def _tuned(scorer: NetworkScorer, trees: list[Tree], share: float, tell: Tell) -> NetworkScorer:
    if not trees:
        return scorer
    epochs = min(max(round(300_000 / sum(len(tree.tokens) for tree in trees)), 3), 8)
    on_epoch = pass_counter(tell, "Tuning the scorer", epochs * len(scorer.networks))
    tuned = scorer.trained(trees, epochs, RATE / 2, on_epoch)
    pairs = zip(scorer.networks, tuned.networks, strict=True)
    networks = (between(merged(before), after, share) for before, after in pairs)
    return replace(tuned, networks=tuple(map(rounded, networks)))
