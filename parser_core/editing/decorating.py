"""Gestures that change a tree's decoration, and leave its skeleton alone."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum
from typing import Any

from parser_core.decoration import (
    End,
    Mark,
    are_functions,
    function_tags,
    index_with_sign,
    links_of,
    with_functions,
    with_index,
    with_index_at,
    with_own_antecedents,
    with_own_ends,
    with_plain_functions,
)
from parser_core.editing.state import Edit, State, node_at
from parser_core.trees import InputError, check_tokens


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
    """Set any of these on a node. An empty lemma removes it."""
    node, old = node_at(state, position), state.decoration.marks[position]
    if index is None and old.index_proposed:
        state = _without_proposed_links(state, position)
    mark = state.decoration.marks[position]
    suffix, lemma = mark.suffix, (mark.lemma if lemma is None else lemma) or None
    if functions is not None and functions != function_tags(suffix):
        suffix = with_functions(suffix, functions)
    for number, sign in ((index, "-"), (gap, "=")):
        if number is not KEEP and number != index_with_sign(suffix, sign):
            suffix = with_index(suffix, number, sign)
            mark = mark._replace(index_proposed=mark.index_proposed and sign == "=")
    if lemma and not node.is_tag:
        raise InputError("Only a word has a lemma. Select its tag.")
    if lemma:
        check_tokens([lemma])
    comment = mark.comment if comment is None else comment
    mark = mark._replace(suffix=suffix, lemma=lemma, comment=comment, settled=True, confidence=None)
    state = _with_mark(state, position, mark)
    if isinstance(gap, int):
        state = replace(state, decoration=with_own_antecedents(state.decoration, [gap]))
    return Edit(state, position)


def set_functions(state: State, position: int, functions: str) -> Edit:
    """In place of those that it has, and written as a file has them: `-LOC-PRD`."""
    node_at(state, position)
    if not are_functions(functions):
        raise InputError(f"{functions!r} is not a set of function tags, such as -SBJ.")
    mark = state.decoration.marks[position]
    suffix = with_plain_functions(mark.suffix, functions)
    mark = mark._replace(suffix=suffix, settled=True, confidence=None)
    return Edit(_with_mark(state, position, mark), position)


def comment_on_sentence(state: State, comment: str) -> State:
    return _with(state, frame=replace(state.decoration.frame, comment=comment))


def settle_orphan(state: State, orphan: int, position: int | None = None) -> Edit:
    """Add what it holds to the node at `position`; with no position, discard it."""
    orphans = state.decoration.orphans
    if not 0 <= orphan < len(orphans):
        raise InputError(f"There is no orphan {orphan}: the tree has {len(orphans)}.")
    (lost_node, lost), state = (
        orphans[orphan],
        _with(state, orphans=orphans[:orphan] + orphans[orphan + 1 :]),
    )
    if position is None:
        return Edit(state, 0)
    if node_at(state, position).is_tag != lost_node.is_tag:
        raise InputError(
            f"That belongs on a {'tag' if lost_node.is_tag else 'phrase'}. Select one."
        )
    own = state.decoration.marks[position]
    own = own.without_proposals()
    suffix = own.suffix + lost.suffix
    mark = Mark(
        with_functions(suffix, function_tags(suffix)) if own.suffix else lost.suffix,
        lost.lemma or own.lemma,
        " ".join(filter(None, (own.comment, lost.comment))),
        (own.extras or {}) | (lost.extras or {}) or None,
        settled=True,
        gap_settled=own.gap_settled,
        end_settled=own.end_settled,
    )
    return Edit(_with_mark(state, position, mark), position)


def _without_proposed_links(state: State, position: int) -> State:
    """Taking a proposed index off a node says that the traces which had it have no antecedent."""
    decoration = state.decoration
    traces = [end for end, head in links_of(decoration).items() if head == End(position)]
    for end in traces:
        decoration = with_index_at(decoration, end, None)
    return replace(state, decoration=with_own_ends(decoration, traces, End(position)))


def _with_mark(state: State, position: int, mark: Mark) -> State:
    marks = state.decoration.marks
    return _with(state, marks=(*marks[:position], mark, *marks[position + 1 :]))


def _with(state: State, **changes: Any) -> State:
    return replace(state, decoration=replace(state.decoration, **changes))
