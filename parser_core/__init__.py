"""An interactive-predictive constituency parser.

The names listed here are the public interface; the submodules are internal. Those that need the
parser are imported on first use, so that reading and writing files does not wait for numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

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

_PACKAGES = {
    "Alternative": "chart",
    "Analysis": "chart",
    "ScoredTree": "chart",
    "read_trees": "decoration",
    "Model": "model",
    "load_model": "model",
    "train": "training",
}

if TYPE_CHECKING:
    from parser_core.chart import Alternative, Analysis, ScoredTree
    from parser_core.decoration import read_trees
    from parser_core.model import Model, load_model
    from parser_core.training import train
else:

    def __getattr__(name: str) -> object:
        if name not in _PACKAGES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_PACKAGES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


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
