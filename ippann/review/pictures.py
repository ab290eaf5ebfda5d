"""Trees drawn with their differences marked."""

from __future__ import annotations

from typing import Any

from parser_core.formats import Entry, marked_svg, one_line
from parser_core.review import Comparison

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
    def side_of(number: int, side: int) -> dict[str, str]:
        top, marked = comparison.excerpt(comparison.differences[number], side)
        drawing = marked_svg(Entry(top), dict.fromkeys(marked, "")) if top.children else ""
        return {"text": " ".join(map(one_line, top.children)), "drawing": drawing}

    return [
        {"kind": one.kind, "title": _TITLES[one.kind], "sides": [side_of(at, 0), side_of(at, 1)]}
        for at, one in enumerate(comparison.differences)
    ]
