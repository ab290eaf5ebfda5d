"""A written grammar on the chart, with its own probabilities and no back-off.

The chart takes unary chains from a list, and a cycle makes them endless. So the list has the best
few between each two labels, and in a sum the last of those stands for all the rest as well.
"""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from parser_core.pcfg.automata import PHRASE_LAST, TAG_LAST, TAG_MORE, Floats, log
from parser_core.pcfg.base import Chain, ChartGrammar, Moves
from parser_core.pcfg.closure import Closure, best_paths
from parser_core.pcfg.trie import Trie, WeightedTrie
from parser_core.trees import InputError

MAX_PAIRS = 20_000


class ExactGrammar(ChartGrammar):
    lexicon: WeightedTrie
    layout: WeightedTrie

    def __init__(self, trie: Trie, probabilities: Floats, per_pair: int | None = None) -> None:
        """`per_pair` is how many chains to list between two labels; by default, what is cheap."""
        super().__init__(trie.labels, trie.tags)
        self.trie, self.probabilities = trie, probabilities
        self.layout = self.lexicon = WeightedTrie(trie, probabilities)
        self.log_tag_prior = np.zeros(self.tag_count)
        weights = self.layout.weights[trie.unary_rule]
        self.closure = Closure(trie.symbols, trie.unary_top, trie.unary_bottom, weights)
        if (pairs := int(np.count_nonzero(self.closure.paths))) > MAX_PAIRS:
            raise InputError(
                f"Unary rules connect {pairs:,} pairs of labels in this grammar, and the limit is "
                f"{MAX_PAIRS:,}. Use fewer unary rules."
            )
        self.per_pair = per_pair or max(1, min(32, 2000 // (pairs + 1)))
        self._find_chains(weights)

    def chains_after(self, above: Chain) -> list[Chain]:
        below = self.trie.unary_bottom[self.trie.unary_top == self.label_id(above[-1])].tolist()
        return [above, *(above + chain for label in below for chain in self.chains_from[label])]

    def _find_chains(self, weights: Floats) -> None:
        steps: dict[int, list[tuple[int, float]]] = defaultdict(list)
        ends = self.trie.unary_top.tolist(), self.trie.unary_bottom.tolist()
        for top, bottom, weight in zip(*ends, weights.tolist(), strict=True):
            steps[top].append((bottom, weight))
        column = {symbol: at for at, symbol in enumerate(self.closure.targets.tolist())}
        chains: list[Chain] = []
        table: list[list[float]] = []
        for top in range(len(self.labels)):
            for bottom, paths in best_paths(top, steps, self.per_pair + 1).items():
                for path, weight in paths[: self.per_pair]:
                    table.append([top, bottom, len(chains), weight, weight])
                    chains.append(tuple(self.labels[symbol] for symbol in path))
                if len(paths) > self.per_pair:
                    total = self.closure.paths.item(top, column[bottom]) + (top == bottom)
                    rest = total - math.fsum(math.exp(weight) for _, weight in paths[:-2])
                    table[-1][4] = max(math.log(rest) if rest > 0 else -math.inf, table[-1][3])
                    self.cut_short[chains[-1]] = table[-1][4] - table[-1][3]
        self._list_chains(chains)
        self.unaries = np.array(table, np.float64).reshape(-1, 5)

    def _moves(self, row: int) -> Moves:
        fsa, shape = self.layout.sum_product, (2, self.label_count + self.tag_count)
        arcs = np.flatnonzero(fsa.arc_source == row)
        states = fsa.arc_target[arcs]
        is_tag = (fsa.bounds[TAG_MORE, 0] <= states) & (states < fsa.bounds[PHRASE_LAST, 0])
        at = (
            (states >= fsa.bounds[TAG_LAST, 0]) * 1,
            fsa.child[states] + is_tag * self.label_count,
        )
        target, weight, child = (
            np.zeros(shape, np.uint32),
            np.zeros(shape),
            np.zeros(shape, np.uint32),
        )
        target[at], weight[at], child[at] = (states, fsa.arc_weight[arcs], fsa.child[states])
        return Moves(target, log(weight), child)
