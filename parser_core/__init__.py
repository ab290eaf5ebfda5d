"""An interactive-predictive constituency parser.

The names listed here are the public interface; the submodules are internal.
"""

from parser_core.analysis import Alternative, Analysis, ScoredTree
from parser_core.constraints import Lock, Pin
from parser_core.errors import (
    ConstraintError,
    ContradictionError,
    FormatError,
    InputError,
    SentenceTooLongError,
)
from parser_core.loading import load_model
from parser_core.model import Model
from parser_core.training import train
from parser_core.treebanks import read_trees
from parser_core.trees import Constituent, Tree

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
