"""Sums over all the paths of a weighted relation between symbols, cycles included."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from parser_core.pcfg.automata import Floats
from parser_core.trees import InputError

MAX_TARGETS = 2000
MAX_ENTRIES = 50_000_000

Path = tuple[int, ...]


class Closure:
    """The sum U + U² + … of a weighted relation U, in `paths` [symbol, target].

    Only `targets`, the symbols that a step leads to, have columns. A binarised grammar has very
    many symbols, but few targets.
    """

    def __init__(
        self, symbols: Sequence[str], source: ArrayLike, target: ArrayLike, weight: ArrayLike
    ) -> None:
        size = len(symbols)
        self.targets, columns = np.unique(np.asarray(target, int), return_inverse=True)
        if len(self.targets) > MAX_TARGETS or size * len(self.targets) > MAX_ENTRIES:
            raise InputError(
                f"The limit is {min(MAX_TARGETS, MAX_ENTRIES // size):,} labels that are a rule's "
                f"only or first child, and this grammar has {len(self.targets):,}. Use fewer."
            )
        steps = np.zeros((size, len(self.targets)))
        np.add.at(steps, (np.asarray(source, int), columns), weight)
        self.paths: Floats = steps @ _star(
            steps[self.targets], [symbols[at] for at in self.targets]
        )

    def after(self, weights: Floats) -> Floats:
        """Return the weight that reaches each symbol from `weights`, in any number of steps or
        none."""
        reached = weights.copy()
        reached[self.targets] += weights @ self.paths
        return reached


def _star(power: Floats, symbols: Sequence[str]) -> Floats:
    """Compute (I − U)⁻¹ by squaring. With no subtraction, it is exactly 0 where there is no
    path."""
    total = np.eye(len(power))
    for _ in range(40):
        more = total @ power
        if (more <= 1e-17 * total).all():
            return total
        if (total := total + more).max() > 1e100:
            break
        power = power @ power
    worst = symbols[int(total.diagonal().argmax())]
    raise InputError(
        f"Rules lead from {worst} back to it in a cycle with a total "
        "probability of 1 or more, which has no finite sum. Make each label's rules sum to one."
    )


def best_paths(
    top: int, steps: Mapping[int, Iterable[tuple[int, float]]], k: int
) -> dict[int, list[tuple[Path, float]]]:
    """Find the `k` likeliest paths from `top` to each symbol, with log weights, by Dijkstra's
    method."""
    found: dict[int, list[tuple[Path, float]]] = defaultdict(list)
    heap: list[tuple[float, int, Path]] = [(0.0, 1, (top,))]
    while heap:
        cost, length, path = heapq.heappop(heap)
        if len(found[path[-1]]) < k:
            found[path[-1]].append((path, -cost))
            for below, weight in steps.get(path[-1], ()):
                heapq.heappush(heap, (cost - math.log(weight), length + 1, (*path, below)))
    return found
