"""What an annotator should hear before confirming a tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator
from typing import NamedTuple

from parser_core.decoration import function_tags, indices_in, indices_of
from parser_core.editing.linking import node_indices
from parser_core.editing.state import State, Target
from parser_core.formats import Entry, Node, descendants
from parser_core.trees import PLACEHOLDER

PHRASE, TAG, FUNCTION = "phrase", "tag", "function"
_NAMES = {PHRASE: "phrase label", TAG: "tag", FUNCTION: "function tag"}

Label = tuple[str, str]
"""A kind and a name."""


class Finding(NamedTuple):
    """A place at which a tree breaks a built-in rule. With no target, it is the whole tree."""

    rule: str
    message: str
    target: Target | None


def labels_in(entry: Entry) -> Iterator[Label]:
    for node in descendants(entry.root):
        yield from _labels_of(node, is_named=not (node is entry.root and node.is_wrapper))


def findings(state: State, known: Container[Label]) -> Iterator[Finding]:
    """Yield what `warnings` tells of, once for each node or empty element that it concerns."""
    decoration, dangling = state.decoration, dangling_indices(state)
    parts = [
        (Target(at), Node(node.label, "" if node.is_tag else None, suffix=mark.suffix))
        for at, (node, mark) in enumerate(zip(state.nodes, decoration.marks, strict=True))
    ]
    parts += [(Target(at, True), empty.node) for at, empty in enumerate(decoration.empties)]
    for target, part in parts:
        if part.label == PLACEHOLDER and not target.is_empty:
            yield Finding("placeholder", "This node has only the placeholder “?”.", target)
        for label in dict.fromkeys(one for node in descendants(part) for one in _labels_of(node)):
            if label not in known:
                yield Finding("unknown label", _unknown(label), target)
        if dangling:
            own = indices_in(part) if target.is_empty else indices_of(part.suffix)
            for index in filter(dangling.__contains__, own):
                yield Finding("dangling index", _dangling(index), target)
        if target.is_empty and decoration.empties[target.at].displaced:
            yield Finding("new parent", "This empty element has a new parent.", target)
    if decoration.orphans:
        yield Finding("orphans", _orphans(state), None)


def warnings(state: State, known: Container[Label], entry: Entry | None = None) -> list[str]:
    """List what is amiss in a tree. A caller that has already built its `entry` may pass it."""
    decoration, found = state.decoration, []
    if count := sum(node.label == PLACEHOLDER for node in state.nodes):
        found.append(f"{_several(count, 'node has', 'nodes have')} only the placeholder “?”.")
    used = dict.fromkeys(labels_in(entry or state.entry))
    found += [_unknown(label) for label in used if label not in known]
    found += map(_dangling, dangling_indices(state))
    if decoration.orphans:
        found.append(_orphans(state))
    if count := sum(empty.displaced for empty in decoration.empties):
        found.append(f"{_several(count, 'empty element has', 'empty elements have')} a new parent.")
    return found


def dangling_indices(state: State) -> list[int]:
    on_empties = [index for empty in state.decoration.empties for index in indices_in(empty.node)]
    return [index for index, n in Counter(node_indices(state) + on_empties).items() if n == 1]


def _labels_of(node: Node, is_named: bool = True) -> Iterator[Label]:
    if is_named and not (node.empty or node.label == PLACEHOLDER):
        yield PHRASE if node.word is None else TAG, node.label
    if node.suffix:
        yield from ((FUNCTION, tag) for tag in function_tags(node.suffix))


def _unknown(label: Label) -> str:
    return f"The {_NAMES[label[0]]} {label[1]} is not in the tag set."


def _dangling(index: int) -> str:
    return f"The index {index} links to nothing."


def _orphans(state: State) -> str:
    return f"{_several(len(state.decoration.orphans), 'orphan', 'orphans')} will not be exported."


def _several(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"
