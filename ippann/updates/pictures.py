"""The steps of an update as a page shows them, with their trees drawn before and after."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ippann.updates.steps import Step
from ippann.web.figures import marked_figure
from parser_core.editing import State, comparable
from parser_core.formats import Entry
from parser_core.review import Comparison

_ORDER = ("conflict", "removed", "added", "recut", "changed", "renumbered")


def worth_showing(steps: Iterable[Step]) -> list[Step]:
    """Return the steps that change more than layout, those that most need a look first."""
    shown = [s for s in steps if s.conflict or not (s.new is None or s.is_only_layout)]
    return sorted(shown, key=lambda step: _ORDER.index(_kind(step)))


def described(step: Step) -> dict[str, Any]:
    kind, new = _kind(step), step.new or ()
    sides = step.was, new
    if conflict := step.conflict:
        sides = new or step.was, [*map(Entry.from_json, conflict.their_way)]
    ids = [" ".join(filter(None, (entry.identifier for entry in side))) for side in sides]
    return {
        "kind": kind,
        "title": _title(kind, step),
        "sentence": step.old[0] if step.old else None,
        "words": " ".join(word for entry in sides[1] or sides[0] for word in entry.tokens()),
        "ids": " → ".join(dict.fromkeys(filter(None, ids))),
        "why": conflict and conflict.get_kind_display(),
        "sides": [] if kind == "renumbered" else side_by_side(*sides, bool(conflict)),
    }


def side_by_side(
    first: Sequence[Entry], second: Sequence[Entry], is_conflict: bool
) -> list[tuple[str, list[str]]]:
    """Return the caption and the drawings of each side. Two single trees are marked."""
    captions = ("In the project", "In the file") if is_conflict else ("Before", "After")
    drawn: list[list[str]] = [
        [marked_figure(entry, {}) for entry in side] for side in (first, second)
    ]
    if len(first) == len(second) == 1 and first[0].tokens() and second[0].tokens():
        both = Comparison(*comparable(State.of(first[0]), State.of(second[0])))
        for side, entry in enumerate(both.entries):
            marked = (node for one in both.differences for node in both.marked(one, side))
            drawn[side] = [marked_figure(entry, dict.fromkeys(marked, ""))]
    return [pair for pair in zip(captions, drawn, strict=True) if pair[1] or is_conflict]


def _kind(step: Step) -> str:
    if step.conflict:
        return "conflict"
    if not (step.old and step.new):
        return "added" if step.new else "removed"
    if not step.is_in_place:
        return "recut"
    return "renumbered" if step.keeps_tree else "changed"


def _title(kind: str, step: Step) -> str:
    if kind != "recut":
        return kind.capitalize()
    return "Split" if len(step.old) == 1 else "Joined" if len(step.new or ()) == 1 else "Cut anew"
