"""The AdaGrad update (Duchi, Hazan and Singer 2011), which trains every log-linear model here."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from parser_core.chart.semirings import inlined


@inlined
def adagrad_step(
    weights: NDArray[Any], squares: NDArray[Any], at: Any, gradient: Any, rate: float
) -> None:
    """Move `weights[at]` up the gradient, by less the larger its earlier gradients were.

    `squares` holds the sum of each weight's squared gradients, and is updated too. `at` is one
    index or an array of distinct indices.
    """
    squares[at] += gradient * gradient
    weights[at] += rate * gradient / np.sqrt(squares[at])
