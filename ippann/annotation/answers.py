"""The API's description of an annotation.

It is built by hand, because a serializer would take longer than the parse.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ippann.annotation import violations
from ippann.annotation.catching_up import conflicts_page, undoing_warning
from ippann.annotation.working_copy import WorkingCopy
from ippann.tag_sets import services as tag_sets
from parser_core import Alternative, Constituent
from parser_core.decoration import (
    ATTRIBUTES,
    FUNCTION_TAGS,
    LEMMAS,
    SECONDARY_EDGES,
    Empty,
    Mark,
    Orphan,
    attributes_on,
    function_tags,
    index_with_sign,
    indices_in,
    indices_of,
    parts_of_value,
)
from parser_core.editing import Option, State, Target, labels_in, warnings
from parser_core.formats import descendants, is_right_to_left, one_line, write
from parser_core.trees import subtree_at

_NOT_YET = {"confidences": None, "disputes": (), "alternatives": (), "decorations": ()}


def describe(work: WorkingCopy, focus: int | None = None, defer: bool = False) -> dict[str, Any]:
    """Describe the annotation. With `defer`, or for a long sentence, leave out the slow parts.

    `describe_confidences` gives those.
    """
    state, nodes, decoration = work.state, work.state.nodes, work.state.decoration
    empty = work.latest.focus_empty if focus is None else None
    focus = min(work.latest.focus if focus is None else focus, len(nodes) - 1)
    target = Target(focus) if empty is None else Target(empty, is_empty=True)
    kept = [
        at
        for at, node in enumerate(nodes[state.validated :], state.validated)
        if node in state.held or any(pin.matches(node) for pin in state.corrections)
    ]
    locked = [
        at
        for lock in state.locks
        for at, node in enumerate(nodes)
        if node == lock.constituents[0] and subtree_at(nodes, at) == lock.constituents
    ]
    deferred = bool(work.model) and (defer or work.is_long)
    entry, known = state.entry, tag_sets.keys(work.sentence.project)
    new = [label for label in dict.fromkeys(labels_in(entry)) if label not in known]
    welcome = new if new and tag_sets.is_taking_shape(work.sentence.project) else []
    names = work.latest.arguments.get("lacks")
    undone = [undoing_warning(names)] if names and work.has_edits else []
    labels = known.union(welcome)
    found = violations.findings(work, labels)
    return {
        "sentence": work.sentence.pk,
        "version": work.latest.version,
        "tokens": state.tokens,
        "right_to_left": is_right_to_left(state.tokens),
        "tree": str(state.tree),
        "decorated": "".join(write([entry], "ptb")).strip(),
        "constituents": describe_nodes(nodes),
        "validated": state.validated,
        "confirmed": work.is_confirmed,
        "checked": work.sentence.is_only_checked,
        "answered": [at for at, node in enumerate(nodes) if node in state.answered],
        "needs_confirming": bool(work.sentence.confirmed) and work.has_edits,
        "joined": work.latest.arguments.get("joined", []),
        "conflicts_page": conflicts_page(work),
        "focus": focus,
        "focus_empty": empty,
        "deferred": deferred,
        **(_NOT_YET if deferred else describe_confidences(work, target, focus)),
        "kept": kept,
        "locked": sorted(locked),
        "marks": [_mark(mark) for mark in decoration.marks],
        "empties": [_empty(empty) for empty in decoration.empties],
        "links": _links(state),
        "orphans": [_orphan(orphan, state) for orphan in decoration.orphans],
        "comment": decoration.frame.comment,
        "predict": state.predict,
        "imported": bool(state.draft),
        "discontinuous": entry.discontinuous,
        "parents": state.parents,
        "secondary_edges": _secondary_edges(state),
        "rows": _rows(work),
        "id": _identifier(state),
        "can_undo": work.can_undo,
        "can_redo": work.latest.redo is not None,
        "returned": work.annotation.returned,
        "notices": work.latest.notices,
        "warnings": [*undone, *violations.as_text(work, found), *warnings(state, labels, entry)],
        **violations.describe(work, found),
        "new_labels": [name for _, name in welcome],
    }


def describe_confidences(
    work: WorkingCopy, target: Target, position: int | None = None
) -> dict[str, Any]:
    """Describe what needs a sum over the sentence's trees, or a new pass over its decoration."""
    confidences, disputes = work.confidences()
    return {
        "confidences": confidences,
        "disputes": [
            {"position": at, "rival": rival and rival._asdict()} for at, rival in disputes
        ],
        **describe_suggestions(work, target, position),
    }


def describe_suggestions(
    work: WorkingCopy, target: Target, position: int | None = None
) -> dict[str, Any]:
    """List what could replace the target. For an empty element, nodes are those at `position`."""
    position = position if target.is_empty else target.at
    nodes = [] if position is None else work.alternatives(position)
    return {
        "alternatives": describe_alternatives(nodes),
        "decorations": describe_options(work.decorations(target), work.state),
    }


