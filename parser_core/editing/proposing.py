"""Proposed decoration: predicting it, and the annotator's passing over it.

A correction of either kind keeps all that is written before it, and the rest is predicted again.
"""

from __future__ import annotations

from dataclasses import replace

from parser_core.decoration import (
    Decorator,
    Gap,
    conforming,
    is_note,
    nodes_and_gaps,
    opened_mark,
    proposed,
    settled,
    without_proposals,
)
from parser_core.editing.state import Edit, State, Target, empty_at, node_at
from parser_core.schemes import Scheme


def open_to_proposals(state: State) -> State:
    """Let the model decorate a sentence's first state, unless its tree came decorated.

    What a word came with, such as its lemma, is no obstacle: the word just keeps it.
    """
    decoration = state.decoration
    own = map(without_proposals, decoration.marks)
    if any(mark.suffix or mark.true_parent or mark.edges for mark in own) or not all(
        is_note(empty.node) for empty in decoration.empties
    ):
        return state
    marks = tuple(map(opened_mark, decoration.marks))
    return replace(state, decoration=replace(decoration, marks=marks, open_to_proposals=True))


def propose(state: State, decorator: Decorator) -> State:
    """Predict again all that is not settled."""
    return replace(state, decoration=proposed(decorator, state.tree, state.decoration))


def conform(state: State, scheme: Scheme) -> State:
    """Follow the scheme in a tree that no model decorates."""
    return replace(state, decoration=conforming(scheme, state.tree, state.decoration))


def after_edit(before: State, edit: Edit, decorator: Decorator) -> Edit:
    """Settle all that is written before a gesture, and propose the rest again.

    The gestures on empty elements and links have settled their own share already.
    """
    state, focus = edit.state, edit.focus
    if state.nodes != before.nodes:
        state = settle_before(state, Target(min(focus, state.validated)))
    elif state.validated > before.validated:
        state = settle_through(state, Target(state.validated - 1))
    elif _was_decorated(before, state, focus):
        state = settle_before(state, Target(focus))
    after = propose(state, decorator)
    if edit.empty is None:
        return edit._replace(state=after)
    # Proposals before it may have come or gone, but the annotator's own keep their order.
    own = sum(not one.proposed for one in state.decoration.empties[: edit.empty + 1])
    kept = [at for at, one in enumerate(after.decoration.empties) if not one.proposed]
    return edit._replace(state=after, empty=kept[own - 1] if own else None)


def settle_before(state: State, target: Target) -> State:
    """Settle all that is written before the target, including what is absent there."""
    return _settle(state, target, 0)


def settle_through(state: State, target: Target) -> State:
    """Settle the target and all that is written before it, but nothing under it."""
    return _settle(state, target, 1)


def settle_all(state: State) -> State:
    steps, empties = nodes_and_gaps(state.nodes), len(state.decoration.empties)
    return replace(state, decoration=settled(state.decoration, steps, empties))


def _was_decorated(before: State, after: State, position: int) -> bool:
    old, new = (state.decoration.marks[position : position + 1] for state in (before, after))
    return old != new and bool(new[0].settled)


def _settle(state: State, target: Target, itself: int) -> State:
    steps = nodes_and_gaps(state.nodes)
    if target.is_empty:
        place = empty_at(state, target.at)[1:3]
        stop = next(
            at for at, one in enumerate(steps) if isinstance(one, Gap) and one.place == place
        )
        passed, empties = steps[:stop], target.at + itself
    else:
        node_at(state, target.at)
        passed = steps[: steps.index(target.at) + itself]
        places = {step.place for step in passed if isinstance(step, Gap)}
        empties = sum(empty[1:3] in places for empty in state.decoration.empties)
    return replace(state, decoration=settled(state.decoration, passed, empties))
