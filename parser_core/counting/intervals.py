"""Confidence intervals of 95% for a share and for a count."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

_Z = 1.959963984540054
_TAIL = 0.025
_MOST_SUMMED = 5000
"""Above this count, the approximation is exact to seven figures."""


def wilson(hits: int, total: int) -> tuple[float, float]:
    """Return the score interval (Wilson, 1927) for the share `hits / total`."""
    middle = hits + _Z**2 / 2
    half = _Z * math.sqrt(hits * (total - hits) / total + _Z**2 / 4)
    low, high = (middle - half) / (total + _Z**2), (middle + half) / (total + _Z**2)
    return low if hits else 0.0, high if hits < total else 1.0


def poisson(hits: int) -> tuple[float, float]:
    """Return the exact interval (Garwood, 1936) for the mean behind a Poisson count."""
    return _gamma_quantile(hits, upper=False) if hits else 0.0, _gamma_quantile(hits + 1, True)


@lru_cache(maxsize=2 * _MOST_SUMMED)
def _gamma_quantile(shape: int, upper: bool) -> float:
    """Start from Wilson and Hilferty's approximation, and refine it by Newton's method."""
    mean = shape * (1 - 1 / (9 * shape) + (_Z if upper else -_Z) / (3 * math.sqrt(shape))) ** 3
    if shape > _MOST_SUMMED:
        return mean
    counts = np.arange(shape)
    log_factorials = np.cumsum(np.log(counts.clip(min=1)))
    for _ in range(5):
        chances = np.exp(counts * math.log(mean) - mean - log_factorials)
        mean += float((chances.sum() - (_TAIL if upper else 1 - _TAIL)) / chances[-1])
    return mean
