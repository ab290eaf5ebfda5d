"""Gestures that change a tree's decoration, and leave its skeleton alone."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum
from typing import Any

from parser_core.decoration import (
    Empty,
    FunctionTagger,
    Mark,
    function_tags,
    functions_of,
    in_written_order,
    index_of,
    index_with_sign,
    indexed,
    indices_in,
    indices_of,
    moved,
    parse_empty,
    with_functions,
    with_index,
)
from parser_core.editing.state import Edit, State, Target, node_at
from parser_core.formats import INDEXED_LABELS, copy_of
from parser_core.trees import InputError, check_prefix, check_tokens

_ABOUT_THE_SENTENCE = ("ID", "VERSION", "META")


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
    node, mark = node_at(state, position), state.decoration.marks[position]
    suffix, lemma = mark.suffix, (mark.lemma if lemma is None else lemma) or None
    if functions is not None and functions != function_tags(suffix):
        suffix = with_functions(suffix, functions)
    for number, sign in ((index, "-"), (gap, "=")):
        if number is not KEEP and number != index_with_sign(suffix, sign):
            suffix = with_index(suffix, number, sign)
    if lemma and not node.is_tag:
        raise InputError("Only a word has a lemma. Select its tag.")
    if lemma:
        check_tokens([lemma])
    comment = mark.comment if comment is None else comment
    mark = Mark(suffix, lemma, comment, mark.extras, settled=True)
    return Edit(_with_mark(state, position, mark), position)


def comment_on_sentence(state: State, comment: str) -> State:
    return _with(state, frame=replace(state.decoration.frame, comment=comment))


def insert_empty(state: State, position: int, text: str, after: bool = False) -> Edit:
    """As the sister before the node at `position`, or `after` it."""
    node, decoration = node_at(state, position), state.decoration
    host = check_prefix(state.nodes, len(state.tokens))[position]
    subtree = parse_empty(text, decoration.frame.style)
    new = Empty(subtree, node.end if after else node.start, host)
    both = (new, *decoration.empties) if after else (*decoration.empties, new)
    empties = in_written_order(both, state.nodes)
    return Edit(_with(state, empties=empties), position, empty=empties.index(new))


def change_empty(
    state: State,
    empty: int,
    text: str | None = None,
    by: int = 0,
    functions: list[str] | None = None,
) -> Edit:
    """Rewrite it or move it a step. With nothing given, accept the place that it was moved to."""
    old, empties = _empty_at(state, empty), list(state.decoration.empties)
    if (by or functions) and old.node.label in _ABOUT_THE_SENTENCE:
        raise InputError(
            f"{old.node.label} describes the whole sentence, so it stays beside the tree."
        )
    style = state.decoration.frame.style
    subtree = copy_of(old.node) if text is None else parse_empty(text, style)
    if functions is not None:
        subtree.suffix = with_functions(subtree.suffix, functions)
    empties[empty] = Empty(subtree, old.token, old.host)
    placed, empty = moved(empties, state.nodes, empty, by)
    return Edit(_with(state, empties=placed), max(placed[empty].host, 0), empty=empty)


def delete_empty(state: State, empty: int) -> Edit:
    old, empties = _empty_at(state, empty), state.decoration.empties
    return Edit(_with(state, empties=empties[:empty] + empties[empty + 1 :]), max(old.host, 0))


def coindex(state: State, first: Target, second: Target) -> Edit:
    """Give both one index: that of a node if it has one, or else a new one."""
    if first == second:
        raise InputError("A link needs two ends. Choose another node.")
    targets = sorted((first, second), key=lambda target: target.is_empty)
    held = [_index_of(state, target) for target in targets]
    # A trace's old index stays with its old antecedent; an operator's is the one to share.
    if targets[1].is_empty and not targets[0].is_empty and held[1] in node_indices(state):
        held[1] = None
    index = next((one for one in held if one is not None), max(all_indices(state), default=0) + 1)
    on_label = INDEXED_LABELS in state.decoration.frame.style
    for at, is_empty in targets:
        if is_empty:
            empties = list(state.decoration.empties)
            subtree = indexed(empties[at].node, index, on_label)
            empties[at] = empties[at]._replace(node=subtree)
            state = _with(state, empties=tuple(empties))
        else:
            state = decorate(state, at, index=index).state
    focus = 0 if targets[0].is_empty else targets[0].at
    return Edit(state, focus, empty=first.at if first.is_empty else None)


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
    own = own if own.settled else own._replace(suffix="")
    suffix = own.suffix + lost.suffix
    mark = Mark(
        with_functions(suffix, function_tags(suffix)) if own.suffix else lost.suffix,
        lost.lemma or own.lemma,
        " ".join(filter(None, (own.comment, lost.comment))),
        (own.extras or {}) | (lost.extras or {}) or None,
        settled=True,
    )
    return Edit(_with_mark(state, position, mark), position)


def settle(state: State, count: int) -> State:
    """The function tags of the first `count` nodes become the annotator's."""
    marks = state.decoration.marks
    return _with(state, marks=(*(m._replace(settled=True) for m in marks[:count]), *marks[count:]))


def propose_functions(state: State, tagger: FunctionTagger) -> State:
    marks = state.decoration.marks
    given = {at: functions_of(mark.suffix) for at, mark in enumerate(marks) if mark.settled}
    proposed = zip(marks, tagger.propose(state.tree, given), strict=True)
    return _with(state, marks=tuple(m if m.settled else m._replace(suffix=s) for m, s in proposed))


def node_indices(state: State) -> list[int]:
    return [index for mark in state.decoration.marks for index in indices_of(mark.suffix)]


def all_indices(state: State) -> list[int]:
    """Once for each use, orphans included."""
    decoration = state.decoration
    return [
        *node_indices(state),
        *(index for empty in decoration.empties for index in indices_in(empty.node)),
        *(index for orphan in decoration.orphans for index in indices_of(orphan.mark.suffix)),
    ]


def _index_of(state: State, target: Target) -> int | None:
    if target.is_empty:
        node = _empty_at(state, target.at).node
        if node.label in (*_ABOUT_THE_SENTENCE, "CODE"):
            raise InputError(f"{node.label} is a note, so it takes no index.")
        return index_of(node)
    node_at(state, target.at)
    return index_with_sign(state.decoration.marks[target.at].suffix, "-")


def _empty_at(state: State, empty: int) -> Empty:
    empties = state.decoration.empties
    if not 0 <= empty < len(empties):
        raise InputError(f"There is no empty element {empty}: the tree has {len(empties)}.")
    return empties[empty]


def _with_mark(state: State, position: int, mark: Mark) -> State:
    marks = state.decoration.marks
    return _with(state, marks=(*marks[:position], mark, *marks[position + 1 :]))


def _with(state: State, **changes: Any) -> State:
    return replace(state, decoration=replace(state.decoration, **changes))
