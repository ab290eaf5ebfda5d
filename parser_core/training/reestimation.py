"""A model estimated anew from a starting model and a whole treebank."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

from parser_core.model import Model, Parts, count_trees, get_its_encoder, parts_of
from parser_core.scorers import RATE, Scorer, rounded
from parser_core.training.examples import TrainingExample
from parser_core.training.from_treebank import ready_scorer, with_new_scorer
from parser_core.training.networks import Tell
from parser_core.training.online import ALPHA, Learner, short
from parser_core.trees import Tree

RECALLED = 50
"""The latest trees, whose corrections the new model should still have in mind."""


def reestimate(
    start: Model,
    trees: Mapping[int, tuple[str, Tree]],
    scorer: str,
    tell: Tell,
    text: Iterable[Sequence[str]] = (),
) -> Learner:
    """`trees` has each sentence's stamp and tree, the latest last.

    While they are few beside the starting model's, each weighs what it would in stepwise EM. The
    starting model's scorer is trained further if it is of the kind asked for. Its decorator always
    is. Only a new scorer reads the unannotated `text`.
    """
    own, parts = [tree for _, tree in trees.values()], parts_of(start)
    given, counted = parts.counts.trees, count_trees(own, parts.settings)
    weight = max(1.0, min(given / len(own), given ** (1 - ALPHA)))
    if parts.scorer and scorer == start.scorer:
        get_its_encoder(start, tell)
        parts = parts._replace(scorer=_tuned(parts.scorer, short(own), tell))
    else:
        blank = Model(Parts(counted, parts.settings, parts.decorator))
        text = text if scorer == "features" else ()
        new = with_new_scorer(blank, own, ready_scorer(scorer, tell), tell, text)
        parts = parts_of(new)._replace(credit=parts.credit)
    counts = parts_of(start).counts.plus(counted, weight)
    tell("Learning the decoration")
    parts = parts._replace(decorator=parts_of(start).decorator.learning(own))
    tell("Checking the latest trees")
    learner = Learner.of(Model(parts._replace(counts=counts))).recalling(short(own[-RECALLED:]))
    examples = {
        key: TrainingExample.of(stamp, tree, weight) for key, (stamp, tree) in trees.items()
    }
    return Learner.of(learner.model, examples)


def _tuned(scorer: Scorer, trees: list[Tree], tell: Tell) -> Scorer:
    if not trees:
        return scorer
    epochs = min(max(round(300_000 / sum(len(tree.tokens) for tree in trees)), 3), 8)
    passes, done = epochs * len(scorer.networks), count(1)
    tuned = scorer.trained(
        trees, epochs, RATE / 2, lambda: tell(f"Tuning the scorer: {next(done)} of {passes} passes")
    )
    return replace(tuned, networks=tuple(map(rounded, tuned.networks)))
