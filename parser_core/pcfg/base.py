"""What the chart asks of a grammar, whether it was estimated from counts or written out.

Symbol `i`, for `i` below the number of labels, is label `i`. The last of those stands for every
label that the grammar lacks, as the last tag does for tags. The root comes next.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from parser_core.pcfg.automata import START, Automata, Floats, Indices, MaxPlus

Chain = tuple[str, ...]


class Moves(NamedTuple):
    """The children that can follow a row of an automaton. Each array is shaped [last, category]."""

    target: Indices
    log_weight: Floats
    child: Indices  # a phrase's symbol, or a tag's class


class Emitter(Protocol):
    class_tag: NDArray[np.intp]

    def log_emissions(self, tokens: Sequence[str]) -> Floats: ...


class AutomataLayout(Protocol):
    nodes: list[tuple[int, int, tuple[int, ...]]]  # kind, symbol, and what tells it from the rest
    tag_classes: int
    sum_product: Automata
    max_plus: MaxPlus
    arc_x_log_x: Floats


class ChartGrammar(ABC):
    lexicon: Emitter
    layout: AutomataLayout
    log_tag_prior: Floats
    unaries: Floats

    def __init__(self, labels: list[str], tags: list[str]) -> None:
        self.labels, self.tags = labels, tags
        self.label_count, self.tag_count = len(labels) + 1, len(tags) + 1
        self._label_ids = {label: at for at, label in enumerate(labels)}
        self._tag_ids = {tag: at for at, tag in enumerate(tags)}
        self.root = self.label_count
        self.cut_short: dict[Chain, float] = {}
        """For a chain that also stands for unlisted ones, what they add to its log weight."""
        self._symbols_of = [[label] for label in range(self.label_count)]
        self.moves = lru_cache(maxsize=20_000_000 // (len(labels) + len(tags) + 1000))(self._moves)
        self.descend = lru_cache(maxsize=100_000)(self._descend)

    def label_id(self, label: str) -> int:
        return self._label_ids.get(label, len(self.labels))

    def tag_id(self, tag: str) -> int:
        return self._tag_ids.get(tag, len(self.tags))

    def category_id(self, label: str, is_tag: bool) -> int:
        return self.label_count + self.tag_id(label) if is_tag else self.label_id(label)

    def start(self, symbol: int) -> int:
        return int(self.layout.sum_product.bounds[START, symbol])

    @abstractmethod
    def chains_after(self, above: Chain) -> list[Chain]:
        """List the unary chains that begin with the labels `above`."""

    def unary_table(self, chains: list[Chain], first_id: int) -> Floats:
        """Tabulate each chain in each of its contexts.

        The columns are the top symbol, the bottom symbol, the chain's id, and its log weight in a
        maximum and in a sum.
        """
        table = [
            (top, bottom, chain_id, weight, weight)
            for chain_id, chain in enumerate(chains, first_id)
            for top in self._symbols_of[self.label_id(chain[0])]
            for bottom, weight in [self.descend(top, chain[1:])]
        ]
        return np.array(table, np.float64).reshape(-1, 5)

    def _list_chains(self, chains: list[Chain]) -> None:
        self.chains = chains
        self.chain_ids = {chain: at for at, chain in enumerate(chains)}
        self.chains_from: dict[int, list[Chain]] = {at: [] for at in range(self.label_count)}
        for chain in chains:
            self.chains_from[self.label_id(chain[0])].append(chain)

    def _descend(self, symbol: int, labels: Chain) -> tuple[int, float]:
        """Return the symbol reached by unary rules through `labels`, and their log-probability."""
        weight = 0.0
        for label in map(self.label_id, labels):
            moves = self.moves(self.start(symbol))
            symbol, weight = int(moves.child[1, label]), weight + moves.log_weight[1, label]
        return symbol, float(weight)

    @abstractmethod
    def _moves(self, row: int) -> Moves: ...
