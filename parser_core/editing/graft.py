"""Editing without the parser: the rest of the tree stays as it was."""

from __future__ import annotations

from collections.abc import Iterable

from parser_core.editing.state import Nodes
from parser_core.trees import Constituent, crosses, next_start


def graft(prefix: Nodes, added: Nodes, rest: Iterable[Constituent]) -> tuple[Nodes, Nodes]:
    """The tree of `prefix`, `added` and all of `rest` that fits; and the phrases that do not.

    `rest` must hold a tag for each token that the prefix leaves without one.
    """
    cursor, fixed = next_start(prefix), prefix + added
    kept, dropped = list(added), []
    for node in rest:
        swallows_prefix = any(node.start == n.start and node.end > n.end for n in prefix)
        if node.start < cursor or swallows_prefix or any(crosses(node.span, n.span) for n in fixed):
            dropped += [] if node.is_tag else [node]
        else:
            kept.append(node)
    kept.sort(key=lambda node: (node.start, -node.end, node.is_tag))
    return prefix + tuple(kept), tuple(dropped)
