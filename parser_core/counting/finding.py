"""All the hits of a pattern in a block of sentences."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.search import Deadline, Index, Join, Layout, Pattern

Numbers = NDArray[np.intp]


class Hits(NamedTuple):
    """The hits of one pattern. Each has the number of its sentence, and that of its node
    in the tree's `Layout`. A hit on a word has the number of its tag, so the two count once."""

    sentences: Numbers
    nodes: Numbers


class Finder:
    """A pattern, ready to have its hits found in one index after another. If it `is_exact`, an
    index settles every match, and no tree has to be read."""

    def __init__(self, pattern: Pattern) -> None:
        self.pattern, self._sieve = pattern, Join(pattern)
        self.is_exact = self._sieve.is_exact

    def candidates(self, index: Index, deadline: Deadline) -> Hits:
        """Return the hits in all the index's sentences, and maybe more unless `is_exact`."""
        nodes = np.flatnonzero(self._sieve.nodes(index, deadline))
        nodes = np.unique(nodes - ((index.size[nodes] == 1) & (index.up[nodes] == 1)))
        rows = np.searchsorted(index.starts, nodes, "right") - 1
        return Hits(rows, nodes - index.starts[rows])

    def in_tree(self, tree: Layout, deadline: Deadline) -> list[int]:
        return sorted({at - tree.is_word(at) for at in self.pattern.hits(tree, deadline)})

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
        found = self.candidates(index, deadline)
        sentences = places[found.sentences]
        if self.is_exact:
            return Hits(sentences[sentences >= 0], found.nodes[sentences >= 0])
        unsure = np.unique(sentences[sentences >= 0]).tolist()
        pairs = [
            (place, at)
            for place, tree in zip(unsure, trees(unsure), strict=True)
            for at in (self.in_tree(tree, deadline) if tree else ())
        ]
        return Hits(*np.array(pairs, np.intp).reshape(-1, 2).T)
