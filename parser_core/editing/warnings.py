"""What an annotator should hear before confirming a tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator

from parser_core.decoration import function_tags, indices_in
from parser_core.editing.linking import node_indices
from parser_core.editing.state import State
from parser_core.formats import Entry, descendants
from parser_core.trees import PLACEHOLDER

PHRASE, TAG, FUNCTION = "phrase", "tag", "function"
_NAMES = {PHRASE: "phrase label", TAG: "tag", FUNCTION: "function tag"}

Label = tuple[str, str]
"""A kind and a name."""


def labels_in(entry: Entry) -> Iterator[Label]:
    for node in descendants(entry.root):
        if not (
            node.empty or (node is entry.root and node.is_wrapper) or node.label == PLACEHOLDER
        ):
            yield PHRASE if node.word is None else TAG, node.label
        if node.suffix:
            yield from ((FUNCTION, tag) for tag in function_tags(node.suffix))


def warnings(state: State, known: Container[Label], entry: Entry | None = None) -> list[str]:
    """List what is amiss in a tree. A caller that has already built its `entry` may pass it."""
    decoration, found = state.decoration, []
    if count := sum(node.label == PLACEHOLDER for node in state.nodes):
        found.append(f"{_several(count, 'node has', 'nodes have')} only the placeholder “?”.")
    used = dict.fromkeys(labels_in(entry or state.entry))
    unknown = [label for label in used if label not in known]
    found += [f"The {_NAMES[kind]} {name} is not in the tag set." for kind, name in unknown]
    found += [f"The index {index} links to nothing." for index in dangling_indices(state)]
    if count := len(decoration.orphans):
        found.append(f"{_several(count, 'orphan', 'orphans')} will not be exported.")
    if count := sum(empty.displaced for empty in decoration.empties):
        found.append(f"{_several(count, 'empty element has', 'empty elements have')} a new parent.")
    return found


def dangling_indices(state: State) -> list[int]:
    on_empties = [index for empty in state.decoration.empties for index in indices_in(empty.node)]
    return [index for index, n in Counter(node_indices(state) + on_empties).items() if n == 1]


def _several(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"
