"""Trees as the data that the browser lays out and draws, in `frontend/static/editor/drawing`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from django.utils.html import json_script
from django.utils.safestring import SafeString

from parser_core.decoration import indices_in, indices_of
from parser_core.formats import Entry, Node, descendants, is_right_to_left


class Figure(NamedTuple):
    """A tree as the browser takes it, and the index of the item that shows each node."""

    data: dict[str, Any]
    indices: dict[Node, int]


def figure_of(entry: Entry) -> Figure:
    """Describe a tree. An empty element is one item, however deep, and the ID is left out."""
    root, spans = entry.root, _spans(entry)
    items: list[dict[str, Any]] = []
    indices, bearers = {root: -1}, defaultdict(list)
    pending = [(node, -1) for node in reversed(root.children if root.is_wrapper else [root])]
    while pending:
        node, parent = pending.pop()
        at, (start, end) = len(items), spans[node]
        if start == end and node.label == "ID" and parent < 0:
            indices[node] = -1
            continue
        inside = list(descendants(node)) if start == end else [node]
        indices |= dict.fromkeys(inside, at)
        items.append(
            {
                "label": node.label,
                "suffix": node.suffix,
                "start": start,
                "end": end,
                "is_tag": start == end or node.word is not None,
                "words": " ".join(one.word for one in inside if one.word) if start == end else "",
                "lemma": node.lemma or "",
                "features": node.attributes,
                "parent": parent,
                "mother": parent,
            }
        )
        for index in {*(indices_in(node) if start == end else indices_of(node.suffix))}:
            bearers[index].append(at)
        if start < end:
            pending += [(child, at) for child in reversed(node.children)]
    named = {node.id: at for node, at in indices.items() if node.id and at >= 0}
    tokens = entry.tokens()
    data = {
        "tokens": tokens,
        "right_to_left": is_right_to_left(tokens),
        "items": items,
        "links": [ends for ends in bearers.values() if ends[1:]],
        "secondary_edges": [
            {"child": at, "parent": named[edge.parent], "label": edge.label}
            for node, at in indices.items()
            for edge in node.edges
            if edge.parent in named
        ],
    }
    return Figure(data, indices)


def marked_figure(entry: Entry, marks: Mapping[Node, str]) -> SafeString:
    """Return a tree for `drawing.html`, with some nodes marked. A mark may have a short note."""
    data, indices = figure_of(entry)
    marked = {indices[node]: note for node, note in marks.items() if indices.get(node, -1) >= 0}
    return json_script(data | {"marked": marked})


def _spans(entry: Entry) -> dict[Node, tuple[int, int]]:
    """Give each node the tokens from its first to its last. One with no token has an empty span."""
    spans, token = {}, 0
    for leaf in entry.leaves():
        spans[leaf] = token, token + (not leaf.empty)
        token += not leaf.empty
    for node in reversed(list(descendants(entry.root))):
        if node.word is None:
            below = [spans[child] for child in node.children]
            overt = [span for span in below if span[0] < span[1]] or below[:1] or [(0, 0)]
            spans[node] = min(start for start, _ in overt), max(end for _, end in overt)
    return spans
