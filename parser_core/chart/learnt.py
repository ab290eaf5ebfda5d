"""Scores for every labelled span and tag of a sentence, as a scorer hands them to the chart."""

from __future__ import annotations

from collections.abc import Sequence
from operator import add
from typing import NamedTuple

import numpy as np

from parser_core.chart.cells import cell_of
from parser_core.pcfg import Chain, ChartGrammar, Floats
from parser_core.trees import Span


class LearntScores(NamedTuple):
    chains: Floats  # [cell, chain of the grammar]
    tags: Floats  # [token, tag of the grammar]
    unpruned: tuple[Span, ...] = ()  # spans that pruning must keep, whatever their scores

    def weighted(self, weight: float) -> LearntScores:
        return self._replace(chains=self.chains * weight, tags=self.tags * weight)

    @classmethod
    def nothing(cls, length: int, grammar: ChartGrammar) -> LearntScores:
        cells = length * (length + 1) // 2
        return cls(np.zeros((cells, len(grammar.chains))), np.zeros((length, len(grammar.tags))))

    @classmethod
    def joined(
        cls, parts: Sequence[LearntScores | None], weights: Sequence[float]
    ) -> LearntScores | None:
        """Return the weighted sum of the parts that are not None, or None if there are none."""
        total = None
        for part, weight in zip(parts, weights, strict=True):
            if part:
                one = part.weighted(weight)
                total = cls(*map(add, total, one)) if total else one
        return total

    def of_chain(self, grammar: ChartGrammar, span: Span, chain: Chain) -> float:
        return self.of_chains(grammar, span, [chain])[0]

    def of_chains(self, grammar: ChartGrammar, span: Span, chains: Sequence[Chain]) -> list[float]:
        """Score each chain on a span. An unknown chain scores as its longest known lower part."""
        score, ids, found = self.chains[cell_of(len(self.tags), *span)].item, grammar.chain_ids, []
        for chain in chains:
            while chain and chain not in ids:
                chain = chain[1:]
            found.append(score(ids[chain]) if chain else 0.0)
        return found
