"""Carrying decoration from one tree to the next over the same words."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter

from parser_core.decoration.gaps import parents_of
from parser_core.decoration.layers import Decoration, Empty, Mark, Orphan
from parser_core.formats import NOTHING
from parser_core.trees import Constituent, contains

Nodes = Sequence[Constituent]

_LABEL, _START, _END, _IS_TAG = range(4)
_LIKENESSES = [
    itemgetter(*fields, _IS_TAG)
    for fields in ((_LABEL, _START, _END), (_START, _END), (_LABEL, _START), (_LABEL, _END))
]


def heirs(old: Nodes, new: Nodes, known: Mapping[int, int] | None = None) -> dict[int, int]:
    """For each old node, the new one with the same span, or else the same label and one edge.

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
    """A mark goes to its node's heir, or becomes an orphan until a node just like it returns.

    A proposal is never an orphan, nor displaced: it just goes, to be predicted again.
    """
    heir = heirs(old, new) if heir is None else heir
    linked = {
        field for mark in decoration.marks for field in _extras(mark).get("links", "").split("\t")
    }
    marks, orphans = [Mark()] * len(new), list(decoration.orphans)
    for at, mark in enumerate(decoration.marks):
        matters = has_content(mark) or _extras(mark).get("id", NOTHING) in linked - {NOTHING}
        if at not in heir:
            orphans += [Orphan(old[at], mark.without_proposals())] if matters else []
        elif matters or mark.extras or old[at].is_tag or old[at] == new[heir[at]]:
            marks[heir[at]] = mark
    for orphan in decoration.orphans:
        for at, node in enumerate(new):
            if node == orphan.node and not has_content(marks[at]):
                marks[at] = orphan.mark
                orphans.remove(orphan)
                break
    if any(mark.gap_settled or mark.end_settled for mark in marks):
        _reopen_new_gaps(marks, old, new, heir)
    rehoused = (_rehoused(empty, heir, old, new) for empty in decoration.empties)
    empties = (empty for empty in rehoused if not (empty.proposed and empty.displaced))
    return replace(
        decoration,
        marks=tuple(marks),
        empties=in_written_order(empties, new),
        orphans=tuple(orphans),
    )


def has_content(mark: Mark) -> bool:
    """Whether a person would miss it."""
    features = any(key[0] != "." and key != "id" for key in _extras(mark))
    own = mark.without_proposals()
    return bool(own.suffix or own.lemma or own.comment or (own.settled and features))


def in_written_order(empties: Iterable[Empty], nodes: Nodes) -> tuple[Empty, ...]:
    """Between two words come the ends of phrases, innermost first, then the starts."""

    def place(empty: Empty) -> tuple[int, int, int]:
        if empty.host < 0 or nodes[empty.host].start < empty.token < nodes[empty.host].end:
            return empty.token, 0, 0
        side = -1 if nodes[empty.host].end == empty.token else 1
        return empty.token, side, side * empty.host

    return tuple(sorted(empties, key=place))


def lowest_around(token: int, nodes: Nodes) -> int:
    """The position of the lowest phrase with words on both sides of a gap, or -1."""
    return max((at for at, node in enumerate(nodes) if node.start < token < node.end), default=-1)


def _reopen_new_gaps(marks: list[Mark], old: Nodes, new: Nodes, heir: Mapping[int, int]) -> None:
    """Under another parent, or at another word, a gap is not the one that the annotator passed."""
    old_parents, new_parents = parents_of(old), parents_of(new)
    for was, at in heir.items():
        mark, parent = marks[at], old_parents[was]
        same_parent = (heir.get(parent) if parent >= 0 else -1) == new_parents[at]
        if mark.gap_settled and not (same_parent and old[was].start == new[at].start):
            marks[at] = marks[at]._replace(gap_settled=False)
        if mark.end_settled and old[was].end != new[at].end:
            marks[at] = marks[at]._replace(end_settled=False)


def _rehoused(empty: Empty, heir: Mapping[int, int], old: Nodes, new: Nodes) -> Empty:
    """It keeps its place between the words, under the heir of its nearest ancestor that fits."""
    lowest = lowest_around(empty.token, new)
    for ancestor in range(empty.host, -1, -1):
        is_above = ancestor == empty.host or (
            not old[ancestor].is_tag and contains(old[ancestor].span, old[empty.host].span)
        )
        host = heir.get(ancestor, -2) if is_above else -2
        if host == lowest or (host > lowest and empty.token in new[host].span):
            return empty._replace(host=host, displaced=empty.displaced or ancestor != empty.host)
    return empty._replace(host=lowest, displaced=empty.displaced or not empty.host == lowest == -1)


def _extras(mark: Mark) -> dict[str, str]:
    return mark.extras or {}
