"""A trained parser."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from parser_core.analysis import Analysis
from parser_core.grammar.counts import Counts, Settings
from parser_core.grammar.pcfg import Grammar
from parser_core.learning.function_tags import STEP, FunctionTagger
from parser_core.model_file import read_model, write_model
from parser_core.trees import Constituent, Tree

BUNDLED = {"english": Path(__file__).parent / "models" / "english.model"}


class Model:
    """Made by `train` or `load_model`. It never changes, so threads can share it."""

    def __init__(
        self, counts: Counts, settings: Settings, functions: FunctionTagger, credit: str
    ) -> None:
        self._counts, self._settings, self._functions = counts, settings, functions
        self.credit = credit

    @cached_property
    def _grammar(self) -> Grammar:
        return Grammar(self._counts, self._settings)

    @property
    def labels(self) -> list[str]:
        """The phrase labels seen in training."""
        return list(self._grammar.labels)

    @property
    def tags(self) -> list[str]:
        """The part-of-speech tags seen in training."""
        return list(self._grammar.tags)

    def analyse(
        self,
        tokens: Sequence[str],
        *,
        span_scores: Mapping[Constituent, float] | None = None,
        prune: bool = True,
    ) -> Analysis:
        """`span_scores` are added to the log-probability of the trees that have those nodes."""
        return Analysis(self._grammar, tokens, span_scores or {}, prune)

    def function_tags(self, tree: Tree) -> list[str]:
        """What to write after each constituent's label, such as `-SBJ`; mostly nothing."""
        return self._functions.propose(tree)

    def save(self, path: str | Path) -> None:
        write_model(Path(path), self._counts, self._settings, self._functions, self.credit)


def train(
    trees: Iterable[Tree], *, horizontal: int = 1, vertical: int = 2, credit: str = ""
) -> Model:
    """Estimate a PCFG, and learn function tags. With no trees, the model proposes flat trees."""
    return estimate(trees, Settings(horizontal, vertical), credit)


def estimate(trees: Iterable[Tree], settings: Settings, credit: str = "") -> Model:
    counts, functions, trees = Counts(), FunctionTagger(), list(trees)
    for tree in trees:
        counts.add(tree, settings.vertical)
    functions.learn(trees)
    functions.weights = np.round(functions.weights / STEP) * np.float32(STEP)
    return Model(counts, settings, functions, credit)


def load_model(path: str | Path) -> Model:
    """Open a model file, or the bundled model by the name `"english"`."""
    bundled = BUNDLED.get(path) if isinstance(path, str) else None
    return Model(*read_model(bundled or Path(path)))
