"""The transformer's two non-linear steps, GELU and layer normalisation, with their gradients."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from parser_core.chart import inlined, summing_kernel
from parser_core.scorers.encoder.checkpoint import Array

# Eigen's rational approximation to erf on [-4, 4], which is as exact as a 32-bit float.
_ABOVE = np.array(
    [
        *(-2.72614225801306e-10, 2.77068142495902e-08, -2.10102402082508e-06),
        *(-5.69250639462346e-05, -7.34990630326855e-04, -2.95459980854025e-03),
        -1.60960333262415e-02,
    ],
    np.float32,
)
_BELOW = np.array(
    [
        *(-1.45660718464996e-05, -2.13374055278905e-04, -1.68282697438203e-03),
        *(-7.37332916720468e-03, -1.42647390514189e-02),
    ],
    np.float32,
)
_ROOT_HALF, _HALF, _FOUR = np.float32(0.5**0.5), np.float32(0.5), np.float32(4)


class Normalised(NamedTuple):
    """Rows with mean 0 and variance 1, and what each was multiplied by."""

    values: Array
    scales: Array

    def gradient(self, d_values: Array) -> Array:
        along = np.einsum("ij,ij->i", d_values, self.values)[:, None] / d_values.shape[1]
        d_inputs: Array = d_values - d_values.mean(axis=1, keepdims=True)
        d_inputs -= self.values * along
        d_inputs *= self.scales
        return d_inputs


def normalise(inputs: Array, epsilon: float) -> Normalised:
    values = inputs - inputs.mean(axis=1, keepdims=True)
    variances = np.einsum("ij,ij->i", values, values)[:, None] / values.shape[1]
    scales = 1 / np.sqrt(variances + epsilon)
    values *= scales
    return Normalised(values, scales)


def gelu(inputs: Array) -> Array:
    outputs = np.empty(inputs.shape, inputs.dtype)
    _gelu(inputs.ravel(), outputs.ravel())
    return outputs


def gelu_slope(inputs: Array) -> Array:
    # The bound keeps the exponential from turning subnormal, which is slow.
    slopes: Array = np.exp(-0.5 * np.minimum(np.square(inputs), 60))
    _gelu_slope(inputs.ravel(), slopes.ravel())
    return slopes


@inlined
def _normal_cdf(value: np.float32) -> np.float32:
    x = min(max(value * _ROOT_HALF, -_FOUR), _FOUR)
    square, above, below = x * x, _ABOVE[0], _BELOW[0]
    for at in range(1, 7):
        above = above * square + _ABOVE[at]
    for at in range(1, 5):
        below = below * square + _BELOW[at]
    return np.float32(_HALF + _HALF * x * above / below)


@summing_kernel
def _gelu(inputs: Array, outputs: Array) -> None:
    for at in range(len(inputs)):
        outputs[at] = inputs[at] * _normal_cdf(inputs[at])


@summing_kernel
def _gelu_slope(inputs: Array, bells: Array) -> None:
    height = np.float32((2 * np.pi) ** -0.5)
    for at in range(len(inputs)):
        bells[at] = _normal_cdf(inputs[at]) + height * inputs[at] * bells[at]
