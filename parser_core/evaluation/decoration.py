"""How much of the proposed decoration is right. An item counts only if it is wholly right."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from parser_core.decoration import LAYERS, decoration_of
from parser_core.trees import Tree


class Matches(NamedTuple):
    right: int
    proposed: int
    wanted: int


def items_of(tree: Tree) -> dict[str, Counter[Hashable]]:
    decoration = decoration_of(tree)
    return {one.name: Counter(one.items(tree, decoration)) for one in LAYERS if one.is_learnt}


def matches(proposal: Tree, gold: Tree) -> dict[str, Matches]:
    ours, theirs = items_of(proposal), items_of(gold)
    return {
        name: Matches((own & theirs[name]).total(), own.total(), theirs[name].total())
        for name, own in ours.items()
    }


def decoration_f1(by_sentence: Iterable[dict[str, Matches]]) -> dict[str, float]:
    """Return the F1 of each layer that the gold trees have."""
    rows = list(by_sentence)
    names = rows[0] if rows else ()
    totals = {name: [sum(row[name][at] for row in rows) for at in range(3)] for name in names}
    return {
        name: 200 * right / (proposed + wanted)
        for name, (right, proposed, wanted) in totals.items()
        if wanted
    }
