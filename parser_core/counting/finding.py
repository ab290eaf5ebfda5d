"""All the hits of a pattern in a block of sentences."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.search import Deadline, Index, Layout, Pattern, Sieve

Numbers = NDArray[np.intp]


class Hits(NamedTuple):
    """The hits of one pattern, in order. Each has the number of its sentence, and that of its node
    in the tree's `Layout`. A hit on a word has the number of its tag, so the two count once."""

    sentences: Numbers
    nodes: Numbers


class Finder:
    """A pattern, ready to have its hits found in one index after another."""

    def __init__(self, pattern: Pattern) -> None:
        self._pattern, self._sieve = pattern, Sieve(pattern)

    def hits(
        self,
        index: Index,
        rows: Numbers,
        trees: Callable[[list[int]], list[Layout | None]],
        deadline: Deadline,
    ) -> Hits:
        """Find the hits in these `rows` of an index. Sentences are numbered by their place in
        `rows`. Where the index cannot settle a match, `trees` is asked for those sentences."""
        places = np.full(len(index.starts) - 1, -1)
        places[rows] = np.arange(len(rows))
        nodes = np.flatnonzero(self._sieve.nodes(index, deadline))
        own = np.searchsorted(index.starts, nodes, "right") - 1
        nodes, own = nodes[places[own] >= 0], own[places[own] >= 0]
        if self._sieve.is_exact:
            is_word = (index.size[nodes] == 1) & (index.up[nodes] == 1)
            found = places[own] << 32 | nodes - is_word - index.starts[own]
        else:
            unsure = np.unique(places[own]).tolist()
            keys = (
                place << 32 | at - tree.is_word(at)
                for place, tree in zip(unsure, trees(unsure), strict=True)
                if tree
                for at in self._pattern.hits(tree, deadline)
            )
            found = np.fromiter(keys, np.intp)
        found = np.unique(found)
        return Hits(found >> 32, found & 0xFFFFFFFF)
