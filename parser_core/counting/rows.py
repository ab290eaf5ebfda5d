"""The cells that describe one hit in a table with a row for each."""

from __future__ import annotations

from collections.abc import Iterable

from parser_core.search import Deadline, Layout, Pattern


class Columns:
    """The columns that a pattern adds to a concordance: each named node's words and label."""

    def __init__(self, pattern: Pattern) -> None:
        self._pattern, self._names = pattern, sorted(pattern.names)
        self.headings = [heading for name in self._names for heading in (name, f"{name}_label")]

    def cells(self, tree: Layout, at: int, deadline: Deadline) -> list[str]:
        """Describe the first match at a node. A name that it does not bind has empty cells."""
        bound = self._pattern.bindings(tree, at, deadline) if self._names else {}
        cells = []
        for name in self._names:
            node = bound.get(name)
            cells += _words_and_label(tree, node) if isinstance(node, int) else ("", "")
        return cells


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
