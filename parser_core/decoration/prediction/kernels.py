"""The compiled kernels of the log-linear models.

This module is imported when a model first predicts or learns, so that commands which only read,
merge and write trees start without numba.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import adagrad_step, brief_kernel, inlined, kernel, mix
from parser_core.decoration.prediction.loglinear import DROPOUT, RATE, Floats, Weights
from parser_core.decoration.prediction.table import Table
from parser_core.decoration.prediction.templates import IT, PATHS, REPEATS, STOP, Numbers


class Packed(NamedTuple):
    """The training data in flat arrays. Each `…_starts` says where a tree or set of classes
    begins."""

    templates: Numbers
    tables: Table
    table_starts: NDArray[np.int64]
    sites: Numbers
    parts: Numbers
    part_starts: NDArray[np.int64]
    members: Numbers
    member_starts: NDArray[np.int64]


@inlined
def _follow(table: Table, site: Numbers, it: int, path: Numbers) -> int:
    value, step = it if path[0] == IT else site[path[0]], 1
    while path[step] != STOP:
        value, step = table[value, path[step]], step + 1
    return value


@kernel
def hash_features(templates: Numbers, table: Table, site: Numbers, features: Numbers) -> None:
    """Write a site's hashed features to `features[1:]`, and where they end to `features[0]`."""
    count = 1
    for template in templates:
        by = template[0, 1]
        it = 0 if by == STOP else _follow(table, site, 0, template[1])
        for _ in range(1 if by == STOP else REPEATS):
            if it < 0:
                break
            key = np.uint64(template[0, 0])
            for row in range(2, 2 + PATHS):
                if template[row, 0] == STOP:
                    break
                key = mix(key, _follow(table, site, it, template[row]) + 2, 29)
            features[count] = key >> np.uint64(33)
            count += 1
            if by != STOP:
                it = table[it, by]
    features[0] = count


@kernel
def _softmax(
    features: Numbers,
    weights: Weights | Floats,
    parts: Numbers,
    members: Numbers,
    scale: float,
    sums: Floats,
    found: Floats,
) -> None:
    mask, count, peak, total = len(weights) - 1, 0, -np.inf, 0.0
    for own in features:
        # Features lie far apart in memory. As the inner loop, they are fetched side by side.
        for place in range(len(parts)):
            summed = np.float32(0)
            for at in range(1, own[0]):
                summed += weights[np.uint32((own[at] + parts[place]) & mask)]
            sums[place] = summed
        for member in members:
            score = 0.0
            for place in member:
                score += sums[place] * scale if place >= 0 else 0.0
            found[count], count, peak = score, count + 1, max(peak, score)
    for at in range(count):
        found[at] = np.exp(found[at] - peak)
        total += found[at]
    for at in range(count):
        found[at] /= total


@brief_kernel
def predict(
    templates: Numbers,
    table: Table,
    sites: Numbers,
    weights: Weights,
    parts: Numbers,
    members: Numbers,
    scale: float,
    features: Numbers,
    sums: Floats,
    found: Floats,
) -> None:
    for at in range(len(sites)):
        hash_features(templates, table, sites[at], features[at])
    _softmax(features, weights, parts, members, scale, sums, found)


@kernel
def _unpack(packed: Packed, row: Numbers, features: Numbers) -> tuple[Numbers, Numbers]:
    """Fill in an example's features, and return its classes."""
    tree, first, count, number = row[0], row[1], row[2], row[3]
    table = packed.tables[packed.table_starts[tree] : packed.table_starts[tree + 1]]
    for at in range(count):
        hash_features(packed.templates, table, packed.sites[first + at], features[at])
    parts = packed.parts[packed.part_starts[number] : packed.part_starts[number + 1]]
    return parts, packed.members[packed.member_starts[number] : packed.member_starts[number + 1]]


@kernel
def loss(
    packed: Packed,
    rows: Numbers,
    weights: Floats,
    scale: float,
    features: Numbers,
    sums: Floats,
    found: Floats,
) -> float:
    total = 0.0
    for row in rows:
        parts, members = _unpack(packed, row, features)
        _softmax(features[: row[2]], weights, parts, members, scale, sums, found)
        total -= np.log(found[row[4]] + 1e-4)  # so that a few slips of annotation do not decide
    return total


@kernel
def epoch(
    packed: Packed,
    rows: Numbers,
    weights: Floats,
    squares: Floats,
    seed: int,
    features: Numbers,
    sums: Floats,
    found: Floats,
) -> None:
    mask = len(weights) - 1
    for row in rows:
        parts, members = _unpack(packed, row, features)
        seed = (seed * 48271 + 11) % 2147483647
        for own in features[: row[2]]:  # dropout, of the same features at every site
            kept = 1
            for at in range(1, own[0]):
                if ((own[at] ^ seed) * 2654435761 >> 12) & 1023 >= DROPOUT * 1024:
                    own[kept], kept = own[at], kept + 1
            own[0] = kept
        _softmax(features[: row[2]], weights, parts, members, 1.0, sums, found)
        found[row[4]] -= 1
        for site in range(row[2]):
            own, sums[: len(parts)] = features[site], 0
            for choice in range(len(members)):
                for place in members[choice]:
                    if place >= 0:
                        sums[place] -= found[site * len(members) + choice]
            for place in range(len(parts)):
                gradient = sums[place]
                if abs(gradient) > 0.02:  # the rest would only fill the table with noise
                    for at in range(1, own[0]):
                        slot = (own[at] + parts[place]) & mask
                        adagrad_step(weights, squares, slot, gradient, RATE)
