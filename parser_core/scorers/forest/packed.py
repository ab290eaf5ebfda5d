"""Many binary trees packed into one graph, and inside-outside over it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import inlined, kernel
from parser_core.pcfg import Floats

Ints = NDArray[np.int32]

NONE = -1
"""This is the right child of a unary edge. Arrays over nodes have a last entry to stand for it."""

PARENT, LEFT, RIGHT, RULE = range(4)
SYMBOL, START, END = range(3)


class PackedForest(NamedTuple):
    """A hypergraph of trees. The leaves, which are tags, come first, and a child precedes its
    parent.

    A treebank is one forest too: its sentences lie end to end, each with a root.
    """

    tokens: tuple[str, ...]
    nodes: Ints  # [node, (SYMBOL, START, END)]
    edges: Ints  # [edge, (PARENT, LEFT, RIGHT, RULE)], in the order of their parents
    roots: Ints
    emissions: Floats  # [leaf]: log P(word | tag), as the plain grammar has it

    @property
    def leaves(self) -> Ints:
        return self.nodes[: len(self.emissions)]

    def sums(self, weights: Floats) -> Sums:
        """Run inside-outside with a log weight for each edge, and none for the leaves."""
        return inside_outside(self.edges, weights, np.zeros(len(self.emissions)), self.roots)

    def keeping(self, kept: NDArray[np.bool_]) -> PackedForest:
        """Return the forest with only the `kept` edges, and the nodes that they or the roots
        name."""
        edges = self.edges[kept]
        edges = edges[np.argsort(edges[:, PARENT], kind="stable")]
        used = np.zeros(len(self.nodes) + 1, bool)
        used[edges[:, :RULE]] = used[self.roots] = True
        number = np.cumsum(used, dtype=np.int32) - np.int32(1)
        number[NONE] = NONE
        edges[:, :RULE] = number[edges[:, :RULE]]
        emissions = self.emissions[used[: len(self.emissions)]]
        return PackedForest(
            self.tokens, self.nodes[used[:-1]], edges, number[self.roots], emissions
        )


class Sums(NamedTuple):
    log_total: float
    posteriors: Floats  # [edge]


def inside_outside(edges: Ints, weights: Floats, leaves: Floats, roots: Ints) -> Sums:
    """Return the log total and each edge's posterior, from log `weights` and log `leaves`.

    All the edges into a node must come before any edge out of it.
    """
    size = max(int(edges[:, PARENT].max(initial=0)), int(roots.max()), len(leaves)) + 2
    inside, flow = np.full(size, -np.inf), np.zeros(size)
    inside[: len(leaves)], inside[NONE], flow[roots] = leaves, 0.0, 1.0
    _inside(edges, weights, inside, np.ones(size))
    posteriors = np.zeros(len(edges))
    _outside(edges, weights, inside, flow, posteriors)
    return Sums(float(inside[roots].sum()), posteriors)


@kernel
def _inside(edges: Ints, weights: Floats, inside: Floats, factors: Floats) -> None:
    """Fill `inside` with log scores.

    To save logarithms, a node's score is kept as `factors` × exp(`inside`) until it is first used.
    """
    for at in range(len(edges)):
        parent = edges[at, PARENT]
        score = weights[at] + _settled(inside, factors, edges[at, LEFT])
        score += _settled(inside, factors, edges[at, RIGHT])
        if score > inside[parent]:
            factors[parent] = factors[parent] * np.exp(inside[parent] - score) + 1
            inside[parent] = score
        elif score > -np.inf:
            factors[parent] += np.exp(score - inside[parent])
    for node in range(len(inside)):
        _settled(inside, factors, node)


@inlined
def _settled(inside: Floats, factors: Floats, node: int) -> float:
    if factors[node] != 1:
        inside[node] += np.log(factors[node])
        factors[node] = 1
    return float(inside[node])


@kernel
def _outside(
    edges: Ints, weights: Floats, inside: Floats, flow: Floats, posteriors: Floats
) -> None:
    for at in range(len(edges) - 1, -1, -1):
        parent, left, right = edges[at, PARENT], edges[at, LEFT], edges[at, RIGHT]
        if flow[parent] > 0 and inside[parent] > -np.inf:
            share = np.exp(weights[at] + inside[left] + inside[right] - inside[parent])
            posteriors[at] = flow[parent] * share
            flow[left] += posteriors[at]
            flow[right] += posteriors[at]
