"""The places where an empty element can stand, and the order in which a tree is written."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from parser_core.trees import Constituent


class Gap(NamedTuple):
    """Before `token`, under the phrase at `host` (-1: the root).

    `left` and `right` are the positions of the sisters around it, or -1.
    """

    token: int
    host: int
    left: int
    right: int

    @property
    def place(self) -> tuple[int, int]:
        """As an empty element has it."""
        return self.token, self.host


def parents_of(nodes: Sequence[Constituent]) -> list[int]:
    """Of a tree that is known to be well formed."""
    parents, above = [], [-1]
    for at, node in enumerate(nodes):
        while above[-1] >= 0 and nodes[above[-1]].end <= node.start:
            above.pop()
        parents.append(above[-1])
        above.append(at)
    return parents


def nodes_and_gaps(nodes: Sequence[Constituent]) -> list[int | Gap]:
    """In written order: each node's position follows the gap before it."""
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
