"""Learning subcategories: split each in two, run EM, merge back the half that helped least."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from parser_core.chart import summing_kernel
from parser_core.pcfg import Floats
from parser_core.scorers.forest.backbone import Treebank
from parser_core.scorers.forest.packed import PARENT, RULE, SYMBOL, Ints
from parser_core.scorers.latent.inside import TINY, Singles, Tensors, Vectors, inside_outside
from parser_core.scorers.latent.lexicon import Entries, summed

AFTER_SPLIT, AFTER_MERGE = 22, 8
"""EM takes this many passes after a split, and after a merge."""
NOISE = 0.3
MERGED = 0.5
SMOOTHING, PRIOR = 0.08, 1.0
"""A subcategory's rules are smoothed towards its symbol's by this share, and by a prior count."""


class LatentGrammar(NamedTuple):
    sizes: Ints  # [symbol]: how many subcategories
    weights: Singles  # as in `Tensors`
    words: Floats  # [entry, subcategory]: counts
    nodes: Singles  # [node of the treebank, subcategory]: posteriors


def learn(treebank: Treebank, entries: Entries, cycles: int, seed: int) -> LatentGrammar:
    learner = _Learner(treebank, entries, seed)
    for _ in range(cycles):
        learner.split()
        learner.merge(learner.estimate(AFTER_SPLIT))
        found = learner.estimate(AFTER_MERGE)
    words = entries.counted(learner.rows, learner.leaves)
    nodes = (found.inside * found.outside)[:-1].astype(np.float32)
    return LatentGrammar(learner.sizes, learner.tensors.weights, words, nodes)


class _Learner:
    def __init__(self, treebank: Treebank, entries: Entries, seed: int) -> None:
        self.forest, self.rules, self.entries = treebank.forest, treebank.backbone.rules, entries
        self.random, self.rows = np.random.default_rng(seed), entries.rows(self.forest)
        self.sizes = np.ones(len(treebank.backbone.symbols), np.int32)
        weights = np.exp(treebank.backbone.log_probabilities).astype(np.float32)
        self.tensors = Tensors.of(self.rules, self.sizes, weights)
        self.leaves = np.ones((len(self.rows), 1))
        """The posterior of each [leaf, subcategory]."""

    def estimate(self, passes: int) -> Vectors:
        for _ in range(passes):
            tables = self.entries.tables(self.entries.counted(self.rows, self.leaves))
            lifts = self.entries.lifts(tables, self.rows, self.leaves)
            gradient = np.zeros_like(self.tensors.weights)
            found = inside_outside(self.forest, self.tensors, lifts, gradient)
            self.leaves = lifts * found.outside[: len(lifts)]
            totals, mean = (
                np.zeros((len(self.sizes), lifts.shape[1])),
                np.empty(lifts.shape[1] ** 2),
            )
            _maximise(self.rules, self.tensors, gradient, totals, mean, SMOOTHING, PRIOR)
        return found

    def split(self) -> None:
        """Split each subcategory but the root in two, with noise to break the symmetry."""
        halves = [
            np.eye(size).repeat(2 if at else 1, axis=1)
            for at, size in enumerate(self.sizes.tolist())
        ]
        self._map(halves, [one / one.sum(axis=1, keepdims=True) for one in halves])
        noise = self.random.uniform(1 - NOISE, 1 + NOISE, len(self.tensors.weights))
        self.tensors.weights[:] *= noise

    def merge(self, found: Vectors) -> None:
        """Merge back the pairs that helped least, estimating the loss at each of their nodes
        alone."""
        symbols = self.forest.nodes[:, SYMBOL]
        inside, outside = found.inside[:-1], found.outside[:-1]
        counts = summed(symbols, inside * outside, len(self.sizes)) + TINY
        shares = counts / (counts[:, ::2] + counts[:, 1::2]).repeat(2, axis=1)
        both, mixed = inside * outside, inside * shares[symbols]
        after = (mixed[:, ::2] + mixed[:, 1::2]) * (outside[:, ::2] + outside[:, 1::2])
        ratios = np.maximum(1 - both[:, ::2] - both[:, 1::2] + after, TINY)
        losses = summed(symbols, -np.log(ratios), len(self.sizes))
        real = np.arange(losses.shape[1]) < self.sizes[:, None] // 2
        merged = real & (losses <= np.quantile(losses[real], MERGED))
        as_parent, as_child = [], []
        for symbol, size in enumerate(self.sizes):
            joins = (np.arange(size) % 2 == 1) & merged[symbol].repeat(2)[:size]
            target = np.cumsum(~joins) - 1
            as_child.append(np.eye(target[-1] + 1)[target])
            weighted = as_child[-1] * counts[symbol, :size, None]
            as_parent.append(weighted / weighted.sum(axis=0))
        self._map(as_parent, as_child)

    def _map(self, as_parent: list[Floats], as_child: list[Floats]) -> None:
        """Move to new subcategories, by a matrix [old subcategory, new subcategory] for each
        symbol."""
        parts, children = [], [*as_child, np.ones((1, 1))]
        for rule, (parent, left, right) in enumerate(self.rules[:, :RULE].tolist()):
            tensor = children[left].T @ (self.tensors.of_rule(rule) @ children[right])
            parts.append((as_parent[parent].T @ tensor.reshape(len(tensor), -1)).ravel())
        self.sizes = np.array([one.shape[1] for one in as_child], np.int32)
        self.tensors = Tensors.of(self.rules, self.sizes, np.concatenate(parts, dtype=np.float32))
        leaves = np.zeros((len(self.leaves), self.sizes.max()))
        for tag in np.unique(self.rows[:, 0]).tolist():
            (old, new), own = as_child[tag].shape, self.rows[:, 0] == tag
            leaves[own, :new] = self.leaves[own, :old] @ as_child[tag]
        self.leaves = leaves


@summing_kernel
def _maximise(
    rules: Ints,
    tensors: Tensors,
    counts: Singles,
    totals: Floats,
    mean: Floats,
    smoothing: float,
    prior: float,
) -> None:
    """Do the M step with smoothing, in place.

    `counts` arrives holding the gradient. `totals` and `mean` are work space.
    """
    weights = tensors.weights
    for rule in range(len(rules)):
        size, pairs = tensors.shapes[rule, 0], tensors.shapes[rule, 1] * tensors.shapes[rule, 2]
        for sub in range(size):
            first, total = tensors.offsets[rule] + sub * pairs, np.float32(0)
            row, before = counts[first:], weights[first:]
            for pair in range(pairs):
                row[pair] *= before[pair]
                total += row[pair]
            totals[rules[rule, PARENT], sub] += total
    for rule in range(len(rules)):
        size, pairs = tensors.shapes[rule, 0], tensors.shapes[rule, 1] * tensors.shapes[rule, 2]
        own, whole = totals[rules[rule, PARENT]], TINY
        mean[:pairs] = 0.0
        for sub in range(size):
            whole += own[sub]
            row = counts[tensors.offsets[rule] + sub * pairs :]
            for pair in range(pairs):
                mean[pair] += row[pair]
        for sub in range(size):
            first, trust = tensors.offsets[rule] + sub * pairs, (1 - smoothing) / (own[sub] + prior)
            row, after, rest = counts[first:], weights[first:], (1 - trust * own[sub]) / whole
            for pair in range(pairs):
                weight = trust * row[pair] + rest * mean[pair]
                after[pair] = weight if weight > TINY else 0.0