def describe_nodes(nodes: Iterable[Constituent]) -> list[dict[str, Any]]:
    return [node._asdict() for node in nodes]


def describe_alternatives(alternatives: Iterable[Alternative]) -> list[dict[str, Any]]:
    return [node._asdict() | {"probability": probability} for node, probability in alternatives]


def describe_options(options: Iterable[Option], state: State) -> list[dict[str, Any]]:
    return [
        _caption(option, state) | {"probability": option.probability, "option": option.to_json()}
        for option in options
    ]


def _caption(option: Option, state: State) -> dict[str, str]:
    """Shorten an option for the editor's panel, to a text and a place: `NP *PRO*`, `before`."""
    if option.kind in ("insert", "change"):
        brackets, _, where = option.text.rpartition(")")
        text = re.sub(r"\(-NONE- ([^()]*)\)", r"\1", brackets + ")")
        return {"text": re.sub(r"^\((.*)\)$", r"\1", text), "where": where.strip() or "instead"}
    layer, _, name = option.kind.partition(" ")
    if layer == ATTRIBUTES.name and option.value:  # the parts that are new come first
        own = parts_of_value(state.decoration.marks[option.target.at].attributes.get(name, ""))
        new = [part for part in parts_of_value(option.value) if part not in own]
        is_short = new and len(new) < min(3, len(parts_of_value(option.value)))
        return {"text": " ".join(new) if is_short else name, "where": option.value}
    text, _, where = option.text.partition(" ")
    return {"text": text, "where": where}


def _joint(*chances: float | None) -> float | None:
    known = [chance for chance in chances if chance is not None]
    return math.prod(known) if known else None


def _mark(mark: Mark) -> dict[str, Any]:
    return {
        "suffix": mark.suffix,
        "functions": function_tags(mark.suffix),
        "index": index_with_sign(mark.suffix, "-"),
        "gap": index_with_sign(mark.suffix, "="),
        "lemma": mark.lemma or "",
        "comment": mark.comment,
        "features": mark.attributes,
        "proposed": bool(mark.suffix) and not mark.is_settled(FUNCTION_TAGS.name),
        "confidence": _joint(*mark.confidences.values()),
        "proposals": {
            layer: confidence
            for layer, confidence in mark.confidences.items()
            if not layer.startswith(f"{SECONDARY_EDGES.name} ")  # each edge gives its own
        },
    }


def _empty(empty: Empty) -> dict[str, Any]:
    node = empty.node
    return {
        "text": one_line(node),
        "label": node.label + node.suffix,
        "functions": function_tags(node.suffix),
        "words": " ".join(leaf.word for leaf in descendants(node) if leaf.word),
        "token": empty.token,
        "host": empty.host,
        "displaced": empty.displaced,
        "proposed": empty.proposed,
        "confidence": _joint(empty.confidence, empty.link_confidence),
    }


def _links(state: State) -> list[list[dict[str, int]]]:
    """For each shared index, list the nodes and empty elements that bear it."""
    bearers: dict[int, list[dict[str, int]]] = defaultdict(list)
    for at, mark in enumerate(state.decoration.marks):
        for index in indices_of(mark.suffix):
            bearers[index].append({"position": at})
    for at, empty in enumerate(state.decoration.empties):
        for index in set(indices_in(empty.node)):
            bearers[index].append({"empty": at})
    return [ends for ends in bearers.values() if ends[1:]]


def _secondary_edges(state: State) -> list[dict[str, Any]]:
    marks = state.decoration.marks
    found = []
    for (at, parent), label in SECONDARY_EDGES.edges(marks).items():
        confidence = marks[at].confidences.get(SECONDARY_EDGES.key(marks, parent))
        edge = {"position": at, "parent": parent, "label": label}
        found.append(edge | {"proposed": confidence is not None, "confidence": confidence})
    return found


def _rows(work: WorkingCopy) -> list[str]:
    """Name the values that the scheme gives its words, and any others that these words have."""
    nodes, marks = work.state.nodes, work.state.decoration.marks
    words = [mark for node, mark in zip(nodes, marks, strict=True) if node.is_tag]
    lemma = [LEMMAS.kind] * (work.scheme.uses(LEMMAS.name) or any(word.lemma for word in words))
    return [*dict.fromkeys([*lemma, *work.scheme.attributes, *attributes_on(*words)])]


def _identifier(state: State) -> str:
    nodes = (empty.node for empty in state.decoration.empties if empty.host < 0)
    written = next((node.word for node in nodes if node.label == "ID"), None)
    return written or state.decoration.frame.id


def _orphan(orphan: Orphan, state: State) -> dict[str, Any]:
    node, mark = orphan
    words = " ".join(state.tokens[node.start : node.end])
    return _mark(mark) | {"label": node.label, "is_tag": node.is_tag, "words": words}
