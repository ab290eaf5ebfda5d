"""The places where an empty element can stand, and the order in which a tree is written."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from parser_core.decoration.marks import Empty
from parser_core.trees import Constituent


class Gap(NamedTuple):
    """A place between sisters: before `token`, under the phrase at `host` (-1 is the root).

    `left` and `right` are the positions of the sisters around it, or -1.
    """

    token: int
    host: int
    left: int
    right: int

    @property
    def place(self) -> tuple[int, int]:
        """The token and the host, which are all that an `Empty` records of its gap."""
        return self.token, self.host


def parents_of(nodes: Sequence[Constituent]) -> list[int]:
    """Return the position of each node's parent, or -1. The tree must be well formed."""
    parents, above = [], [-1]
    for at, node in enumerate(nodes):
        while above[-1] >= 0 and nodes[above[-1]].end <= node.start:
            above.pop()
        parents.append(above[-1])
        above.append(at)
    return parents


def nodes_and_gaps(nodes: Sequence[Constituent]) -> list[int | Gap]:
    """Return the nodes' positions and the gaps between them, in the order of a bracketed file."""
    steps: list[int | Gap] = []
    host, left, parents = -1, -1, parents_of(nodes)
    for at, parent in enumerate([*parents, -1]):
        token = nodes[at].start if at < len(nodes) else nodes[-1].end
        while host != parent:
            steps.append(Gap(token, host, left, -1))
            host, left = parents[host], host
        if at == len(nodes):
            steps.append(Gap(token, host, left, -1))
        else:
            steps += [Gap(token, host, left, at), at]
            host, left = (host, at) if nodes[at].is_tag else (at, -1)
    return steps


def in_written_order(empties: Iterable[Empty], nodes: Sequence[Constituent]) -> tuple[Empty, ...]:
    """Sort empty elements as a file has them.

    Between two words come the ends of phrases, innermost first, and then the starts.
    """

    def place(empty: Empty) -> tuple[int, int, int]:
        if empty.host < 0 or nodes[empty.host].start < empty.token < nodes[empty.host].end:
            return empty.token, 0, 0
        side = -1 if nodes[empty.host].end == empty.token else 1
        return empty.token, side, side * empty.host

    return tuple(sorted(empties, key=place))


def lowest_around(token: int, nodes: Sequence[Constituent]) -> int:
    """Return the position of the lowest phrase with words on both sides of a gap, or -1."""
    return max((at for at, node in enumerate(nodes) if node.start < token < node.end), default=-1)
