"""Learning curves: what one saves over another, and where one is heading."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

UNITS = ("sentences", "constituents", "corrections")

# Student's t for a 95% interval, by degrees of freedom.
_T = (12.71, 4.3, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23)
_HEAD_START = 100
"""This many trees are added to every count, so that a parser with none lies on the curve."""


class Point(NamedTuple):
    """What has been spent so far, and how the model does on the test trees.

    The starting trees are given, so they count as sentences and constituents but cost nothing.
    """

    sentences: int
    constituents: int
    corrections: int
    f1: float
    tcac: float


class Saving(NamedTuple):
    """The mean share saved over the seeds, and half the width of its 95% interval, if any."""

    share: float
    margin: float | None


def mean_curve(curves: Sequence[Sequence[Point]]) -> list[Point]:
    """Average the curves point by point, as far as the shortest goes."""
    rounds = min(map(len, curves))
    means = np.mean([curve[:rounds] for curve in curves], axis=0).tolist()
    return [Point(round(a), round(b), round(c), f1, tcac) for a, b, c, f1, tcac in means]


def savings(curve: Sequence[Point], baseline: Sequence[Point]) -> dict[str, float] | None:
    """Return the share of each unit that a curve saves over the baseline, to reach the same TCAC.

    One level would be at the mercy of one noisy point. So the costs since the start are summed over
    levels across the better half of the range that both reach.
    """
    tables = [np.array(points, float) for points in (curve, baseline)]
    heights = [np.maximum.accumulate(-table[:, Point._fields.index("tcac")]) for table in tables]
    low, high = max(own[0] for own in heights), min(own[-1] for own in heights)
    if high <= low:
        return None
    levels = np.linspace((low + high) / 2, high, 20)
    ours, theirs = (
        np.sum([_cost_of(level, own, table - table[0]) for level in levels], axis=0)
        for own, table in zip(heights, tables, strict=True)
    )
    return {
        unit: float(1 - ours[at] / theirs[at]) if theirs[at] else 0.0
        for at, unit in enumerate(UNITS)
    }


def savings_over_seeds(
    curves: Sequence[Sequence[Point]], baselines: Sequence[Sequence[Point]]
) -> dict[str, Saving] | None:
    """Compare each curve with its own seed's baseline. Return None if any did not improve."""
    found = [own for own in map(savings, curves, baselines) if own]
    if len(found) < len(curves):
        return None
    return {unit: _interval([own[unit] for own in found]) for unit in UNITS}


def expected_fall(curve: Sequence[tuple[int, float]], now: int, more: int) -> float | None:
    """Estimate the share by which an error rate falls from `now` trees to `more` further on.

    Error falls roughly as a power of the number of trees, so that is fitted to the `curve` of trees
    and rates. None with under three points.
    """
    points = {trees: rate for trees, rate in curve if rate > 0}
    if len(points) < 3:
        return None
    sizes = np.log(np.array([*points]) + _HEAD_START)
    power = min(float(np.polyfit(sizes, np.log([*points.values()]), 1)[0]), 0.0)
    return 1 - math.pow((now + more + _HEAD_START) / (now + _HEAD_START), power)


def _interval(shares: list[float]) -> Saving:
    if len(shares) < 2:
        return Saving(shares[0], None)
    error = float(np.std(shares, ddof=1)) / math.sqrt(len(shares))
    return Saving(float(np.mean(shares)), _T[min(len(shares) - 1, len(_T)) - 1] * error)


def _cost_of(level: float, heights: np.ndarray, table: np.ndarray) -> np.ndarray:
    """Interpolate the row of `table` at which the curve first reaches `level`."""
    at = int(np.searchsorted(heights, level))
    share = (level - heights[at - 1]) / (heights[at] - heights[at - 1])
    return np.asarray(table[at - 1] + share * (table[at] - table[at - 1]))
