"""A written grammar as a model."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property

from parser_core.analysis import Analysis, Pins, Prefix, ScoredTree, check_length
from parser_core.chart.forest import Forest, Goal, follow_prefix
from parser_core.formats.pcfg_text import pcfg_text
from parser_core.grammar.conversion import SETTINGS, counts_of
from parser_core.grammar.exact import ExactGrammar
from parser_core.grammar.trie import Trie
from parser_core.grammar.written import PCFG, probabilities_of
from parser_core.learning.function_tags import FunctionTagger
from parser_core.learning.recall import Recall
from parser_core.model import Model
from parser_core.model_file import Parts
from parser_core.trees import Constituent, chains_by_span, check_tokens


class WrittenAnalysis(Analysis):
    """Exact wherever the grammar has a tree that meets the constraints. Since the annotator
    outranks the grammar, the other questions go to a smoothed copy of it."""

    _grammar: ExactGrammar

    def __init__(
        self,
        grammar: ExactGrammar,
        tokens: Sequence[str],
        span_scores: Mapping[Constituent, float],
        smoothed: Callable[[], Analysis],
    ) -> None:
        super().__init__(grammar, tokens, span_scores, prune=False)
        self._smoothed = smoothed

    def obstacle(self) -> str:
        """Why the grammar has no tree for the sentence, or nothing if it has one."""
        if unknown := [word for word in self.tokens if word not in self._grammar.trie.entries]:
            return f"The grammar lacks the word {unknown[0][:50]!r}. Add a rule for it."
        forest, goals = super()._question((), (), best=True)
        if forest.can_meet(goals):
            return ""
        undefined = self._grammar.trie.undefined
        cure = f"{undefined[0]} is used but has no rules." if undefined else "Add rules."
        return f"The grammar has no tree for it. {cure}"

    def k_best(self, k: int, prefix: Prefix = (), pins: Pins = ()) -> list[ScoredTree]:
        """A tree with an unlisted chain comes after the same tree with the last listed one."""
        prefix, pins, grammar = tuple(prefix), tuple(pins), self._grammar
        found = super().k_best(k, prefix, pins)
        chains = {one for tree, _ in found for one in chains_by_span(tree.constituents).values()}
        used = {chain[top:] for chain in chains for top in range(len(chain))}
        if grammar.per_pair >= k or used.isdisjoint(grammar.cut_short):
            return found
        longer = ExactGrammar(grammar.trie, grammar.probabilities, min(4 * grammar.per_pair, k))
        again = WrittenAnalysis(longer, self.tokens, self._span_scores, self._smoothed)
        return again.k_best(k, prefix, pins)

    def _question(
        self, prefix: tuple[Constituent, ...], pins: Pins, best: bool
    ) -> tuple[Forest, list[Goal]]:
        forest, goals = super()._question(prefix, pins := tuple(pins), best)
        begun = follow_prefix(self._grammar, prefix, self._emissions)[1] > -math.inf
        if begun and forest.can_meet(goals):
            return forest, goals
        return self._smoothed()._question(prefix, pins, best)


class WrittenModel(Model):
    """It learns from trees as any model does, starting from the grammar's expected counts."""

    def __init__(self, grammar: PCFG) -> None:
        self._pcfg, self._index = grammar, None
        self._experience = math.inf  # its probabilities are given, not estimated
        self._exact = ExactGrammar(Trie(grammar), probabilities_of(grammar))

    @cached_property
    def _parts(self) -> Parts:  # type: ignore[override]
        return Parts(counts_of(self._exact), SETTINGS, FunctionTagger().rounded())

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
    ) -> WrittenAnalysis:
        check_length(len(tokens))
        check_tokens(tokens)
        tokens, scores = tuple(tokens), dict(span_scores or {})
        smoothed = cache(lambda: Model.analyse(self, tokens, span_scores=scores, prune=prune))
        return WrittenAnalysis(self._exact, tokens, scores, smoothed)

    def _bytes(self) -> bytes:
        return pcfg_text(self._pcfg).encode()

    def _recalling(self, recall: Recall) -> Model:
        return super()._recalling(recall) if recall.scores else self
