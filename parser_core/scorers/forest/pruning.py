"""The forest of a sentence: the backbone's trees over what the plain grammar finds plausible."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import Analysis, all_posteriors, cell_index, cells_of, inlined, kernel
from parser_core.pcfg import ROOT, Floats, Grammar, respelt
from parser_core.scorers.forest.backbone import CHAIN, LEFTWARD, RIGHTWARD, TAG, Backbone
from parser_core.scorers.forest.packed import (
    END,
    LEFT,
    NONE,
    PARENT,
    RULE,
    START,
    SYMBOL,
    Ints,
    PackedForest,
    inside_outside,
)

FLOOR = 5e-4
"""Phrases and tags that are less likely than this under the plain grammar are pruned."""
EDGE_FLOOR = 1e-6
"""Edges that are less likely than this under the backbone, weighted by `GUIDANCE`, are pruned."""
GUIDANCE = 0.2
"""Each phrase is multiplied by the plain grammar's posterior, raised to this power."""
TEMPER = 0.7
MOST_EDGES = 4_000_000

_Flags = NDArray[np.bool_]


class PlainPosteriors(NamedTuple):
    """The plain grammar's posteriors and emission scores for one sentence."""

    tokens: tuple[str, ...]
    chains: Floats  # [cell, chain]: posteriors
    tags: Floats  # [token, tag]: posteriors
    emissions: Floats  # [token, tag]: log P(word | tag)

    @classmethod
    def of(cls, grammar: Grammar, tokens: Sequence[str]) -> PlainPosteriors:
        chains, tags = all_posteriors(Analysis(grammar, tokens, {}, True), FLOOR / 20)
        emissions = grammar.lexicon.log_emissions(tokens)[:, : len(grammar.tags)]
        return cls(tuple(respelt(tokens)), chains, tags, emissions)


