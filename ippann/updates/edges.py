"""Keeping a file's header at its start, and its closing text at its end.

They are stored with the first and the last sentence, so they must be handed on when a conflict
keeps such a sentence, removes it or puts another beside it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ippann.updates.steps import Step
from parser_core.formats import Entry


def with_edges_in_place(steps: Sequence[Step], holders: Sequence[Sequence[Entry]]) -> list[Step]:
    """Move the two texts to the outermost sentences that the steps leave.

    `holders` has, for each step, the entries that were expected to stand there. The outermost
    of those have the texts now.
    """
    found = list(steps)
    for edge, direction in (("before", 1), ("after", -1)):
        order, end = range(len(found))[::direction], min(direction, 0)
        holder = next((at for at in order if holders[at]), None)
        standing = [at for at in order if _standing(found[at])]
        if holder is None or not standing or (outer := standing[0]) == holder:
            continue
        was_outer = next(at for at in order if found[at].old)
        text, own = getattr(holders[holder][end], edge), getattr(_standing(found[outer])[end], edge)
        if holder in standing:
            inner = (getattr(_standing(found[at])[end], edge) for at in standing[2:])
            gap = next((one for one in inner if not one.strip()), "\n" * (edge == "before"))
            if holder != was_outer and found[holder].was:
                gap = getattr(found[holder].was[end], edge)
            if gap.strip():
                text = text.removesuffix(gap) if edge == "before" else text.removeprefix(gap)
            found[holder] = _with_text(found[holder], edge, gap)
        if own.strip() and outer != was_outer and text.strip() not in own:
            text = "".join([text, own][::direction])
        elif own.strip() and outer != was_outer:
            text = own
        found[outer] = _with_text(found[outer], edge, text)
    return found


def _standing(step: Step) -> Sequence[Entry]:
    return step.was if step.new is None else step.new


def _with_text(step: Step, edge: str, text: str) -> Step:
    entries, end = list(_standing(step)), 0 if edge == "before" else -1
    if getattr(entries[end], edge) == text or (step.new is None and len(entries) > 1):
        return step
    entry = entries[end]
    entries[end] = replace(entry, before=text) if edge == "before" else replace(entry, after=text)
    return replace(step, new=tuple(entries))
