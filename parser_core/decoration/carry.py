"""Carrying decoration from one tree to the next over the same words."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import itemgetter

from parser_core.decoration.layers import LAYERS
from parser_core.decoration.layers.protocol import Reparse
from parser_core.decoration.marks import Decoration, Mark, Orphan
from parser_core.decoration.naming import placed
from parser_core.decoration.settling import has_content, without_proposals
from parser_core.trees import Constituent

Nodes = Sequence[Constituent]

_LABEL, _START, _END, _IS_TAG = range(4)
_LIKENESSES = [
    itemgetter(*fields, _IS_TAG)
    for fields in ((_LABEL, _START, _END), (_START, _END), (_LABEL, _START), (_LABEL, _END))
]


def heirs(old: Nodes, new: Nodes, known: Mapping[int, int] | None = None) -> dict[int, int]:
    """Map each old node to the new one with the same span, or else the same label and one edge.

    `known` has those that the edit itself settles; one that it maps to -1 has no heir.
    """
    found = dict(known or {})
    for likeness in _LIKENESSES:
        taken, free = set(found.values()), defaultdict[object, deque[int]](deque)
        for at, node in enumerate(new):
            if at not in taken:
                free[likeness(node)].append(at)
        for at, node in enumerate(old):
            if at not in found and free[likeness(node)]:
                found[at] = free[likeness(node)].popleft()
    return {at: heir for at, heir in found.items() if heir >= 0}


def carry(
    decoration: Decoration, old: Nodes, new: Nodes, heir: Mapping[int, int] | None = None
) -> Decoration:
    """Move decoration from the `old` skeleton to the `new` one.

    A mark goes to its node's heir, or becomes an orphan until a node just like it returns. A
    proposal is never an orphan: it is dropped, and will be predicted again.
    """
    heir = heirs(old, new) if heir is None else heir
    linked = {
        edge.parent
        for mark in decoration.marks
        if mark.edges
        for edge in without_proposals(mark).edges
    }
    marks, orphans = [Mark()] * len(new), list(decoration.orphans)
    for at, mark in enumerate(decoration.marks):
        if at not in heir:
            if has_content(mark) or mark.id in linked:
                orphans.append(Orphan(old[at], without_proposals(mark)))
        elif old[at].is_tag or old[at] == new[heir[at]] or any(without_proposals(mark).values):
            marks[heir[at]] = mark
    for orphan in decoration.orphans:
        for at, node in enumerate(new):
            if node == orphan.node and not has_content(marks[at]):
                marks = placed(marks, at, orphan.mark)
                orphans.remove(orphan)
                break
    decoration = replace(decoration, marks=tuple(marks), orphans=tuple(orphans))
    for layer in LAYERS:
        decoration = layer.carried(decoration, Reparse(old, new, heir))
    return decoration
