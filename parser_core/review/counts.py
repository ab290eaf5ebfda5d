"""What two trees of one sentence share, layer by layer, and which labels stand for each other."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

from parser_core.decoration import LAYERS, Layer, Places, flatten, separate
from parser_core.formats import Entry, Node
from parser_core.review.alignment import pair_nodes, shared_gaps, token_spans

SKELETON = "phrases", "tags"
DECORATION = tuple(layer.name for layer in LAYERS if layer.in_agreement)

Tally = dict[str, list[int]]
"""For each label in one sentence: how often the first has it, the second, and both."""
Confusion = tuple[str, str, str]
"""A layer, and the two labels in sorted order. The first is blank where one side has none."""
_Item = tuple[str, Hashable]
"""A label, and where it is."""


class Counts(NamedTuple):
    length: int
    layers: Mapping[str, Tally]
    confusions: list[Confusion]


def count_shared(first: Entry, second: Entry) -> Counts:
    """Count what two trees share. An item with an edge that only its own tokens have cannot agree.

    Each layer counts so that a difference of brackets is not counted again in it.
    """
    first, second = flatten(first), flatten(second)
    gaps = shared_gaps(first.tokens(), second.tokens())
    pairs = _paired(first, second, gaps)
    ours = _items(first, Places(lambda at: gaps.get(at, -1 - at), pairs.get))
    theirs = _items(second, Places(lambda at: at, {at: at for at in pairs.values()}.get))
    (nodes, length), (others, other_length) = (
        (tree.constituents, len(tree.tokens)) for tree, _ in map(separate, (first, second))
    )
    confusions = [
        (SKELETON[nodes[a].is_tag], *_in_order(nodes[a].label, others[b].label))
        for a, b in pairs.items()
        if nodes[a].label != others[b].label
    ]
    for layer in LAYERS:
        if layer.in_agreement:
            confusions += _confusions(layer, ours[layer.name], theirs[layer.name])
    layers = {name: _tally(own, theirs[name]) for name, own in ours.items()}
    return Counts(max(length, other_length), layers, confusions)


def unshared(tally: Tally) -> int:
    return sum(a + b - 2 * both for a, b, both in tally.values())


def _items(entry: Entry, places: Places) -> dict[str, list[_Item]]:
    tree, decoration = separate(entry)
    found: dict[str, list[_Item]] = {name: [] for name in SKELETON}
    for node in tree.constituents:
        found[SKELETON[node.is_tag]].append((node.label, tuple(map(places.gap, node.span))))
    for layer in LAYERS:
        if layer.in_agreement:
            found[layer.name] = list(layer.agreement_items(tree, decoration, places))
    return found


def _paired(first: Entry, second: Entry, gaps: dict[int, int]) -> dict[int, int]:
    """Map the positions of the first's constituents to those of their counterparts."""
    roots = [e.root if e.root.is_wrapper else Node(children=[e.root]) for e in (first, second)]
    ours, theirs = map(token_spans, roots)
    position = {
        node: at
        for spans in (ours, theirs)
        for at, node in enumerate((n for n, (start, end) in spans.items() if start < end), -1)
    }
    pairs = pair_nodes(ours, theirs, gaps).items()
    return {position[a]: position[b] for a, b in pairs if a is not roots[0]}


def _confusions(layer: Layer, ours: list[_Item], theirs: list[_Item]) -> Iterator[Confusion]:
    places: dict[Hashable, tuple[Counter[str], Counter[str]]] = defaultdict(
        lambda: (Counter(), Counter())
    )
    for side, items in enumerate((ours, theirs)):
        for label, place in items:
            places[place][side][label] += 1
    for a, b in places.values():
        own, other = (layer.confused(sorted(only.elements())) for only in (a - b, b - a))
        if a != b and own is not None and other is not None:
            yield layer.name, *_in_order(own, other)


def _in_order(a: str, b: str) -> tuple[str, str]:
    return (a, b) if a <= b else (b, a)


def _tally(first: Iterable[_Item], second: Iterable[_Item]) -> Tally:
    ours, theirs = Counter(first), Counter(second)
    counts: Tally = {}
    for at, items in enumerate((ours, theirs, ours & theirs)):
        for (label, _), times in items.items():
            counts.setdefault(label, [0, 0, 0])[at] += times
    return counts
