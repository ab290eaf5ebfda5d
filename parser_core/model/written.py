"""A written grammar as a model."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cache, cached_property

from parser_core.chart import WrittenAnalysis
from parser_core.decoration import Decorator
from parser_core.model.parts import Parts
from parser_core.model.trained import Model, checked
from parser_core.pcfg import (
    PCFG,
    SETTINGS,
    ExactGrammar,
    Trie,
    counts_of,
    pcfg_text,
    probabilities_of,
)
from parser_core.trees import Constituent, Guide


class WrittenModel(Model):
    """A model that parses with exactly the probabilities of a written grammar.

    It learns from trees as any model does, starting from the grammar's expected counts.
    """

    def __init__(self, grammar: PCFG) -> None:
        self._pcfg, self._like = grammar, None
        self._experience = math.inf  # its probabilities are given, not estimated
        self._exact = ExactGrammar(Trie(grammar), probabilities_of(grammar))

    @cached_property
    def _parts(self) -> Parts:  # type: ignore[override]
        return Parts(counts_of(self._exact), SETTINGS, Decorator())

    @property
    def _encoder(self) -> str:
        return ""

    @property
    def labels(self) -> list[str]:
        return list(self._exact.labels)

    @property
    def tags(self) -> list[str]:
        return list(self._exact.tags)

    def analyse(
        self,
        tokens: Sequence[str],
        *,
        span_scores: Mapping[Constituent, float] | None = None,
        prune: bool = True,
        tags: Sequence[str | None] = (),
        lemmas: Sequence[str | None] = (),
        guides: Sequence[Guide] = (),
    ) -> WrittenAnalysis:
        """Analyse a sentence with the probabilities as written, which no guide changes."""
        checked(tokens, tags, lemmas)
        tokens, scores = tuple(tokens), dict(span_scores or {})
        smoothed = cache(lambda: Model.analyse(self, tokens, span_scores=scores, prune=prune))
        return WrittenAnalysis(self._exact, tokens, scores, smoothed)

    def _bytes(self) -> bytes:
        return pcfg_text(self._pcfg).encode()

    def _with_same_grammar(self, parts: Parts) -> Model:
        is_changed = parts.memory.places or parts.decorator is not self._parts.decorator
        return super()._with_same_grammar(parts) if is_changed else self
