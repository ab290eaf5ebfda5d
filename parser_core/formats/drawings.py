"""Trees as pictures: SVG, and LaTeX for the `forest` package."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice
from xml.sax.saxutils import escape

from parser_core.formats.entry import Entry, Node, descendants, walk
from parser_core.trees import InputError

MAX_TREES_IN_SVG = 1000
_STEP, _GAP, _MARGIN = 40, 14, 16
_CONTROLS = re.compile("[\x00-\x1f\ufffe\uffff]")
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\u00a0": "~"}
)


def write_forest(entries: Iterable[Entry]) -> Iterator[str]:
    for entry in entries:
        parts, depth = ["\\begin{forest}"], 0
        for node, entering in walk(_top(entry)):
            depth += 1 if entering else -1
            if not entering:
                parts.append("]")
                continue
            # Braces keep commas, equals signs and square brackets from being read as syntax.
            parts.append(f"\n{'  ' * depth}[{{{(node.label + node.suffix).translate(_LATEX)}}}")
            if node.word is not None:
                parts.append(f" [{{{node.word.translate(_LATEX)}}}, tier=word]")
        yield "".join(parts) + "\n\\end{forest}\n\n"


def write_svg(entries: Iterable[Entry]) -> Iterator[str]:
    """Write one picture, with each tree below the last."""
    drawings = [_draw(entry) for entry in islice(entries, MAX_TREES_IN_SVG + 1)]
    if len(drawings) > MAX_TREES_IN_SVG:
        raise InputError(
            f"The limit for one SVG picture is {MAX_TREES_IN_SVG:,} trees. Give fewer."
        )
    yield from _sheet(drawings)


def _sheet(drawings: list[tuple[str, int, int]]) -> Iterator[str]:
    width = max((width for _, width, _ in drawings), default=0)
    height = sum(height for _, _, height in drawings)
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" font-family="serif" font-size="15" text-anchor="middle">\n'
        '<rect width="100%" height="100%" fill="white"/>\n'
    )
    baseline = -_MARGIN
    for body, _, own_height in drawings:
        baseline += own_height
        yield f'<g transform="translate(0 {baseline})">\n{body}</g>\n'
    yield "</svg>\n"


def _draw(entry: Entry) -> tuple[str, int, int]:
    """Return a tree's markup, width and height. Its words stand at y = 0."""
    top = _top(entry)
    nodes = list(descendants(top))
    needs = {top: 0.0}  # the widest label on the unary chain down to each node
    for node in nodes:
        needs[node] = max(needs.get(node, 0.0), _width(node.label + node.suffix))
        if len(node.children) == 1:
            needs[node.children[0]] = needs[node]
    leaves = [leaf for leaf in entry.leaves() if leaf in needs]
    widths = [max(needs[leaf], _width(leaf.word or "")) + _GAP for leaf in leaves]
    total = round(sum(widths)) + 2 * _MARGIN
    mirrored = is_right_to_left(entry.tokens())

    places: dict[Node, tuple[int, int]] = {}
    parts, edge = [], float(_MARGIN)
    for leaf, width in zip(leaves, widths, strict=True):
        x = round(total - edge - width / 2 if mirrored else edge + width / 2)
        places[leaf], edge = (x, -30), edge + width
        parts += [_text(x, 0, leaf.word or "", ' font-style="italic"'), _path(f"M{x} -25v10")]
    for node in reversed(nodes):
        if below := [places[child] for child in node.children]:
            left, right = min(below)[0], max(below)[0]
            x, y = places[node] = (left + right) // 2, min(y for _, y in below) - _STEP
            drops = "".join(f"M{across} {y + 15}V{down - 15}" for across, down in below)
            if entry.discontinuous:  # a gap shows that two branches cross and do not meet
                parts.append(f'<path d="{drops}" stroke="white" stroke-width="7"/>\n')
            parts.append(_path(f"M{x} {y + 5}v10M{left} {y + 15}H{right}{drops}"))
    parts += [_text(*places[node], node.label + node.suffix) for node in nodes]
    return "".join(parts), total, 15 + 2 * _MARGIN - places[top][1]


def is_right_to_left(tokens: Iterable[str]) -> bool:
    classes = [unicodedata.bidirectional(character) for token in tokens for character in token]
    return classes.count("R") + classes.count("AL") > classes.count("L")


def _top(entry: Entry) -> Node:
    """Return the node to draw, leaving out the ID and a wrapper around a single tree."""
    root = entry.root
    if not root.is_wrapper:
        return root
    children = [child for child in root.children if child.label != "ID"] or root.children
    return children[0] if len(children) == 1 else Node(root.label or "ROOT", children=children)


def _width(text: str) -> float:
    """Guess the width of a text generously, since the viewer chooses the font."""
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    capitals = sum(character.isupper() or character in "mw" for character in text)
    return 8.5 * len(text) + 7 * wide + 3.5 * capitals


def _text(x: int, y: int, text: str, more: str = "") -> str:
    return f'<text x="{x}" y="{y}"{more}>{escape(_CONTROLS.sub("", text))}</text>\n'


def _path(outline: str) -> str:
    return f'<path d="{outline}" fill="none" stroke="black"/>\n'
