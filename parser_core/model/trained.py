"""A trained parser."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from parser_core.chart import Analysis, check_length
from parser_core.decoration import Decorator, whole_tree
from parser_core.model.file import Parts, model_bytes, write_whole
from parser_core.pcfg import PCFG, Counts, Grammar, Index, Settings, pcfg_of
from parser_core.trees import Constituent, Tree, check_tokens


class Model:
    """Made by `train` or `load_model`. It never changes, so threads can share it."""

    def __init__(self, parts: Parts, index: Index | None = None) -> None:
        self._parts, self._index = parts, index

    @cached_property
    def _grammar(self) -> Grammar:
        return Grammar(self._parts.counts, self._parts.settings, self._index)

    @cached_property
    def _pcfg(self) -> PCFG:
        return pcfg_of(self._parts.counts)

    @property
    def _encoder(self) -> str:
        return self._parts.scorer.encoder if self._parts.scorer else ""

    @property
    def scorer(self) -> str:
        """One of "none", "features", or the name of an encoder."""
        return self._encoder or ("features" if self._parts.scorer else "none")

    @property
    def credit(self) -> str:
        return self._parts.credit

    @property
    def labels(self) -> list[str]:
        """The phrase labels seen in training."""
        return list(self._grammar.labels)

    @property
    def tags(self) -> list[str]:
        """The part-of-speech tags seen in training."""
        return list(self._grammar.tags)

    @cached_property
    def _experience(self) -> float:
        return self._parts.counts.trees

    def analyse(
        self,
        tokens: Sequence[str],
        *,
        span_scores: Mapping[Constituent, float] | None = None,
        prune: bool = True,
    ) -> Analysis:
        """The scorer runs here, once. `span_scores` add to the trees that have those nodes."""
        check_length(len(tokens))
        check_tokens(tokens)
        grammar, learnt = self._grammar, None
        if scorer := self._parts.scorer:
            learnt = scorer.scores(scorer.sentence(tokens), grammar).weighted(scorer.weight)
        learnt = self._parts.recall.added_to(learnt, self._parts.settings.spelt(tokens), grammar)
        return Analysis(grammar, tokens, span_scores or {}, prune, learnt, self._parts.calibration)

    def function_tags(self, tree: Tree) -> list[str]:
        """What to write after each constituent's label, such as `-SBJ`; mostly nothing."""
        return list(self.decorated(tree).functions)

    def decorated(self, tree: Tree) -> Tree:
        """The tree with proposed function tags, empty elements, links and lemmas.

        `str` of it writes them all, as the model's treebank does.
        """
        return whole_tree(self._parts.decorator, tree)

    def save(self, path: str | Path) -> None:
        write_whole(Path(path), self._bytes())

    def _bytes(self) -> bytes:
        return model_bytes(self._parts)

    def _with_same_grammar(self, parts: Parts) -> Model:
        model = Model(parts)
        model._grammar = self._grammar
        return model


def count_trees(trees: Iterable[Tree], settings: Settings) -> Counts:
    counts = Counts()
    for tree in trees:
        counts.add(tree, settings.vertical)
    return counts


def estimate(trees: Sequence[Tree], settings: Settings, credit: str = "") -> Model:
    """The grammar and the decorator, with no scorer."""
    return Model(Parts(count_trees(trees, settings), settings, Decorator().learning(trees), credit))
