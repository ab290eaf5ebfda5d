"""Inside-outside over a packed forest whose every node has a vector of subcategories."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import summing_kernel
from parser_core.pcfg import Floats
from parser_core.scorers.forest.packed import LEFT, NONE, PARENT, RIGHT, RULE, Ints, PackedForest

Singles = NDArray[np.float32]

TINY = 1e-11
"""A smaller value counts as zero, which also keeps products clear of slow subnormal numbers."""


class Tensors(NamedTuple):
    """The probabilities P(left, right | parent) of each rule over its subcategories, rule after
    rule.
    """

    shapes: Ints  # [rule, (PARENT, LEFT, RIGHT)]
    offsets: NDArray[np.int64]  # [rule + 1]
    weights: Singles

    @classmethod
    def of(cls, rules: Ints, sizes: Ints, weights: Singles) -> Tensors:
        shapes = np.append(sizes, 1).astype(np.int32)[rules[:, :RULE]]
        offsets = np.append(0, np.cumsum(shapes.prod(axis=1, dtype=np.int64)))
        if offsets[-1] != len(weights):
            raise ValueError
        return cls(shapes, offsets, weights)

    def of_rule(self, rule: int) -> Singles:
        return self.weights[self.offsets[rule] : self.offsets[rule + 1]].reshape(self.shapes[rule])


class Vectors(NamedTuple):
    """The scores of each node's subcategories. A posterior is `inside` times `outside`."""

    inside: Floats  # [node, subcategory], to be multiplied by exp(scale)
    scale: Floats  # [node]
    outside: Floats  # [node, subcategory]
    given: Floats  # [edge, subcategory]: its part of its parent's `inside`
    posteriors: Floats  # [edge]


def inside_outside(
    forest: PackedForest, tensors: Tensors, lifts: Floats, gradient: Singles | None = None
) -> Vectors:
    """Run both passes, and add the log-likelihood's gradient for each weight to `gradient`.

    `lifts` is [leaf, subcategory], and holds P(word | subcategory) / P(word | tag).
    """
    nodes, edges, width = len(forest.nodes) + 1, len(forest.edges), lifts.shape[1]
    found = Vectors(
        np.zeros((nodes, width)),
        np.full(nodes, -np.inf),
        np.zeros((nodes, width)),
        np.zeros((edges, width)),
        np.zeros(edges),
    )
    found.inside[: len(lifts)], found.scale[: len(lifts)] = lifts, forest.emissions
    found.inside[NONE, 0], found.scale[NONE], found.outside[forest.roots, 0] = 1.0, 0.0, 1.0
    pairs, d_pairs = np.empty((2, width * width), np.float32)
    _inside(forest.edges, tensors, found, pairs)
    gradient = np.empty(0, np.float32) if gradient is None else gradient
    _outside(forest.edges, tensors, found, pairs, d_pairs, gradient)
    return found


@summing_kernel
def _inside(edges: Ints, tensors: Tensors, found: Vectors, pairs: Singles) -> None:
    inside, scale, given, first = found.inside, found.scale, found.given, 0
    while first < len(edges):
        parent, stop, most = edges[first, PARENT], first, -np.inf
        size = tensors.shapes[edges[first, RULE], PARENT]
        while stop < len(edges) and edges[stop, PARENT] == parent:
            most = max(most, scale[edges[stop, LEFT]] + scale[edges[stop, RIGHT]])
            stop += 1
        for at in range(first, stop if most > -np.inf else first):
            left, right, rule = edges[at, LEFT], edges[at, RIGHT], edges[at, RULE]
            factor = np.exp(scale[left] + scale[right] - most)
            count = _pair(inside[left], inside[right], tensors.shapes[rule], pairs)
            for sub in range(size):
                row, total = tensors.weights[tensors.offsets[rule] + sub * count :], np.float32(0)
                for pair in range(count):
                    total += row[pair] * pairs[pair]
                given[at, sub] = factor * total
                inside[parent, sub] += factor * total
        peak = 0.0
        for sub in range(size):
            peak = max(peak, inside[parent, sub])
        scale[parent] = most + np.log(peak)
        for sub in range(size if peak else 0):
            value = inside[parent, sub] / peak
            inside[parent, sub] = value if value > TINY else 0.0
            for at in range(first, stop):
                given[at, sub] /= peak
        first = stop


@summing_kernel
def _pair(left: Floats, right: Floats, shape: Ints, pairs: Singles) -> int:
    for first in range(shape[LEFT]):
        row = pairs[first * shape[RIGHT] :]
        for second in range(shape[RIGHT]):
            row[second] = left[first] * right[second]
    return int(shape[LEFT] * shape[RIGHT])


@summing_kernel
def _outside(
    edges: Ints,
    tensors: Tensors,
    found: Vectors,
    pairs: Singles,
    d_pairs: Singles,
    gradient: Singles,
) -> None:
    inside, scale, outside, given = found.inside, found.scale, found.outside, found.given
    for at in range(len(edges) - 1, -1, -1):
        parent, left, right = edges[at, PARENT], edges[at, LEFT], edges[at, RIGHT]
        shape, offset = tensors.shapes[edges[at, RULE]], tensors.offsets[edges[at, RULE]]
        for sub in range(shape[PARENT]):
            found.posteriors[at] += outside[parent, sub] * given[at, sub]
        if found.posteriors[at] < TINY:
            continue
        factor, count = np.exp(scale[left] + scale[right] - scale[parent]), shape[1] * shape[2]
        d_pairs[:count] = 0
        if len(gradient):
            _pair(inside[left], inside[right], shape, pairs)
        for sub in range(shape[PARENT]):
            if outside[parent, sub] * given[at, sub] < TINY:
                continue
            above = np.float32(outside[parent, sub] * factor)
            row = tensors.weights[offset + sub * count :]
            for pair in range(count):
                d_pairs[pair] += above * row[pair]
            if len(gradient):
                row = gradient[offset + sub * count :]
                for pair in range(count):
                    row[pair] += above * pairs[pair]
        for first in range(shape[LEFT]):
            row, total, value = d_pairs[first * shape[RIGHT] :], 0.0, inside[left, first]
            for second in range(shape[RIGHT]):
                total += row[second] * inside[right, second]
                outside[right, second] += row[second] * value
            outside[left, first] += total
