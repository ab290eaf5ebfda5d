"""A forest whose nodes are split into *items*: by head word, or by the fragment they are in."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import inlined
from parser_core.pcfg import Floats, sums_by
from parser_core.scorers.forest.packed import (
    LEFT,
    NONE,
    PARENT,
    RIGHT,
    Ints,
    PackedForest,
    Sums,
    inside_outside,
)

ORIGIN = 3
ITEMS, EDGES = range(2)
MOST_EDGES = 8_000_000
"""One sentence's refined forest may have at most this many edges."""


class Refined(NamedTuple):
    """A forest of items. Each node's items are numbered together, and the leaves' come first."""

    first: Ints  # [node]: its first item
    stop: Ints  # [node]: the item after its last
    items: Ints  # [item, three facts]
    edges: Ints  # [edge, (PARENT, LEFT, RIGHT, ORIGIN)]: the origin is the forest's edge, or NONE
    weights: Floats  # [edge]: logs
    used: NDArray[np.int64]  # [(ITEMS, EDGES)]

    def sums(self, forest: PackedForest, leaves: Floats) -> Sums:
        """Run inside-outside, and sum the posteriors onto the edges of the unrefined `forest`.

        The last item of a root node is the goal.
        """
        if (self.stop[forest.roots] == self.first[forest.roots]).any():
            return Sums(-np.inf, np.zeros(len(forest.edges)))
        total, own = inside_outside(self.edges, self.weights, leaves, self.stop[forest.roots] - 1)
        origins = self.edges[:, ORIGIN].astype(np.intp)
        return Sums(total, sums_by(origins + 1, own, len(forest.edges) + 1)[1:])


def refined(forest: PackedForest, fill: Callable[[Refined], bool]) -> Refined | None:
    """Call `fill` with ever larger arrays until it has room. Return None past `MOST_EDGES`."""
    room = 4 * (len(forest.edges) + len(forest.nodes)) + 50_000
    while True:
        first, stop = np.zeros((2, len(forest.nodes) + 1), np.int32)
        first[NONE] = NONE  # so that a missing child has the one item NONE
        items, edges = np.empty((room, 3), np.int32), np.empty((room, 4), np.int32)
        items[NONE] = 0
        if fill(found := Refined(first, stop, items, edges, np.empty(room), np.zeros(2, np.int64))):
            size = found.used[EDGES]
            return found._replace(edges=edges[:size], weights=found.weights[:size])
        if (room := 4 * room) > MOST_EDGES * len(forest.roots):
            return None


@inlined
def is_full(found: Refined) -> bool:
    return bool(max(found.used[ITEMS], found.used[EDGES]) + 4 > len(found.edges))


@inlined
def add_item(found: Refined, node: int, first: int, second: int, third: int) -> int:
    item = found.used[ITEMS]
    found.items[item, 0], found.items[item, 1], found.items[item, 2] = first, second, third
    if found.first[node] == found.stop[node]:
        found.first[node] = item
    found.stop[node] = found.used[ITEMS] = item + 1
    return int(item)


@inlined
def add_edge(
    found: Refined, parent: int, left: int, right: int, origin: int, weight: float
) -> None:
    at, edges = found.used[EDGES], found.edges
    edges[at, PARENT], edges[at, LEFT], edges[at, RIGHT] = parent, left, right
    edges[at, ORIGIN], found.weights[at], found.used[EDGES] = origin, weight, at + 1
