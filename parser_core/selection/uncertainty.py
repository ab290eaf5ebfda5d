"""Measures of how unsure a model is of a sentence. They parse it, and so are slow."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np

from parser_core.chart import surprisal_of_best
from parser_core.model import Model, parts_of, with_counts
from parser_core.pcfg import Counts

N_BEST = 10
COMMITTEE = 3

_Key = TypeVar("_Key")


class Uncertainty:
    """The measures of a model's uncertainty about a sentence, all in bits."""

    def __init__(self, model: Model, seed: int = 0) -> None:
        self.model, self._seed = model, seed

    def surprisal(self, tokens: Sequence[str]) -> float:
        return surprisal_of_best(self.model.analyse(tokens))

    def entropy(self, tokens: Sequence[str]) -> float:
        return self.model.analyse(tokens).entropy()

    def n_best_entropy(self, tokens: Sequence[str]) -> float:
        return _entropy(share for _, share in self.model.analyse(tokens).k_best(N_BEST))

    def vote_entropy(self, tokens: Sequence[str]) -> float:
        """Sum the entropy of the committee's vote over every constituent that a member proposes."""
        trees = (member.analyse(tokens).best() for member in self._committee)
        votes = Counter(node for tree in trees for node in set(tree.constituents))
        return sum(_entropy([count, COMMITTEE - count]) for count in votes.values())

    @cached_property
    def _committee(self) -> list[Model]:
        """Grammars drawn from the posterior of the counts (Engelson and Dagan 1996).

        Unlike bagging, that needs no trees, so it serves an uploaded model too.
        """
        random, counts = np.random.default_rng(self._seed), parts_of(self.model).counts

        def drawn(table: Mapping[_Key, float]) -> dict[_Key, float]:
            values = np.maximum(random.gamma(list(table.values())), 1e-6)
            return dict(zip(table, values.tolist(), strict=True))

        return [
            with_counts(self.model, Counts(drawn(counts.rules), drawn(counts.words), counts.chains))
            for _ in range(COMMITTEE)
        ]


def _entropy(weights: Iterable[float]) -> float:
    present = [weight for weight in weights if weight > 0]
    total = sum(present)
    return sum(weight / total * math.log2(total / weight) for weight in present)
