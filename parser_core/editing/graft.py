"""Editing without the parser: the rest of the tree stays as it was."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from parser_core.editing.state import Nodes
from parser_core.trees import Constituent, crosses, next_start


class Graft(NamedTuple):
    """A tree that was edited without the parser, and the phrases that it dropped.

    `heirs` has the new position of each old node that stayed, by its old position.
    """

    nodes: Nodes
    heirs: dict[int, int]
    dropped: Nodes


def graft(prefix: Nodes, added: Nodes, rest: Mapping[int, Constituent]) -> Graft:
    """Build the tree of `prefix`, `added` and all of `rest` that fits them.

    `rest` is by old position, and must hold a tag for each token that the prefix leaves untagged.
    """
    cursor, fixed = next_start(prefix), prefix + added
    kept, dropped = [(-1, node) for node in added], []
    for at, node in rest.items():
        swallows_prefix = any(node.start == n.start and node.end > n.end for n in prefix)
        if node.start < cursor or swallows_prefix or any(crosses(node.span, n.span) for n in fixed):
            dropped += [] if node.is_tag else [node]
        else:
            kept.append((at, node))
    kept.sort(key=lambda pair: (pair[1].start, -pair[1].end, pair[1].is_tag))
    heirs = {old: new for new, (old, _) in enumerate(kept, len(prefix)) if old >= 0}
    return Graft(prefix + tuple(node for _, node in kept), heirs, tuple(dropped))
