"""Co-indexing: reading the links that indices stand for, and writing indices for links."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from parser_core.decoration.layers import Decoration, Empty, is_note
from parser_core.decoration.suffixes import (
    index_with_sign,
    trace_index,
    with_index,
    with_trace_index,
)
from parser_core.formats import EMPTY_TAG, Node, copy_of, descendants

ON_LABEL, AS_GAP, ON_WORD = "-", "=", "*"


class End(NamedTuple):
    """Where an index can be written: on a node, or on the `inner`th node of an empty element."""

    at: int
    is_empty: bool = False
    inner: int = 0
    sign: str = ON_LABEL


def ends_by_index(decoration: Decoration) -> dict[int, list[End]]:
    """Those on nodes come first, and then those on empty elements, each in written order."""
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
    """The antecedent of each other end. Where a whole chain shares an index, that is its head."""
    groups = ((ends, antecedent_among(ends)) for ends in ends_by_index(decoration).values())
    return {end: head for ends, head in groups for end in ends if end != head}


def trace_end(at: int, subtree: Node, on_label: bool) -> End:
    """Where an empty element takes its antecedent's index: on its last trace, if it has one."""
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
        return end.sign == ON_LABEL and decoration.marks[end.at].index_proposed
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
