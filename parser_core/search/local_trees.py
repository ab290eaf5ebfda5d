"""A model of local trees, each a node with its children, that quickly scores small edits."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from parser_core.search.fixes import INTO_LEFT, INTO_RIGHT, RAISE, RELABEL, Fix
from parser_core.trees import Constituent, Tree, check_prefix

Row = tuple[str, ...]
Local = tuple[str, Row]
"""A node's label and its children's. A tag's row is its word and `_WORD`. The root has no label."""

_WORD, _EDGE = " ", ""
_RIVALS = 3
# Each estimate is smoothed with a simpler one, which counts for this many observations.
_ROW_PRIOR, _PAIR_PRIOR, _WORD_PRIOR = 50.0, 5.0, 5.0


class Edit(NamedTuple):
    """A fix with its gain in log-probability, and the nodes whose local trees it changes."""

    gain: float
    fix: Fix
    touched: frozenset[Constituent]


def families(tree: Tree) -> list[list[int]]:
    """List the positions of each constituent's children. The last list is the root's."""
    children: list[list[int]] = [[] for _ in range(len(tree.constituents) + 1)]
    for at, parent in enumerate(check_prefix(tree.constituents, len(tree.tokens))):
        children[parent].append(at)
    return children


def local_trees(tree: Tree, children: list[list[int]]) -> list[Local]:
    nodes = tree.constituents
    rows = [tuple(nodes[child].label for child in below) for below in children]
    own = [
        (node.label, (tree.tokens[node.start].lower(), _WORD) if node.is_tag else row)
        for node, row in zip(nodes, rows, strict=False)
    ]
    return [*own, ("", rows[-1])]


class LocalTrees:
    """Smoothed probabilities of local trees, from their counts."""

    def __init__(self, counts: Counter[Local]) -> None:
        self._counts = counts
        self._labels, self._children = Counter[str](), Counter[str]()
        self._pairs, self._lefts = Counter[tuple[str, str, str]](), Counter[tuple[str, str]]()
        self._above: dict[Row, Counter[str]] = defaultdict(Counter)
        for (label, row), times in counts.items():
            self._labels[label] += times
            for sign in _signs(row):
                self._above[sign][label] += times
            for left, right in () if row[-1] == _WORD else pairwise((_EDGE, *row, _EDGE)):
                self._pairs[label, left, right] += times
                self._lefts[label, left] += times
                self._children[label] += times
        self._total = self._labels.total() + 1
        self._score = lru_cache(maxsize=200_000)(self._log_probability)
        self._rivals = lru_cache(maxsize=200_000)(self._likely_labels)

    def edits(self, tree: Tree) -> Iterator[Edit]:
        """Yield the single edits that make the tree likelier."""
        nodes, children, score = tree.constituents, families(tree), self._score
        local = local_trees(tree, children)
        scores = [score(*one) for one in local]

        def weigh(fix: Fix, *rows: tuple[int, str, Row]) -> list[Edit]:
            gain = sum(score(label, row) - scores[at] for at, label, row in rows)
            if gain <= 0:
                return []
            touched = {fix.node, *(nodes[at] for at, _, _ in rows if at < len(nodes))}
            return [Edit(gain, fix, frozenset(touched))]

        for parent, below in enumerate(children):
            above, outer = local[parent]
            for place, at in enumerate(below):
                (label, row), left, right = local[at], outer[:place], outer[place + 1 :]
                for rival in self._rivals(row):
                    if rival != label:
                        around = (parent, above, (*left, rival, *right))
                        yield from weigh(Fix(RELABEL, nodes[at], rival), around, (at, rival, row))
                if nodes[at].is_tag:
                    continue
                if row[1:] and above:
                    first, last = (Fix(RAISE, nodes[children[at][end]]) for end in (0, -1))
                    around = (parent, above, (*left, row[0], label, *right))
                    yield from weigh(first, around, (at, label, row[1:]))
                    around = (parent, above, (*left, label, row[-1], *right))
                    yield from weigh(last, around, (at, label, row[:-1]))
                if left:
                    fix = Fix(INTO_RIGHT, nodes[below[place - 1]])
                    around = (parent, above, (*left[:-1], label, *right))
                    yield from weigh(fix, around, (at, label, (left[-1], *row)))
                if right:
                    fix = Fix(INTO_LEFT, nodes[below[place + 1]])
                    around = (parent, above, (*left, label, *right[1:]))
                    yield from weigh(fix, around, (at, label, (*row, right[0])))

    def log_probability(self, tree: Tree) -> float:
        return sum(self._score(*one) for one in local_trees(tree, families(tree)))

    def _likely_labels(self, row: Row) -> list[str]:
        seen = (self._above.get(sign, Counter()).most_common(_RIVALS) for sign in _signs(row))
        return [*dict.fromkeys(label for some in seen for label, _ in some if label)][: _RIVALS + 1]

    def _log_probability(self, label: str, row: Row) -> float:
        if row[-1] == _WORD:
            seen = self._above[row].total() if row in self._above else 0
            weight, prior = _WORD_PRIOR, math.log((seen + 1) / self._total)
        else:
            weight, prior = _ROW_PRIOR, 0.0
            for left, right in pairwise((_EDGE, *row, _EDGE)):
                anywhere = (self._labels[right] + 1) / self._total
                child = (self._lefts[label, right] + anywhere) / (self._children[label] + 1)
                pair = self._pairs[label, left, right] + _PAIR_PRIOR * child
                prior += math.log(pair / (self._lefts[label, left] + _PAIR_PRIOR))
        times = self._counts[label, row]
        mass = math.log(times + weight * math.exp(prior)) if times else math.log(weight) + prior
        return mass - math.log(self._labels[label] + weight)


def _signs(row: Row) -> list[Row]:
    """Return the evidence for a node's label: all its children, the outer two, and the first."""
    return [row] if row[-1] == _WORD else [row, (row[0], _EDGE, row[-1]), (row[0], _EDGE)]
