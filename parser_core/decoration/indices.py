"""Co-indexing: reading the links that indices stand for, and writing indices for links."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from parser_core.decoration.marks import Decoration, Empty, Mark, is_note
from parser_core.decoration.suffixes import (
    index_with_sign,
    indices_in,
    indices_of,
    trace_index,
    with_index,
    with_trace_index,
)
from parser_core.formats import EMPTY_TAG, Node, copy_of, descendants

ON_LABEL, AS_GAP, ON_WORD = "-", "=", "*"
GAPPING = "links gapping"
"""The name under which a mark records a proposal or a choice about its gap index."""


class End(NamedTuple):
    """Where an index can be written: on a node, or on the `inner`th node of an empty element."""

    at: int
    is_empty: bool = False
    inner: int = 0
    sign: str = ON_LABEL


def ends_by_index(decoration: Decoration) -> dict[int, list[End]]:
    """Return the bearers of each index: first the nodes, then the empty elements."""
    found: dict[int, list[End]] = defaultdict(list)
    for at, mark in enumerate(decoration.marks):
        for sign in (ON_LABEL, AS_GAP) if mark.suffix else ():
            if (index := index_with_sign(mark.suffix, sign)) is not None:
                found[index].append(End(at, False, 0, sign))
    for at, empty in enumerate(decoration.empties):
        for inner, node in enumerate(() if is_note(empty.node) else descendants(empty.node)):
            for sign in (ON_LABEL, AS_GAP, ON_WORD):
                if (index := _read(node, sign)) is not None:
                    found[index].append(End(at, True, inner, sign))
    return dict(found)


def antecedent_among(ends: list[End]) -> End:
    return next((end for end in ends if end.sign == ON_LABEL), ends[0])


def links_of(decoration: Decoration) -> dict[End, End]:
    """Map each end to its antecedent. Where a whole chain shares an index, that is its head."""
    groups = ((ends, antecedent_among(ends)) for ends in ends_by_index(decoration).values())
    return {end: head for ends, head in groups for end in ends if end != head}


def trace_end(at: int, subtree: Node, on_label: bool) -> End:
    """Return where an empty element takes its antecedent's index: its last trace, if any."""
    nodes = list(descendants(subtree))
    traces = [inner for inner, node in enumerate(nodes) if (node.word or "").startswith("*")]
    if not traces:
        return End(at, True)
    if not on_label:
        return End(at, True, traces[-1], ON_WORD)
    leaf = nodes[traces[-1]]
    if leaf.label != EMPTY_TAG or leaf is subtree:
        return End(at, True, traces[-1])
    return End(at, True, next(inner for inner, node in enumerate(nodes) if leaf in node.children))


def index_at(decoration: Decoration, end: End) -> int | None:
    if not end.is_empty:
        return index_with_sign(decoration.marks[end.at].suffix, end.sign)
    return _read([*descendants(decoration.empties[end.at].node)][end.inner], end.sign)


def with_index_at(
    decoration: Decoration, end: End, index: int | None, proposed: bool = False
) -> Decoration:
    on_top = end.inner == 0 and end.sign == ON_LABEL
    if not end.is_empty:
        marks, mark = decoration.marks, decoration.marks[end.at]
        mark = mark._replace(
            suffix=with_index(mark.suffix, index, end.sign),
            index_proposed=proposed if on_top else mark.index_proposed,
        )
        if end.sign == AS_GAP and not proposed:
            mark = with_own_gapping(mark)
        return replace(decoration, marks=(*marks[: end.at], mark, *marks[end.at + 1 :]))
    empties, empty = decoration.empties, decoration.empties[end.at]
    node = [*descendants(subtree := copy_of(empty.node))][end.inner]
    if end.sign == ON_WORD:
        node.word = with_trace_index(node.word or "", index)
    else:
        node.suffix = with_index(node.suffix, index, end.sign)
    empty = empty._replace(
        node=subtree, index_proposed=proposed if on_top else empty.index_proposed
    )
    return replace(decoration, empties=(*empties[: end.at], empty, *empties[end.at + 1 :]))


def is_proposed(decoration: Decoration, end: End) -> bool:
    if not end.is_empty:
        mark = decoration.marks[end.at]
        return mark.index_proposed if end.sign == ON_LABEL else GAPPING in mark.confidences
    empty = decoration.empties[end.at]
    return empty.index_proposed if end == End(end.at, True) else empty.link_open


