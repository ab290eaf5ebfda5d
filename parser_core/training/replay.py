"""A project's learning, replayed over finished trees as if one person confirmed them in turn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from parser_core.evaluation import clearly_worse, corrections_needed
from parser_core.model import Model
from parser_core.training.networks import say_nothing
from parser_core.training.online import Learner
from parser_core.training.policy import (
    ENOUGH_TEXT,
    Policy,
    has_a_new_label,
    is_holding_out,
    is_reserved,
)
from parser_core.trees import Tree


def models_before_each(
    start: Model, trees: Sequence[Tree], policy: Policy | None = None
) -> Iterator[Model]:
    """Yield the model that would propose each tree, when those before it have been confirmed.

    The sentences still to come are the project's unannotated text. Every update and training is
    taken to finish before the next sentence is opened.
    """
    policy, learner = policy or Policy.starting_from(start), Learner.of(start)
    learnt: dict[int, tuple[str, Tree]] = {}
    held_out: list[Tree] = []
    untrained = 0
    for at, tree in enumerate(trees):
        yield learner.model
        if is_reserved(tree.tokens) and (
            any(tree.tokens == one.tokens for one in held_out)
            or (
                is_holding_out(len(learnt), len(held_out))
                and not has_a_new_label(learner.model, tree)
            )
        ):
            held_out.append(tree)
            continue
        learnt[at], untrained = ("", tree), untrained + 1
        pending = {key: one for key, one in learnt.items() if key not in learner.examples}
        if len(pending) >= policy.mini_batch:
            learner = policy.updated(learner, pending)
        is_first = untrained == len(learnt) and len(trees) - at > ENOUGH_TEXT
        if policy.is_training_due(untrained) or (is_first and policy.wants_text(learner)):
            text = (one.tokens for one in trees[at + 1 :] if not is_reserved(one.tokens))
            trained, untrained = policy.trained(start, learnt, learner, text, say_nothing), 0
            if not clearly_worse([_both(trained.model, learner.model, one) for one in held_out]):
                learner = replace(trained, start=lambda: start)


def _both(ours: Model, theirs: Model, tree: Tree) -> tuple[int, int]:
    first, second = (model.analyse(tree.tokens, guides=tree.guides) for model in (ours, theirs))
    return corrections_needed(first, tree), corrections_needed(second, tree)
