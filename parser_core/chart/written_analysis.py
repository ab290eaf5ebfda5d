"""The analysis of a sentence under a written grammar."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

from parser_core.chart.analysis import Analysis, Pins, Prefix, ScoredTree
from parser_core.chart.forest import Forest, Goal, follow_prefix
from parser_core.pcfg import ExactGrammar
from parser_core.trees import Constituent, chains_by_span


class WrittenAnalysis(Analysis):
    """An analysis that is exact wherever the grammar has a tree that meets the constraints.

    The annotator outranks the grammar, so any other query goes to a smoothed copy of it.
    """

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
        """Say why the grammar has no tree for the sentence, or return "" if it has one."""
        if unknown := [word for word in self.tokens if word not in self._grammar.trie.entries]:
            return f"The grammar lacks the word {unknown[0][:50]!r}. Add a rule for it."
        forest, goals = super()._question((), (), best=True)
        if forest.can_meet(goals):
            return ""
        undefined = self._grammar.trie.undefined
        cure = f"{undefined[0]} is used but has no rules." if undefined else "Add rules."
        return f"The grammar has no tree for it. {cure}"

    def k_best(self, k: int, prefix: Prefix = (), pins: Pins = ()) -> list[ScoredTree]:
        """Return the best trees, listing more unary chains if the listed ones may not be enough.

        A tree with an unlisted chain ranks below the same tree with the last listed one. So more
        are needed only if one of the best trees uses such a last chain.
        """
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
