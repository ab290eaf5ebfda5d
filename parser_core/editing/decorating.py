"""Gestures that change a tree's decoration, and leave its skeleton alone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from enum import Enum
from typing import Any

from parser_core.decoration import (
    FUNCTION_TAGS,
    LEMMAS,
    SECONDARY_EDGES,
    EdgeLayer,
    End,
    Mark,
    ProposedLayer,
    attribute,
    function_tags,
    index_with_sign,
    links_of,
    node_layers,
    placed,
    settled_mark,
    with_functions,
    with_index,
    with_index_at,
    with_own_antecedents,
    with_own_ends,
    with_own_gapping,
    without_edges_to,
    without_proposals,
)
from parser_core.editing.state import Edit, State, node_at
from parser_core.schemes import check_attribute_name
from parser_core.trees import InputError


class Keep(Enum):
    """The default of an argument for which None means "remove it"."""

    KEEP = 0


KEEP = Keep.KEEP


def decorate(
    state: State,
    position: int,
    functions: list[str] | None = None,
    index: int | Keep | None = KEEP,
    gap: int | Keep | None = KEEP,
    lemma: str | None = None,
    comment: str | None = None,
) -> Edit:
    """Set any of these values on a node. An empty lemma removes it."""
    node, old = node_at(state, position), state.decoration.marks[position]
    if index is None and old.index_proposed:
        state = _without_proposed_links(state, position)
    mark = state.decoration.marks[position]
    suffix = mark.suffix
    if functions is not None and functions != function_tags(suffix):
        suffix = with_functions(suffix, functions)
    for number, sign in ((index, "-"), (gap, "=")):
        if number is not KEEP and number != index_with_sign(suffix, sign):
            suffix = with_index(suffix, number, sign)
            mark = mark._replace(index_proposed=mark.index_proposed and sign == "=")
    mark = mark._replace(suffix=suffix, comment=mark.comment if comment is None else comment)
    if gap is not KEEP:
        mark = with_own_gapping(mark)
    if lemma is not None:
        LEMMAS.check(node, lemma)
        mark = LEMMAS.put(mark, lemma)
    state = _with_mark(
        state, position, settled_mark(mark, FUNCTION_TAGS if lemma is None else LEMMAS)
    )
    if isinstance(gap, int):
        state = replace(state, decoration=with_own_antecedents(state.decoration, [gap]))
    return Edit(state, position)


def set_value(state: State, position: int, layer: ProposedLayer, value: str) -> Edit:
    """Set a node's value in one layer. Its values in later layers stay proposals."""
    layer.check(node_at(state, position), value)
    mark = settled_mark(layer.put(state.decoration.marks[position], value), layer)
    return Edit(_with_mark(state, position, mark), position)


def set_attributes(state: State, position: int, values: Mapping[str, str]) -> Edit:
    """Set some of a node's attributes. An empty value removes one."""
    node_at(state, position)
    for name, value in values.items():
        if not any(name in mark.attributes for mark in state.decoration.marks):
            check_attribute_name(name)
        state = set_value(state, position, attribute(name), value).state
    return Edit(state, position)


def set_edge(state: State, position: int, layer: EdgeLayer[Any], parent: int, label: str) -> Edit:
    """Join a node to another phrase, or remove that edge if the label is empty."""
    node_at(state, position)
    decoration = layer.with_edge(state.tree, state.decoration, position, parent, label)
    return Edit(replace(state, decoration=decoration), position)


def set_functions(state: State, position: int, functions: str) -> Edit:
    """Replace a node's function tags by these, which are written as in a file: `-LOC-PRD`."""
    return set_value(state, position, FUNCTION_TAGS, functions)


def comment_on_sentence(state: State, comment: str) -> State:
    return _with(state, frame=replace(state.decoration.frame, comment=comment))


def settle_orphan(state: State, orphan: int, position: int | None = None) -> Edit:
    """Add an orphan's values to the node at `position`, or discard it if there is none."""
    orphans = state.decoration.orphans
    if not 0 <= orphan < len(orphans):
        raise InputError(f"There is no orphan {orphan}: the tree has {len(orphans)}.")
    (lost_node, lost), state = (
        orphans[orphan],
        _with(state, orphans=orphans[:orphan] + orphans[orphan + 1 :]),
    )
    marks = list(state.decoration.marks)
    if position is None:
        gone = {lost.id} - {mark.id for mark in marks}
        return Edit(_with(state, marks=tuple(without_edges_to(one, gone) for one in marks)), 0)
    if node_at(state, position).is_tag != lost_node.is_tag:
        raise InputError(
            f"That belongs on a {'tag' if lost_node.is_tag else 'phrase'}. Select one."
        )
    own = without_proposals(mark := marks[position])
    for layer in node_layers():
        if layer.of(lost):
            mark = layer.without_proposal(mark)
            mark = layer.put(mark, layer.added(layer.of(own), layer.of(lost)))
    mark = mark._replace(
        id=lost.id,
        name=lost.name,
        spelling={**own.spelling, **lost.spelling},
        settled=mark.settled | {attribute(name).name for name in lost.attributes},
    )
    state = _with(state, marks=tuple(placed(marks, position, settled_mark(mark))))
    for (at, parent), label in SECONDARY_EDGES.edges(state.decoration.marks).items():
        if position in (at, parent) and (at, parent) not in SECONDARY_EDGES.edges(marks):
            SECONDARY_EDGES.check(state.tree, state.decoration, at, parent, label)
    return Edit(state, position)


def _without_proposed_links(state: State, position: int) -> State:
    """Taking a proposed index off a node says that the traces which had it have no antecedent."""
    decoration = state.decoration
    traces = [end for end, head in links_of(decoration).items() if head == End(position)]
    for end in traces:
        decoration = with_index_at(decoration, end, None)
    return replace(state, decoration=with_own_ends(decoration, traces, End(position)))


def _with_mark(state: State, position: int, mark: Mark) -> State:
    return replace(state, decoration=state.decoration.with_mark(position, mark))


def _with(state: State, **changes: Any) -> State:
    return replace(state, decoration=replace(state.decoration, **changes))
