"""How much of the proposed decoration is right. An item counts only if it is wholly right."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from parser_core.decoration import End, decoration_of, functions_of, kind_of, links_of
from parser_core.trees import Tree

KINDS = ("function_tags", "empty_elements", "links", "lemmas")


class Matches(NamedTuple):
    right: int
    proposed: int
    wanted: int


def items_of(tree: Tree) -> dict[str, Counter[Hashable]]:
    """A node with its whole set of function tags; an empty element with its labels, its place and
    its parent; such an element with its antecedent; and a word with its lemma."""
    nodes, decoration = tree.constituents, decoration_of(tree)
    empties = [
        (kind_of(empty.node), empty.token, nodes[empty.host] if empty.host >= 0 else None)
        for empty in decoration.empties
    ]

    def item(end: End) -> Hashable:
        return empties[end.at] if end.is_empty else nodes[end.at]

    marked, links = list(zip(nodes, decoration.marks, strict=True)), links_of(decoration)
    found: tuple[Iterable[Hashable], ...] = (
        ((node, tags) for node, mark in marked if (tags := functions_of(mark.suffix))),
        empties,
        ((item(end), item(antecedent)) for end, antecedent in links.items() if end.is_empty),
        ((node.start, mark.lemma) for node, mark in marked if mark.lemma),
    )
    return dict(zip(KINDS, map(Counter, found), strict=True))


def matches(proposal: Tree, gold: Tree) -> dict[str, Matches]:
    ours, theirs = items_of(proposal), items_of(gold)
    return {
        kind: Matches((ours[kind] & theirs[kind]).total(), ours[kind].total(), theirs[kind].total())
        for kind in KINDS
    }


def decoration_f1(by_sentence: Iterable[dict[str, Matches]]) -> dict[str, float]:
    """Of each kind that the gold trees have."""
    rows = list(by_sentence)
    totals = {kind: [sum(row[kind][at] for row in rows) for at in range(3)] for kind in KINDS}
    return {
        kind: 200 * right / (proposed + wanted)
        for kind, (right, proposed, wanted) in totals.items()
        if wanted
    }
