"""Two trees with their differences marked: as pictures, and as what the review page draws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ippann.updates.pictures import side_by_side
from ippann.web.figures import figure_of, marked_figure
from parser_core.formats import WRITABLE, Entry, Node, descendants, one_line, write
from parser_core.review import Comparison, Difference

_TITLES = {
    "label": "A phrase's label",
    "tag": "A tag",
    "words": "The tokens",
    "brackets": "The brackets",
    "empty": "An empty element",
}


def whole(comparison: Comparison, side: int) -> str:
    """Return one tree for `drawing.html`, with all its differences marked."""
    marked = (node for one in comparison.differences for node in comparison.marked(one, side))
    return marked_figure(comparison.entries[side], dict.fromkeys(marked, ""))


def whole_sides(ours: Sequence[Entry], theirs: Sequence[Entry]) -> list[tuple[str, list[str], str]]:
    """Return the caption and the drawings of each side of a conflict with a file.

    If the two would be drawn alike, each side also has its text, which shows where they differ.
    """
    drawn = side_by_side(ours, theirs, is_conflict=True)
    if drawn[0][1] != drawn[1][1]:
        return [(*side, "") for side in drawn]
    target = next((entry.format for entry in theirs if entry.format in WRITABLE), "ptb")
    texts = ("".join(write(side, target)) for side in (ours, theirs))
    return [(*side, text.strip()) for side, text in zip(drawn, texts, strict=True)]


def differences(comparison: Comparison) -> list[dict[str, Any]]:
    """Describe each difference, with both of its sides as bracket text."""
    return [_described(comparison, one) for one in comparison.differences]


def _described(comparison: Comparison, difference: Difference) -> dict[str, Any]:
    """Name after the brackets whatever differs on a node that they do not show."""
    title = _TITLES[difference.kind]
    sides = [" ".join(map(one_line, comparison.excerpt(difference, side))) for side in (0, 1)]
    if difference.kind in ("label", "tag"):
        (a,), (b,) = difference.sides
        ours, theirs = map(_values, comparison.entries, (a, b))
        names = [name for name in ours | theirs if ours.get(name) != theirs.get(name)]
        if names and a.label + a.suffix == b.label + b.suffix:
            title = f"A {'word' if a.word else 'phrase'}'s {' and '.join(names)}"
        for side, values in enumerate((ours, theirs)):
            said = "; ".join(f"{name}: {values.get(name, 'none')}" for name in names)
            sides[side] = f"{said} {sides[side]}".strip()
    return {"kind": difference.kind, "title": title, "sides": sides}


def _values(entry: Entry, node: Node) -> dict[str, str]:
    phrases = [one for one in descendants(entry.root) if one.children]
    edges = (f"{e.label} of {p.label}" for e in node.edges for p in phrases if p.id == e.parent)
    parents = (phrase.label for phrase in phrases if phrase.name == node.true_parent)
    values = {
        "lemma": node.lemma or "",
        **node.attributes,
        "secondary edges": ", ".join(sorted(edges)),
        "parent across a branch": node.true_parent and next(parents, "the root"),
    }
    return {name: value for name, value in values.items() if value}


def figure(comparison: Comparison, side: int) -> dict[str, Any]:
    """Describe one tree and its side of each difference, for the review page to draw."""
    data, indices = figure_of(comparison.entries[side])
    parts = []
    for one in comparison.differences:
        tops = [indices[node] for node in one.sides[side] if indices[node] >= 0]
        start, end = comparison.span(one, side)
        if own := [data["items"][at] for at in tops]:  # right even where branches cross
            start, end = min(item["start"] for item in own), max(item["end"] for item in own)
        marked = {indices[node] for node in comparison.marked(one, side)} - {-1}
        parts.append(
            {
                "parent": indices[one.parents[side]],
                "tops": tops,
                "marked": sorted(marked),
                "span": {"start": start, "end": end},
            }
        )
    return data | {"differences": parts}
