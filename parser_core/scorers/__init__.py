"""Whatever gives scores to labelled spans and tags, to add to the grammar's."""

from parser_core.scorers.encoder import check_installed, load_encoder
from parser_core.scorers.network.descent import RATE, Example, descend
from parser_core.scorers.network.layers import Sentence, Shape, Weights, initial, rounded, step_of
from parser_core.scorers.network.lstm import Array
from parser_core.scorers.network.scorer import Scorer, inventories
from parser_core.scorers.network.token_features import features
from parser_core.scorers.recall import Recall

__all__ = [
    "RATE",
    "Array",
    "Example",
    "Recall",
    "Scorer",
    "Sentence",
    "Shape",
    "Weights",
    "check_installed",
    "descend",
    "features",
    "initial",
    "inventories",
    "load_encoder",
    "rounded",
    "step_of",
]
