"""Learning a model: from a whole treebank, and online from each confirmed tree."""

from parser_core.training.examples import (
    TrainingExample,
    TrainingExamples,
    pack_examples,
    unpack_examples,
)
from parser_core.training.from_treebank import fine_tuned, train, with_tuned_scorer
from parser_core.training.online import ALPHA, LONGEST, Learner
from parser_core.training.policy import (
    ENOUGH_TEXT,
    LEARNT_FIRST,
    MOST_HELD_OUT,
    ONE_IN,
    RETRAIN_EVERY,
    Policy,
    has_a_new_label,
    is_reserved,
)
from parser_core.training.record import Record, Totals
from parser_core.training.reestimation import reestimate
from parser_core.training.replay import models_before_each
from parser_core.training.snapshots import pack_learner, unpack_learner

__all__ = [
    "ALPHA",
    "ENOUGH_TEXT",
    "LEARNT_FIRST",
    "LONGEST",
    "MOST_HELD_OUT",
    "ONE_IN",
    "RETRAIN_EVERY",
    "Learner",
    "Policy",
    "Record",
    "Totals",
    "TrainingExample",
    "TrainingExamples",
    "fine_tuned",
    "has_a_new_label",
    "is_reserved",
    "models_before_each",
    "pack_examples",
    "pack_learner",
    "reestimate",
    "train",
    "unpack_examples",
    "unpack_learner",
    "with_tuned_scorer",
]
