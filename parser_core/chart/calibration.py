"""Turning posteriors into honest confidences, by Platt's (1999) logistic map on their log-odds.

The grammar and the scorer count some evidence twice, so their posteriors are too sure.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

_CERTAIN = 1e-9


class Judged(NamedTuple):
    """A proposed constituent's posterior or confidence, and whether it was right."""

    probability: float
    is_tag: bool
    right: bool


class Calibration(NamedTuple):
    """The slope and the intercept of the logistic map, for phrases and for tags."""

    phrases: tuple[float, float] = (1.0, 0.0)
    tags: tuple[float, float] = (1.0, 0.0)

    def apply(self, posteriors: Sequence[float], are_tags: Sequence[bool]) -> list[float]:
        slopes, intercepts = np.array(self)[np.array(are_tags, int)].reshape(-1, 2).T
        mapped: list[float] = _sigmoid(slopes * _logit(posteriors) + intercepts).tolist()
        return mapped

    @classmethod
    def fit(cls, judged: Sequence[Judged]) -> Calibration:
        return cls(*(_fit([one for one in judged if one.is_tag == kind]) for kind in (False, True)))


def _fit(judged: Sequence[Judged]) -> tuple[float, float]:
    """Fit by Newton's method, with a weak prior that keeps the map mild when data are few."""
    inputs = np.stack([_logit([one.probability for one in judged]), np.ones(len(judged))], axis=1)
    right, prior = np.array([one.right for one in judged]), np.array([0.5, 0.0])
    weights = np.zeros(2)
    for _ in range(30):
        predicted = _sigmoid(inputs @ weights)
        slope = inputs.T @ (predicted - right) + 5 * (weights - prior)
        curvature = (inputs.T * predicted * (1 - predicted)) @ inputs + 5 * np.eye(2)
        weights -= np.linalg.solve(curvature, slope)
    return max(float(weights[0]), 0.01), float(weights[1])


def _logit(probabilities: ArrayLike) -> NDArray[np.float64]:
    clipped = np.clip(np.asarray(probabilities, float), _CERTAIN, 1 - _CERTAIN)
    return np.asarray(np.log(clipped / (1 - clipped)))


def _sigmoid(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(0.5 + 0.5 * np.tanh(values / 2))
