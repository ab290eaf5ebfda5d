"""A model estimated anew from a starting model and a whole treebank."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

from parser_core.model import Model, Parts, count_trees, get_its_encoder, parts_of
from parser_core.scorers import FEATURES, RATE, Classic, Recipe, Scorer, rounded
from parser_core.training.companions import Lesson
from parser_core.training.examples import TrainingExample
from parser_core.training.from_treebank import FEWEST_TREES, ready_scorer, with_new_scorer
from parser_core.training.guided import learn_guides
from parser_core.training.networks import Tell
from parser_core.training.online import ALPHA, Learner, short
from parser_core.trees import HeadRules, Tree

ENOUGH = 0.25
"""A classic grammar cannot be trained further. It is learnt anew from the project's trees alone
once they come to this share of the starting model's."""
RECALLED = 50
"""The latest trees, whose corrections the new model should still have in mind."""


def reestimate(
    start: Model,
    trees: Mapping[int, tuple[str, Tree]],
    scorer: str,
    tell: Tell,
    text: Iterable[Sequence[str]] = (),
    heads: HeadRules | None = None,
) -> Learner:
    """`trees` has each sentence's stamp and tree, the latest last.

    While they are few beside the starting model's, each weighs what it would in stepwise EM. The
    starting model's scorer is trained further if it is of the kind asked for. Its decorator always
    is. Only a new scorer reads the unannotated `text`.
    """
    own, parts = [tree for _, tree in trees.values()], parts_of(start)
    given, counted = parts.counts.trees, count_trees(own, parts.settings)
    weight = max(1.0, min(given / len(own), given ** (1 - ALPHA)))
    recipe = Recipe.named(scorer)
    if parts.scorer and recipe.network == Recipe.named(start.scorer).network:
        get_its_encoder(start, tell)
        classic = _classic_beside(parts, recipe, short(own), heads, tell)
        parts = parts._replace(scorer=_tuned(parts.scorer, short(own), tell), classic=classic)
    elif not (parts.classic and scorer == start.scorer and len(own) < ENOUGH * given):
        blank = Model(Parts(counted, parts.settings, parts.decorator))
        text = text if recipe.network == FEATURES else ()
        new = with_new_scorer(blank, own, ready_scorer(scorer, tell), tell, text, heads=heads)
        parts = parts_of(new)._replace(credit=parts.credit)
    if given:  # they are worth less beside its grammar than beside the project's alone
        guides = learn_guides(own, parts.settings, tell, parts_of(start).counts)
        parts = parts._replace(guides=guides or parts_of(start).guides)
    counts = parts_of(start).counts.plus(counted, weight)
    tell("Learning the decoration")
    parts = parts._replace(decorator=parts_of(start).decorator.learning(own))
    tell("Checking the latest trees")
    learner = Learner.of(Model(parts._replace(counts=counts))).recalling(short(own[-RECALLED:]))
    examples = {
        key: TrainingExample.of(stamp, tree, weight) for key, (stamp, tree) in trees.items()
    }
    return Learner.of(learner.model, examples)


def _classic_beside(
    start: Parts, recipe: Recipe, trees: list[Tree], heads: HeadRules | None, tell: Tell
) -> Classic | None:
    if not recipe.classic:
        return None
    if len(trees) >= max(ENOUGH * start.counts.trees, FEWEST_TREES):
        return Lesson(recipe, start.settings, heads).classic(trees, tell)
    if not (own := start.classic):
        tell("There are too few trees for a classic grammar to add to the starting model.")
        return None
    return own.weighted([one.weight * (one.name in recipe.classic) for one in own.members])


def _tuned(scorer: Scorer, trees: list[Tree], tell: Tell) -> Scorer:
    if not trees:
        return scorer
    epochs = min(max(round(300_000 / sum(len(tree.tokens) for tree in trees)), 3), 8)
    passes, done = epochs * len(scorer.networks), count(1)
    tuned = scorer.trained(
        trees, epochs, RATE / 2, lambda: tell(f"Tuning the scorer: {next(done)} of {passes} passes")
    )
    return replace(tuned, networks=tuple(map(rounded, tuned.networks)))
