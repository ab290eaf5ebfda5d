"""Refusing an edit that the tree's own file format would not give back."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from parser_core.editing.state import Edit, State
from parser_core.formats import (
    Fault,
    Misreading,
    explanation,
    home_format,
    misreadings,
    treebank_format,
    values_lost,
)
from parser_core.trees import InputError

# Every treebank format has these faults alike, so they matter whichever one is chosen later.
_IN_ANY_FORMAT = (Fault.SHAPE, Fault.WORD_LOST, Fault.WORD_GAINED)
_HARMLESS_LABEL = "SYM"  # even a starred word is a word under it


def check_reads_back(before: State, edit: Edit) -> None:
    """Refuse an edit if the tree, exported and imported again, would be wrong in a new way.

    The annotator is not blamed for a fault that the tree had already, or that a re-parse brought.
    """
    after = edit.state
    _check_values_are_kept(before, after)
    if not (found := _misreadings(after)):
        return
    if after.reparses and after.tokens == before.tokens and after.nodes != before.nodes:
        found = _misreadings(_without_parsed_labels(edit))
    old = _misreadings(before)
    if any(one.fault == Fault.SHAPE for one in old):  # it hides all other faults
        return
    added = Counter(one.fault for one in found) - Counter(one.fault for one in old)
    seen = {(one.fault, one.node.label, one.node.word) for one in old}
    if new := [one for one in found if one.fault in added]:
        worst = min(new, key=lambda one: (one.fault, one.node.label, one.node.word) in seen)
        reason = explanation(worst, after.decoration.frame.style)
        raise InputError(f"That would not survive an export: {reason}")


def _check_values_are_kept(before: State, after: State) -> None:
    """Refuse an attribute or a secondary edge for which the tree's own file has no place.

    A tree that came from no treebank file may go to any format, and its export reports the losses.
    """
    frame = after.decoration.frame
    format = treebank_format(frame.format)
    old, new = ([(m.attributes, m.edges) for m in s.decoration.marks] for s in (before, after))
    if not format or before.nodes != after.nodes or old == new:
        return
    if lost := values_lost(after.entry, format, frame.style):
        for name in lost - values_lost(before.entry, format, frame.style):
            raise InputError(
                f"That would not survive an export: {name} has no place in this file, which is "
                f"{format.described_as or format.title}. Put it in a comment."
            )


def _misreadings(state: State) -> list[Misreading]:
    entry = state.entry
    found = misreadings(entry, home_format(entry.format), entry.style)
    if treebank_format(entry.format):
        return found
    return [one for one in found if one.fault in _IN_ANY_FORMAT]


def _without_parsed_labels(edit: Edit) -> State:
    state = edit.state
    nodes = (
        node if at < state.validated or at == edit.focus else node._replace(label=_HARMLESS_LABEL)
        for at, node in enumerate(state.nodes)
    )
    return replace(state, nodes=tuple(nodes))
