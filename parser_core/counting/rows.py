"""The cells that describe one hit in a table with a row for each."""

from __future__ import annotations

from collections.abc import Iterable

from parser_core.search import Coding, Deadline, Layout, Pattern

CONCORDANCE = ("document", "sentence", "id", "label", "before", "hit", "after")
"""The headings with which every concordance begins."""


class Columns:
    """The columns that a query adds to a concordance: each named node's words and label, and the
    codes of a coding query. No heading begins with a digit, which R would not take as a name."""

    def __init__(self, pattern: Pattern, coding: Coding | None = None) -> None:
        self._pattern, self._coding, self._names = pattern, coding, sorted(pattern.names)
        names = [f"node_{name}" if name[0].isdigit() else name for name in self._names]
        self.headings = [heading for name in names for heading in (name, f"{name}_label")]
        self.headings += [f"code_{number}" for number in (coding.columns if coding else ())]

    def cells(self, tree: Layout, at: int, deadline: Deadline) -> list[str]:
        """Describe the first match at a node. A name that it does not bind has empty cells."""
        bound = self._pattern.bindings(tree, at, deadline) if self._names else {}
        cells: list[str] = []
        for name in self._names:
            node = bound.get(name)
            cells += _words_and_label(tree, node) if isinstance(node, int) else ("", "")
        return cells + (self._coding.row(tree, at, deadline) if self._coding else [])


def in_context(tree: Layout, at: int) -> list[str]:
    """Return a hit's label, the words before it, its own words, and those after it."""
    places = sorted(filter(tree.is_word, range(len(tree.nodes))), key=tree.first.__getitem__)
    parts: tuple[list[str], ...] = [], [], []
    for leaf, place in ((tree.nodes[one], tree.first[one]) for one in places):
        if not leaf.empty:
            parts[(place >= tree.first[at]) + (place > tree.last[at])].append(leaf.word or "")
    return [tree.nodes[at].label + tree.nodes[at].suffix, *map(" ".join, parts)]


def distinct_headings(headings: Iterable[str]) -> list[str]:
    """Number any heading that has come before, as R would: `date`, `date.1`."""
    found: list[str] = []
    for heading in headings:
        free, number = heading, 0
        while free in found:
            free = f"{heading}.{(number := number + 1)}"
        found.append(free)
    return found


def _words_and_label(tree: Layout, at: int) -> tuple[str, str]:
    """A node that has only empty elements is described by those."""
    places = sorted(filter(tree.is_word, range(at, tree.end[at])), key=tree.first.__getitem__)
    leaves = [tree.nodes[place] for place in places]
    words = (leaf.word or "" for leaf in [leaf for leaf in leaves if not leaf.empty] or leaves)
    return " ".join(words), tree.nodes[at].label + tree.nodes[at].suffix
