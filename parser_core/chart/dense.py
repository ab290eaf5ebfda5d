"""Inside-outside by matrix products, for a grammar in Chomsky normal form with most of its rules.

    pairs[i, j, B, C] = Σₖ inside[i, k, B] × inside[k, j, C]
    inside[i, j, A]   = Σ rules[A, B, C] × pairs[i, j, B, C]

Many sentences lie end to end, so all their cells of one width take a single product. Arrays are
indexed [width − 1, first token], and a cell's values are to be multiplied by exp(scale).
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parser_core.chart.semirings import kernel, summing_kernel
from parser_core.pcfg import Floats, Numbers


def inside_outside(
    rules: Floats, words: Floats, allowed: NDArray[np.bool_], lengths: Numbers, weights: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return each sentence's log-probability, and the expected counts of `rules` and `words`.

    `rules` is [A, B × C] and `words` is [token, A]; symbol 0 is the start. Each sentence is counted
    `weights` times. Only `allowed` cells hold a constituent.
    """
    inside, scale = np.zeros((*allowed.shape, len(rules))), np.full(allowed.shape, -np.inf)
    starts = [np.flatnonzero(row) for row in allowed]
    room = np.empty((len(words), rules.shape[1]))
    scale[0] = 0.0
    _store(words, starts[0], inside[0], scale[0])
    for width, at in enumerate(starts[1:], 2):
        _pairs(inside, scale, at, width, True, pairs := room[: len(at)])
        _store(pairs @ rules.T, at, inside[width - 1], scale[width - 1])

    whole = lengths - 1, np.cumsum(lengths) - lengths
    totals = inside[(*whole, 0)]
    d_inside, d_rules = np.zeros(inside.shape), np.zeros(rules.shape)
    d_inside[(*whole, 0)] = np.divide(weights, totals, np.zeros(len(totals)), where=totals > 0)
    for width in range(len(starts), 1, -1):
        at = starts[width - 1]
        above = d_inside[width - 1, at]
        _pairs(inside, scale, at, width, False, pairs := room[: len(at)])
        d_rules += above.T @ pairs
        _spread(inside, scale, at, width, np.matmul(above, rules, pairs), d_inside)
    with np.errstate(divide="ignore"):
        return np.log(totals) + scale[whole], d_rules * rules, inside[0] * d_inside[0]


@summing_kernel
def _pairs(
    inside: Floats, scale: Floats, starts: Numbers, width: int, filling: bool, pairs: Floats
) -> None:
    size = inside.shape[2]
    for cell in range(len(starts)):
        start, out = starts[cell], pairs[cell]
        out[:] = 0.0
        for split in range(1, width if filling else 1):
            both = scale[split - 1, start] + scale[width - split - 1, start + split]
            scale[width - 1, start] = max(scale[width - 1, start], both)
        if scale[width - 1, start] == -np.inf:
            continue
        for split in range(1, width):
            both = scale[split - 1, start] + scale[width - split - 1, start + split]
            if both == -np.inf:
                continue
            factor = np.exp(both - scale[width - 1, start])
            left, right = inside[split - 1, start], inside[width - split - 1, start + split]
            for first in range(size):
                value, row = factor * left[first], out[first * size :]
                for second in range(size):
                    row[second] += value * right[second]


@kernel
def _store(values: Floats, starts: Numbers, inside: Floats, scale: Floats) -> None:
    for cell in range(len(starts)):
        peak = 0.0
        for symbol in range(values.shape[1]):
            peak = max(peak, values[cell, symbol])
        scale[starts[cell]] += np.log(peak)
        for symbol in range(values.shape[1] if peak else 0):
            inside[starts[cell], symbol] = values[cell, symbol] / peak


@summing_kernel
def _spread(
    inside: Floats, scale: Floats, starts: Numbers, width: int, d_pairs: Floats, d_inside: Floats
) -> None:
    size = inside.shape[2]
    for cell in range(len(starts)):
        start = starts[cell]
        if scale[width - 1, start] == -np.inf:
            continue
        for split in range(1, width):
            both = scale[split - 1, start] + scale[width - split - 1, start + split]
            if both == -np.inf:
                continue
            factor = np.exp(both - scale[width - 1, start])
            left, right = inside[split - 1, start], inside[width - split - 1, start + split]
            d_left, d_right = d_inside[split - 1, start], d_inside[width - split - 1, start + split]
            for first in range(size):
                value, row, total = factor * left[first], d_pairs[cell, first * size :], 0.0
                for second in range(size):
                    total += row[second] * right[second]
                for second in range(size):
                    d_right[second] += value * row[second]
                d_left[first] += factor * total
