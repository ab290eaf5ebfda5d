"""Two trees with their differences marked: as pictures, and as what the review page draws."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from parser_core.decoration import indices_in, indices_of
from parser_core.formats import Node, descendants, is_right_to_left, marked_svg, one_line
from parser_core.review import Comparison, token_spans

_TITLES = {
    "label": "A phrase's label",
    "tag": "A tag",
    "words": "The tokens",
    "brackets": "The brackets",
    "empty": "An empty element",
}


def whole(comparison: Comparison, side: int, numbered: bool = True) -> str:
    marks = {
        node: str(number) * numbered
        for number, difference in enumerate(comparison.differences, 1)
        for node in comparison.marked(difference, side)
    }
    return marked_svg(comparison.entries[side], marks)


def differences(comparison: Comparison) -> list[dict[str, Any]]:
    """Each side is in brackets."""
    return [
        {
            "kind": one.kind,
            "title": _TITLES[one.kind],
            "sides": [" ".join(map(one_line, comparison.excerpt(one, side))) for side in (0, 1)],
        }
        for one in comparison.differences
    ]


def figure(comparison: Comparison, side: int) -> dict[str, Any]:
    """One tree as the editor's layout takes it. Everything else refers to `items` by position."""
    entry = comparison.entries[side]
    spans = token_spans(entry.root)
    items: list[dict[str, Any]] = []
    positions, bearers = {entry.root: -1}, defaultdict(list)
    pending = [(node, -1) for node in reversed(entry.root.children)]
    while pending:
        node, parent = pending.pop()
        at, (start, end) = len(items), spans[node]
        # An empty element is drawn as one leaf, whatever is inside it.
        inside = list(descendants(node)) if start == end else [node]
        positions |= dict.fromkeys(inside, at)
        items.append(_item(node, inside, start, end) | {"parent": parent, "mother": parent})
        for index in {*(indices_in(node) if start == end else indices_of(node.suffix))}:
            bearers[index].append(at)
        if start < end:
            pending += [(child, at) for child in reversed(node.children)]
    return {
        "tokens": entry.tokens(),
        "right_to_left": is_right_to_left(entry.tokens()),
        "items": items,
        "links": [ends for ends in bearers.values() if ends[1:]],
        "differences": [
            {
                "parent": positions[one.parents[side]],
                "tops": [positions[node] for node in one.sides[side]],
                "marked": sorted({positions[node] for node in comparison.marked(one, side)}),
                "span": dict(zip(("start", "end"), comparison.span(one, side), strict=True)),
            }
            for one in comparison.differences
        ],
    }


def _item(node: Node, inside: list[Node], start: int, end: int) -> dict[str, Any]:
    return {
        "label": node.label,
        "suffix": node.suffix,
        "start": start,
        "end": end,
        "is_tag": start == end or node.word is not None,
        "words": " ".join(one.word for one in inside if one.word) if start == end else "",
        "lemma": node.lemma or "",
    }
