"""A bidirectional LSTM layer (Hochreiter and Schmidhuber 1997) and its gradient, in NumPy.

Arrays are [direction, step, sentence, feature]. The caller reverses each sentence for the second
direction, so padding comes last in both and needs no mask.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import inlined, kernel, summing_kernel

Array = NDArray[np.float32]

_HALF, _ONE, _SATURATED = np.float32(0.5), np.float32(1), np.float32(9)


class Trace(NamedTuple):
    """What the backward pass needs. `cells` and `outputs` begin with a step of zeros."""

    inputs: Array
    gates: Array  # the tanh of each: input, forget, output and candidate
    cells: Array
    squashed: Array  # the tanh of each cell
    outputs: Array


def forward(inputs: Array, into: Array, recurrent: Array, bias: Array) -> Trace:
    """A gate is (1 + tanh) / 2, a sigmoid, so that one vectorised loop serves all four."""
    _, steps, batch, _ = inputs.shape
    size, dtype = recurrent.shape[1], inputs.dtype
    gates = (inputs.reshape(2, steps * batch, -1) @ into).reshape(2, steps, batch, -1)
    gates += bias[:, None]
    cells, outputs = np.zeros((2, 2, steps + 1, batch, size), dtype)
    squashed = np.empty((2, steps, batch, size), dtype)
    _recur(recurrent, gates, cells, squashed, outputs)
    return Trace(inputs, gates, cells, squashed, outputs)


def backward(trace: Trace, d_outputs: Array, into: Array, recurrent: Array) -> list[Array]:
    """Return the gradients of the inputs and of the three weights, in `forward`'s order."""
    inputs, gates, cells, squashed, outputs = trace
    _, steps, batch, size = squashed.shape
    d_gates, transposed = np.empty_like(gates), np.ascontiguousarray(recurrent.swapaxes(1, 2))
    d_cell, d_later = np.zeros((2, 2, batch, size), gates.dtype)
    for step in reversed(range(steps)):
        _step_back(gates, cells, squashed, d_outputs, d_later, d_cell, d_gates, step)
        d_later = d_gates[:, step] @ transposed
    flat = d_gates.reshape(2, steps * batch, -1)
    return [
        (flat @ into.swapaxes(1, 2)).reshape(inputs.shape),
        inputs.reshape(2, steps * batch, -1).swapaxes(1, 2) @ flat,
        outputs[:, :-1].reshape(2, steps * batch, -1).swapaxes(1, 2) @ flat,
        flat.sum(axis=1, keepdims=True),
    ]


@summing_kernel
def _recur(recurrent: Array, gates: Array, cells: Array, squashed: Array, outputs: Array) -> None:
    """Run the recurrence. On entry, `gates` hold what the inputs contribute to them."""
    size = cells.shape[3]
    for side in range(2):
        for step in range(gates.shape[1]):
            _add_product(outputs[side, step], recurrent[side], gates[side, step])
            for row in range(gates.shape[2]):
                take, old = gates[side, step, row], cells[side, step, row]
                keep, show, candidate = take[size:], take[2 * size :], take[3 * size :]
                new, cell = cells[side, step + 1, row], squashed[side, step, row]
                output = outputs[side, step + 1, row]
                for at in range(len(take)):
                    take[at] = _tanh(take[at])
                for at in range(size):
                    kept = (_ONE + keep[at]) * old[at]
                    new[at] = _HALF * (kept + (_ONE + take[at]) * candidate[at])
                for at in range(size):
                    cell[at] = _tanh(new[at])
                for at in range(size):
                    output[at] = _HALF * (_ONE + show[at]) * cell[at]


@inlined
def _add_product(vectors: Array, matrix: Array, totals: Array) -> None:
    """Add the products, by four rows of `matrix` at a time.

    So a total is read and written less often, and those rows stay in the cache for the whole batch.
    """
    whole = len(matrix) - len(matrix) % 4
    for row in range(0, whole, 4):
        of_a, of_b, of_c, of_d = matrix[row], matrix[row + 1], matrix[row + 2], matrix[row + 3]
        for sentence in range(len(vectors)):
            vector, total = vectors[sentence, row:], totals[sentence]
            a, b, c, d = vector[0], vector[1], vector[2], vector[3]
            for at in range(len(total)):
                total[at] += a * of_a[at] + b * of_b[at] + c * of_c[at] + d * of_d[at]
    for row in range(whole, len(matrix)):
        for sentence in range(len(vectors)):
            for at in range(totals.shape[1]):
                totals[sentence, at] += vectors[sentence, row] * matrix[row, at]


@inlined
def _tanh(value: np.float32) -> np.float32:
    """Unlike the library's, this vectorises. It is Lambert's continued fraction to its fifth term
    at a quarter of the value, doubled twice, and is as exact as single precision allows."""
    x = value if value < _SATURATED else _SATURATED
    x = (x if x > -_SATURATED else -_SATURATED) * np.float32(0.25)
    square = x * x
    above = x * (np.float32(945) + square * (np.float32(105) + square))
    below = np.float32(945) + square * (np.float32(420) + square * np.float32(15))
    above, below = np.float32(2) * above * below, above * above + below * below
    return np.float32(2) * above * below / (above * above + below * below)


@kernel
def _step_back(
    gates: Array,
    cells: Array,
    squashed: Array,
    d_outputs: Array,
    d_later: Array,
    d_cells: Array,
    d_gates: Array,
    step: int,
) -> None:
    """Go back through the steps in short loops over few arrays, because those vectorise."""
    size = cells.shape[3]
    for side in range(2):
        for row in range(cells.shape[2]):
            take, d_take = gates[side, step, row], d_gates[side, step, row]
            keep, show, new = take[size:], take[2 * size :], take[3 * size :]
            d_keep, d_show, d_new = d_take[size:], d_take[2 * size :], d_take[3 * size :]
            old, cell = cells[side, step, row], squashed[side, step, row]
            d_out, d_own, d_cell = (
                d_later[side, row],
                d_outputs[side, step, row],
                d_cells[side, row],
            )
            for at in range(size):
                d_out[at] = _HALF * (d_out[at] + d_own[at])
            for at in range(size):
                d_show[at] = d_out[at] * cell[at] * (_ONE - show[at] * show[at])
            for at in range(size):
                through = d_out[at] * (_ONE + show[at]) * (_ONE - cell[at] * cell[at])
                d_cell[at] = _HALF * (d_cell[at] + through)
            for at in range(size):
                d_take[at] = d_cell[at] * new[at] * (_ONE - take[at] * take[at])
            for at in range(size):
                d_new[at] = d_cell[at] * (_ONE + take[at]) * (_ONE - new[at] * new[at])
            for at in range(size):
                d_keep[at] = d_cell[at] * old[at] * (_ONE - keep[at] * keep[at])
            for at in range(size):
                d_cell[at] *= _ONE + keep[at]
