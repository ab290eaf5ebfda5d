"""Gestures that insert, change, move and delete empty elements."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, NamedTuple

from parser_core.decoration import (
    Decoration,
    Empty,
    End,
    Gap,
    in_written_order,
    index_at,
    indices_in,
    kind_of,
    links_of,
    moved,
    nodes_and_gaps,
    parents_of,
    parse_empty,
    refusing,
    released,
    settled,
    with_functions,
    with_own_antecedents,
)
from parser_core.editing.proposing import settle_before, settle_through
from parser_core.editing.state import Edit, State, Target, empty_at, node_at
from parser_core.formats import Node, copy_of
from parser_core.trees import InputError

_ABOUT_THE_SENTENCE = ("ID", "VERSION", "META")

Side = Literal["before", "after", "last"]


class Place(NamedTuple):
    """A place for an empty element: beside a node or another one, or last in a phrase."""

    target: Target
    side: Side = "before"


def insert_empty(
    state: State, position: int, text: str, after: bool = False, last: bool = False
) -> Edit:
    """Insert an empty element before the node at `position`, `after` it, or as its `last` child."""
    place = Place(Target(position), "last" if last else "after" if after else "before")
    return insert_at(state, place, parse_empty(text, state.decoration.frame.style))


def insert_at(state: State, place: Place, subtree: Node) -> Edit:
    """Insert `subtree` as an empty element. If it has no index, an antecedent is proposed."""
    (token, host, at), decoration = located(state, place), state.decoration
    indices = indices_in(subtree)
    new = Empty(subtree, token, host, link_open=decoration.open_to_proposals and not indices)
    decoration = with_own_antecedents(decoration, indices)
    state = _with_empties(state, decoration, at, at, new)
    focus = max(host, 0) if place.target.is_empty else place.target.at
    return Edit(settle_before(state, Target(at, True)), focus, empty=at)


def located(state: State, place: Place) -> tuple[int, int, int]:
    """Return the token, the host and the number that an empty element would have at `place`."""
    (at, is_empty), side = place
    if side == "last" and (is_empty or node_at(state, at).is_tag):
        raise InputError("Only a phrase has a last child. Select one.")
    if is_empty:
        return *empty_at(state, at)[1:3], at + (side == "after")
    node, empties = node_at(state, at), state.decoration.empties
    host = at if side == "last" else parents_of(state.nodes)[at]
    new = Empty(Node(), node.start if side == "before" else node.end, host)
    both = (new, *empties) if side == "after" else (*empties, new)
    return new.token, host, in_written_order(both, state.nodes).index(new)


def change_empty(
    state: State,
    empty: int,
    text: str | None = None,
    by: int = 0,
    functions: list[str] | None = None,
) -> Edit:
    """Rewrite an empty element or move it a step. With no change given, accept it as it stands."""
    old = empty_at(state, empty)
    if (by or functions) and old.node.label in _ABOUT_THE_SENTENCE:
        raise InputError(
            f"{old.node.label} describes the whole sentence, so it stays beside the tree."
        )
    subtree = copy_of(old.node) if text is None else parse_empty(text, state.decoration.frame.style)
    if functions is not None:
        subtree.suffix = with_functions(subtree.suffix, functions)
    state = rewritten(state, empty, subtree)
    placed, now = moved(state.decoration.empties, state.nodes, empty, by)
    decoration = refusing(state.decoration, old) if by else state.decoration
    state = replace(state, decoration=replace(decoration, empties=placed))
    is_accepted = not by and kind_of(subtree) == kind_of(old.node)
    state = (settle_through if is_accepted else settle_before)(state, Target(now, True))
    return Edit(state, max(placed[now].host, 0), empty=now)


def change_kind(state: State, empty: int, subtree: Node) -> Edit:
    """Replace an empty element by `subtree`, which has no indices, and keep the links to it."""
    decoration, top = state.decoration, End(empty, True)
    empty_at(state, empty)
    if top in links_of(decoration).values():
        subtree.suffix += f"-{index_at(decoration, top)}"
    state = rewritten(state, empty, subtree)
    return Edit(state, max(decoration.empties[empty].host, 0), empty=empty)


def rewritten(state: State, empty: int, subtree: Node) -> State:
    """Put `subtree` in the place of an empty element.

    If it is of another kind, its antecedent is proposed again, unless the annotator has given one.
    """
    decoration = settle_before(state, Target(empty, True)).decoration
    old = decoration.empties[empty]
    was, now = indices_in(old.node), indices_in(subtree)
    is_new = kind_of(subtree) != kind_of(old.node)
    new = old._replace(node=subtree, displaced=False, confidence=None)
    if is_new:
        decoration = refusing(decoration, old)
    if now != was:
        decoration = with_own_antecedents(decoration, set(now) - set(was))
        new = Empty(subtree, old.token, old.host)
        decoration = _with_empties(state, decoration, empty, empty + 1, new).decoration
        decoration = released(with_own_antecedents(decoration, now), set(was) - set(now))
    if is_new and decoration.open_to_proposals and now in ([], _on_top(subtree)):
        new = new._replace(link_open=True)
    return _with_empties(state, decoration, empty, empty + 1, new)


def delete_empty(state: State, empty: int) -> Edit:
    """Delete an empty element, and any index that only it used.

    Nothing more is proposed in its gap.
    """
    old, decoration = empty_at(state, empty), state.decoration
    decoration = refusing(decoration, old)
    decoration = _with_empties(state, decoration, empty, empty + 1).decoration
    decoration = released(decoration, indices_in(old.node))
    if kind_of(old.node):
        steps = nodes_and_gaps(state.nodes)
        gap = next(one for one in steps if isinstance(one, Gap) and one.place == old[1:3])
        decoration = settled(decoration, steps[: steps.index(gap) + 1], empty)
        # The rest of the gap stays, but may have been linked to what has gone.
        rest = (
            one._replace(confidence=None) if one[1:3] == gap.place else one
            for one in decoration.empties
        )
        decoration = replace(decoration, empties=tuple(rest))
    return Edit(replace(state, decoration=decoration), max(old.host, 0))


def _on_top(subtree: Node) -> list[int]:
    return indices_in(Node(subtree.label, suffix=subtree.suffix))


def _with_empties(state: State, decoration: Decoration, start: int, end: int, *new: Empty) -> State:
    empties = (*decoration.empties[:start], *new, *decoration.empties[end:])
    return replace(state, decoration=replace(decoration, empties=empties))
