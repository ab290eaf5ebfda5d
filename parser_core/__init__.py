"""An interactive-predictive constituency parser.

The names listed here are the public interface; the submodules are internal.
"""

from parser_core.chart import Alternative, Analysis, ScoredTree
from parser_core.decoration import read_trees
from parser_core.model import Model, load_model
from parser_core.training import train
from parser_core.trees import (
    Constituent,
    ConstraintError,
    ContradictionError,
    FormatError,
    InputError,
    Lock,
    Pin,
    SentenceTooLongError,
    Tree,
)

__all__ = [
    "Alternative",
    "Analysis",
    "Constituent",
    "ConstraintError",
    "ContradictionError",
    "FormatError",
    "InputError",
    "Lock",
    "Model",
    "Pin",
    "ScoredTree",
    "SentenceTooLongError",
    "Tree",
    "load_model",
    "read_trees",
    "train",
]