class Pruner:
    """Builds the backbone's forests from a plain grammar, which may have learnt more labels
    since."""

    def __init__(self, backbone: Backbone, grammar: Grammar) -> None:
        self.backbone, ids = backbone, {one: at for at, one in enumerate(backbone.symbols)}
        self.tag_symbols = np.array([ids.get((TAG, tag), NONE) for tag in grammar.tags], np.int32)
        self.knows_tag, own = self.tag_symbols != NONE, set(backbone.chains)
        self.knows_chain = np.array([chain in own for chain in grammar.chains], bool)
        columns = [grammar.chain_ids.get(chain, NONE) for chain in backbone.chains]
        self.columns = np.array([*columns, NONE], np.int32)[backbone.rules[:, CHAIN]]
        """For each rule, the grammar's unary chain that the rule ends."""
        bottoms = [*(chain[-1] for chain in grammar.chains), ROOT]
        runs = [[ids.get((side, one), NONE) for side in (RIGHTWARD, LEFTWARD)] for one in bottoms]
        self._runs = np.array(runs, np.int32)

    def forest(
        self, plain: PlainPosteriors, floor: float = FLOOR, edge_floor: float = EDGE_FLOOR
    ) -> PackedForest | None:
        """Build the pruned forest. Return None if no tree is left, or if there are too many
        edges."""
        if not (whole := self._whole(plain, floor)):
            return None
        weights = TEMPER * self.backbone.log_probabilities[whole.edges[:, RULE]]
        named, places = self._phrases(whole)
        weights[named] += GUIDANCE * np.log(plain.chains[places])
        sums = inside_outside(whole.edges, weights, TEMPER * whole.emissions, whole.roots)
        return whole.keeping(sums.posteriors > edge_floor)

    def in_the_chart(self, forest: PackedForest, posteriors: Floats) -> tuple[Floats, Floats]:
        """Turn the edges' posteriors into the chart's, shaped [cell, chain] and [token, tag]."""
        length, (named, places) = len(forest.tokens), self._phrases(forest)
        chains = np.zeros((length * (length + 1) // 2, len(self.knows_chain)))
        np.add.at(chains, places, posteriors[named])
        children = forest.edges[:, LEFT:RULE].ravel()
        leaves = np.bincount(children + 1, posteriors.repeat(2), len(forest.nodes) + 1)[1:]
        by_symbol = np.zeros((length, len(self.backbone.symbols) + 1))
        by_symbol[forest.leaves[:, START], forest.leaves[:, SYMBOL]] = leaves[: len(forest.leaves)]
        return chains, by_symbol[:, self.tag_symbols]

    def _phrases(self, forest: PackedForest) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]:
        """Return the edges that end a phrase, with their cells and chains."""
        columns = self.columns[forest.edges[:, RULE]]
        named = np.flatnonzero(columns != NONE)
        _, starts, ends = forest.nodes[forest.edges[named, PARENT]].T
        return named, (cells_of(len(forest.tokens), starts, ends), columns[named])

    def _whole(self, plain: PlainPosteriors, floor: float) -> PackedForest | None:
        length, backbone = len(plain.tokens), self.backbone
        places, tags = np.nonzero((plain.tags > floor) & self.knows_tag)
        allowed = plain.chains > floor
        runs = np.zeros((length + 1, length + 1, len(backbone.symbols) + 1), bool)
        _allow_runs(allowed, self._runs, runs)
        room = 100 * length**2 + 1000
        while True:
            room = min(room, MOST_EDGES)
            nodes, edges = (np.empty((room + len(tags), width), np.int32) for width in (3, 4))
            nodes[: len(tags)] = np.column_stack([self.tag_symbols[tags], places, places + 1])
            chart = _Chart(
                nodes,
                edges[:room],
                np.full((length + 1, length + 1), NONE, np.int32),
                np.empty(len(nodes), np.int32),
                np.full(len(backbone.symbols), NONE, np.int32),
                np.array([len(tags), 0]),
            )
            if _fill(chart, backbone.rules, backbone.first_rule, self.columns, allowed, runs):
                break
            if room == MOST_EDGES:
                return None
            room *= 4
        if (root := chart.made[0]) == NONE:
            return None
        nodes, edges = nodes[: chart.used[0]], edges[: chart.used[1]]
        emissions = plain.emissions[places, tags]
        return PackedForest(plain.tokens, nodes, edges, np.array([root], np.int32), emissions)


class _Chart(NamedTuple):
    nodes: Ints
    edges: Ints
    latest: Ints  # [start, end]: a span's nodes are a list, from this one...
    earlier: Ints  # [node]: ...through these
    made: Ints  # [symbol]: its latest node
    used: NDArray[np.int64]  # how many nodes and edges


@kernel
def _allow_runs(allowed: _Flags, runs_of: Ints, runs: _Flags) -> None:
    """Mark the spans on which each binarised run of sisters may stand.

    A run lies inside an allowed phrase with its label. A run that has grown leftward also ends
    where that phrase ends.
    """
    length = len(runs) - 1
    runs[0, length, runs_of[-1, 0]] = runs[0, length, runs_of[-1, 1]] = True
    for start in range(length):
        for end in range(length, start + 1, -1):
            cell = cell_index(length, start, end)
            for chain in range(allowed.shape[1]):
                if allowed[cell, chain]:
                    runs[start, end, runs_of[chain, 0]] = runs[start, end, runs_of[chain, 1]] = True
            for symbol in range(runs.shape[2]):
                runs[start + 1, end, symbol] |= runs[start, end, symbol]
            for chain in range(len(runs_of)):
                runs[start, end - 1, runs_of[chain, 0]] |= runs[start, end, runs_of[chain, 0]]


@kernel
def _fill(
    chart: _Chart, rules: Ints, first_rule: Ints, columns: Ints, allowed: _Flags, runs: _Flags
) -> bool:
    """Build the forest bottom up, and return False if there is no room.

    The root's rules come last, because the root may stand over any phrase.
    """
    nodes, latest, earlier, made = chart.nodes, chart.latest, chart.earlier, chart.made
    length, row = len(latest) - 1, len(made) + 1
    for leaf in range(chart.used[0]):
        earlier[leaf] = latest[nodes[leaf, START], nodes[leaf, END]]
        latest[nodes[leaf, START], nodes[leaf, END]] = leaf
    for step in range(1, length + 2):
        width, at_root = min(step, length), step > length
        for start in range(length - width + 1):
            end, fresh = start + width, chart.used[0]
            cell = cell_index(length, start, end)
            for split in range(start + 1, end + (width == 1 or at_root)):
                left = latest[start, split] if split == end or latest[split, end] != NONE else NONE
                while left != NONE:
                    right = latest[split, end]
                    while True:
                        pair = nodes[left, SYMBOL] * row
                        pair += nodes[right, SYMBOL] + 1 if right != NONE else 0
                        for rule in range(first_rule[pair], first_rule[pair + 1]):
                            symbol = rules[rule, PARENT]
                            if at_root or symbol == 0:
                                fits = at_root and symbol == 0
                            elif rules[rule, CHAIN] == NONE:
                                fits = runs[start, end, symbol]
                            else:
                                fits = columns[rule] != NONE and allowed[cell, columns[rule]]
                            if not fits:
                                continue
                            if chart.used[1] == len(chart.edges):
                                return False
                            if made[symbol] < fresh:
                                made[symbol] = _new_node(chart, symbol, start, end)
                            edge = chart.edges[chart.used[1]]
                            edge[0], edge[1], edge[2], edge[3] = made[symbol], left, right, rule
                            chart.used[1] += 1
                        if right == NONE or earlier[right] == NONE:
                            break
                        right = earlier[right]
                    left = earlier[left]
    return True


@inlined
def _new_node(chart: _Chart, symbol: int, start: int, end: int) -> int:
    node = chart.used[0]
    chart.nodes[node, SYMBOL], chart.nodes[node, START], chart.nodes[node, END] = symbol, start, end
    chart.earlier[node], chart.latest[start, end] = chart.latest[start, end], node
    chart.used[0] += 1
    return int(node)