def without_proposed_indices(empty: Empty) -> Empty:
    if not (empty.link_open or empty.index_proposed):
        return empty
    subtree = copy_of(empty.node)
    for node in descendants(subtree):
        if empty.index_proposed if node is subtree else empty.link_open:
            node.suffix = with_index(node.suffix, None)
        if node.word and empty.link_open:
            node.word = with_trace_index(node.word, None)
    return empty._replace(node=subtree, link_confidence=None, index_proposed=False)


def _read(node: Node, sign: str) -> int | None:
    if sign == ON_WORD:
        return trace_index(node.word) if node.word else None
    return index_with_sign(node.suffix, sign) if node.suffix else None


def with_own_ends(decoration: Decoration, ends: Iterable[End], antecedent: End) -> Decoration:
    """Make these ends keep their index, or their lack of one, whatever is predicted later."""
    for end in ends:
        if is_proposed(decoration, end):
            decoration = with_index_at(decoration, end, index_at(decoration, end))
        if end.is_empty:
            empties = list(with_own_empty(decoration, end.at).empties)
            if end != antecedent or end != End(end.at, True):
                empties[end.at] = with_own_link(empties[end.at])
            decoration = replace(decoration, empties=tuple(empties))
    return decoration


def with_own_antecedents(decoration: Decoration, indices: Iterable[int]) -> Decoration:
    """Make the antecedents keep these indices, because the annotator has used the numbers."""
    ends = ends_by_index(decoration)
    for head in (antecedent_among(ends[index]) for index in indices if index in ends):
        decoration = with_own_ends(decoration, [head], head)
    return decoration


def with_own_empty(decoration: Decoration, at: int) -> Decoration:
    """Settle an empty element and those before it in its gap, since proposals come last there."""
    gap = decoration.empties[at][1:3]
    empties = (
        empty._replace(confidence=None) if number <= at and empty[1:3] == gap else empty
        for number, empty in enumerate(decoration.empties)
    )
    return replace(decoration, empties=tuple(empties))


def with_own_gapping(mark: Mark) -> Mark:
    """Make a node keep its gap index, or its lack of one, whatever is predicted later."""
    own = mark if mark.is_passed else mark._replace(settled=mark.settled | {GAPPING})
    return own.with_confidence(GAPPING, None)


def with_own_link(empty: Empty) -> Empty:
    return empty._replace(confidence=None, link_open=False, link_confidence=None)


def linked(decoration: Decoration, end: End, antecedent: End | None) -> Decoration:
    """Link `end` to an antecedent, or to none, as the annotator's own choice.

    The former antecedent loses its index, unless something else uses it.
    """
    old = index_at(decoration, end)
    decoration = with_index_at(decoration, end, None)
    if antecedent is None or index_at(decoration, antecedent) != old:
        decoration = released(decoration, [] if old is None else [old])
    if antecedent:
        if (index := index_at(decoration, antecedent)) is None:
            used = all_indices(decoration)
            index = max(used, default=0) + 1 if old is None or old in used else old
        decoration = with_index_at(with_index_at(decoration, antecedent, index), end, index)
        head = antecedent_among(ends_by_index(decoration)[index])
        decoration = with_own_ends(with_own_antecedents(decoration, [index]), [antecedent], head)
    return with_own_ends(decoration, [end], antecedent or End(-1))


def released(decoration: Decoration, indices: Iterable[int]) -> Decoration:
    """Tidy up indices that have each lost an end, removing any that no longer joins two."""
    by_index = ends_by_index(decoration)
    orphaned = {index for _, mark in decoration.orphans for index in indices_of(mark.suffix)}
    for index in set(indices).intersection(by_index) - orphaned:
        ends = by_index[index]
        held = [end for end in ends if not is_proposed(decoration, end)] if ends[1:] else ends
        if len(held) != 1:
            continue
        (end,) = held
        if ends[1:] and end == antecedent_among(ends) == End(*end[:2]):
            decoration = with_index_at(decoration, end, index, proposed=True)
            continue
        decoration = with_index_at(decoration, end, None)
        if end.sign == ON_WORD and decoration.open_to_proposals:
            empties = list(decoration.empties)
            empties[end.at] = empties[end.at]._replace(link_open=True)
            decoration = replace(decoration, empties=tuple(empties))
    return decoration


def all_indices(decoration: Decoration) -> list[int]:
    """List the indices in the tree and its orphans, once for each use."""
    marks = (*decoration.marks, *(orphan.mark for orphan in decoration.orphans))
    on_empties = (index for empty in decoration.empties for index in indices_in(empty.node))
    return [*(index for mark in marks for index in indices_of(mark.suffix)), *on_empties]
