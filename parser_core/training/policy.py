"""When and how a project's parser learns. The app and `simulate --online` both follow this."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from zlib import crc32

from parser_core.chart import Reranker
from parser_core.model import Model, encoder_of, experience_of
from parser_core.scorers import FEATURES, Recipe
from parser_core.training.examples import TrainingExample, TrainingExamples
from parser_core.training.networks import Tell
from parser_core.training.online import ALPHA, LONGEST, Learner
from parser_core.training.reestimation import StampedTrees, reestimate
from parser_core.trees import HeadRules, Tree

RETRAIN_EVERY = 100
ONE_IN = 10
MOST_HELD_OUT = 200
LEARNT_FIRST = 20
"""A project's first trees are all learnt, because it needs them more than it needs a score."""
ENOUGH_TEXT = 500
"""So many unannotated sentences give word vectors that are worth a training of their own."""


@dataclass(frozen=True)
class Policy:
    """A project's settings for learning, and the decisions that follow from them."""

    scorer: str = FEATURES
    alpha: float = ALPHA
    mini_batch: int = 1
    retrain_every: int = RETRAIN_EVERY

    @classmethod
    def starting_from(cls, model: Model) -> Policy:
        """Return the settings of a new project that has chosen this model."""
        return cls(encoder_of(model) or FEATURES)

    def is_training_due(self, untrained: int) -> bool:
        """Say whether to train anew.

        `untrained` counts the trees that were confirmed since training last began.
        """
        return 0 < self.retrain_every <= untrained

    def wants_text(self, learner: Learner) -> bool:
        """Say whether to train at once if there are `ENOUGH_TEXT` unannotated sentences.

        That is so for a parser that began from nothing and has never been trained, because only
        training reads the text.
        """
        reads_text = Recipe.named(self.scorer).network == FEATURES
        return bool(self.retrain_every and reads_text and not experience_of(learner.base))

    def updated(
        self,
        learner: Learner,
        trees: StampedTrees,
        guesses: TrainingExamples | None = None,
        withdrawn: Iterable[int] = (),
    ) -> Learner:
        """Learn confirmed trees online, with any guesses at unfinished ones.

        A parser that has no re-ranker gets a blank one, unless it is to be the grammar alone.
        """
        if trees and not learner.reranker and any(Recipe.named(self.scorer)):
            learner = replace(learner, reranker=Reranker())
        new = {key: TrainingExample.of(stamp, tree) for key, (stamp, tree) in trees.items()}
        guides = {key: tree.guides for key, (_, tree) in trees.items()}
        examples: Mapping[int, TrainingExample] = {**(guesses or {}), **new}
        return learner.learning(examples, self.alpha, self.mini_batch, withdrawn, guides)

    def trained(
        self,
        start: Model,
        trees: StampedTrees,
        live: Learner | None,
        text: Iterable[Sequence[str]],
        tell: Tell,
        heads: HeadRules | None = None,
    ) -> Learner:
        """Train anew on all the trees. `live` is the learner so far, if it began from `start`."""
        return reestimate(start, trees, self.scorer, tell, text, heads, live)


def is_reserved(tokens: Sequence[str]) -> bool:
    """Say whether a sentence is one of those that may be held out.

    The words alone decide, so that no model has a say, and copies fall on the same side.
    """
    words = " ".join(tokens).encode("utf-8", "replace")
    return 0 < len(tokens) <= LONGEST and crc32(words) % ONE_IN == 0


def is_holding_out(learnt: int, held_out: int) -> bool:
    """Say whether a project with so many trees on each side holds out the next reserved one."""
    return learnt >= LEARNT_FIRST and held_out < MOST_HELD_OUT


def has_a_new_label(model: Model, tree: Tree) -> bool:
    """Say whether a tree has a label that the model lacks.

    Such a tree is never held out, because the annotator needs it learnt.
    """
    known = {*model.labels, *model.tags}
    return any(node.label not in known for node in tree.constituents)
