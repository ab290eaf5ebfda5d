"""Gestures that set and remove links, and keep the indices at their other ends in step."""

from __future__ import annotations

from dataclasses import replace

from parser_core.decoration import (
    AS_GAP,
    ON_LABEL,
    ON_WORD,
    End,
    antecedent_among,
    ends_by_index,
    index_at,
    indices_of,
    is_note,
    kind_of,
    linked,
    trace_end,
)
from parser_core.editing.proposing import settle_before
from parser_core.editing.state import Edit, State, Target, empty_at, node_at
from parser_core.formats import INDEXED_LABELS, descendants
from parser_core.trees import InputError


def coindex(state: State, first: Target, second: Target) -> Edit:
    """Give two nodes or empty elements one index. A trace takes the other as its antecedent."""
    if first == second:
        raise InputError("A link needs two ends. Choose another node.")
    head, end = (_checked(state, End(*target)) for target in (first, second))
    if head.is_empty or end.is_empty:
        head, end = sorted((head, end), key=lambda one: (_is_trace(state, one), one.is_empty, one))
        on_label = INDEXED_LABELS in state.decoration.frame.style
        end = trace_end(end.at, state.decoration.empties[end.at].node, on_label)
    elif index_at(state.decoration, head) is None and index_at(state.decoration, end) is not None:
        head, end = end, head
    focus = 0 if head.is_empty else head.at if end.is_empty else first.at
    return Edit(set_link(state, end, head).state, focus, empty=first.at if first.is_empty else None)


def unlink(state: State, empty: int) -> Edit:
    """Say that an empty element has no antecedent."""
    decoration, subtree = state.decoration, empty_at(state, empty).node
    own = (
        end
        for ends in ends_by_index(decoration).values()
        for end in ends
        if end[:2] == (empty, True) and end != antecedent_among(ends)
    )
    on_label = INDEXED_LABELS in decoration.frame.style
    return set_link(state, next(own, trace_end(empty, subtree, on_label)), None)


def set_link(state: State, end: End, antecedent: End | None) -> Edit:
    """Link `end` to an antecedent, or to none.

    The former antecedent loses its index, unless something else uses it.
    """
    _checked(state, end)
    if antecedent and _checked(state, antecedent) == end:
        raise InputError("A link needs two ends. Choose another node.")
    decoration = settle_before(state, Target(end.at, end.is_empty)).decoration
    state = replace(state, decoration=linked(decoration, end, antecedent))
    if not end.is_empty:
        return Edit(state, end.at)
    return Edit(state, max(state.decoration.empties[end.at].host, 0), empty=end.at)


def node_indices(state: State) -> list[int]:
    return [index for mark in state.decoration.marks for index in indices_of(mark.suffix)]


def _is_trace(state: State, end: End) -> bool:
    kind = kind_of(state.decoration.empties[end.at].node) if end.is_empty else None
    return bool(kind and kind.is_trace)


def _checked(state: State, end: End) -> End:
    if not end.is_empty:
        node_at(state, end.at)
        words: list[str | None] = [None]
    elif is_note(subtree := empty_at(state, end.at).node):
        raise InputError(f"{subtree.label} is a note, so it takes no index.")
    else:
        words = [node.word for node in descendants(subtree)]
    if not 0 <= end.inner < len(words) or not (
        end.sign in (ON_LABEL, AS_GAP) or (end.sign == ON_WORD and words[end.inner])
    ):
        raise InputError("No index can stand there. Ask for the alternatives again.")
    return end
