"""Learning a model: from a whole treebank, and online from each confirmed tree."""

from parser_core.training.examples import (
    TrainingExample,
    TrainingExamples,
    pack_examples,
    unpack_examples,
)
from parser_core.training.from_treebank import fine_tuned, train, with_tuned_scorer
from parser_core.training.online import ALPHA, LONGEST, Learner, models_before_each
from parser_core.training.reestimation import reestimate
from parser_core.training.snapshots import pack_learner, unpack_learner

__all__ = [
    "ALPHA",
    "LONGEST",
    "Learner",
    "TrainingExample",
    "TrainingExamples",
    "fine_tuned",
    "models_before_each",
    "pack_examples",
    "pack_learner",
    "reestimate",
    "train",
    "unpack_examples",
    "unpack_learner",
    "with_tuned_scorer",
]
