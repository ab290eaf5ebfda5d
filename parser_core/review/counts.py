"""What two trees of one sentence share, layer by layer, and which labels stand for each other."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

from parser_core.decoration import (
    Decoration,
    End,
    function_tags,
    is_note,
    links_of,
    separate,
    with_trace_index,
)
from parser_core.formats import EMPTY_TAG, Entry, Node, descendants, make_continuous
from parser_core.review.alignment import pair_nodes, shared_gaps, token_spans
from parser_core.trees import Tree

SKELETON = "phrases", "tags"
DECORATION = "function_tags", "empty_elements", "links"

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
    """An item with an edge that only its own tokens have cannot agree.

    Function tags count only on nodes over the same words, as in Blaheta and Charniak (2000), and
    an empty element is its labels and its place among the words, as in Johnson (2002). So a
    difference of brackets is not counted again in these layers.
    """
    first, second = make_continuous(first), make_continuous(second)
    (tree, decoration), (other, other_decoration) = separate(first), separate(second)
    gaps = shared_gaps(tree.tokens, other.tokens)
    ours = _items(tree, decoration, gaps)
    theirs = _items(other, other_decoration, {at: at for at in range(len(other.tokens) + 1)})
    ours["function_tags"], theirs["function_tags"], confusions = [], [], []
    for at, (a, b) in enumerate(_paired(first, second, gaps)):
        ours["function_tags"] += [(tag, at) for tag in function_tags(a.suffix)]
        theirs["function_tags"] += [(tag, at) for tag in function_tags(b.suffix)]
        confusions += _confused("phrases" if a.word is None else "tags", [a.label], [b.label])
    for layer, joint in (("function_tags", "-"), ("empty_elements", ", ")):
        places: dict[Hashable, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for side, items in enumerate((ours, theirs)):
            for label, place in items[layer]:
                places[place][side].append(label)
        for labels in places.values():
            confusions += _confused(layer, *labels, joint)
    layers = {layer: _tally(ours[layer], theirs[layer]) for layer in SKELETON + DECORATION}
    return Counts(max(len(tree.tokens), len(other.tokens)), layers, confusions)


def unshared(tally: Tally) -> int:
    return sum(a + b - 2 * both for a, b, both in tally.values())


def _items(tree: Tree, decoration: Decoration, gaps: dict[int, int]) -> dict[str, list[_Item]]:
    def gap(at: int) -> int:
        return gaps.get(at, -1 - at)

    def bearer(end: End) -> Hashable:
        """Without labels, on which the other layers report."""
        if end.is_empty:
            return gap(decoration.empties[end.at].token)
        node = tree.constituents[end.at]
        return gap(node.start), gap(node.end)

    def kind(end: End) -> str:
        if not end.is_empty:
            return "gapping" if end.sign == "=" else "co-indexing"
        holder = [*descendants(decoration.empties[end.at].node)][end.inner]
        words = [node.word for node in descendants(holder) if node.word]
        return with_trace_index(words[-1], None) if words else holder.label

    nodes = [(n.is_tag, (n.label, (gap(n.start), gap(n.end)))) for n in tree.constituents]
    empties = [empty for empty in decoration.empties if not is_note(empty.node)]
    links = links_of(decoration).items()
    return {
        "phrases": [item for is_tag, item in nodes if not is_tag],
        "tags": [item for is_tag, item in nodes if is_tag],
        "empty_elements": [(_name(empty.node), gap(empty.token)) for empty in empties],
        "links": [(kind(end), (bearer(end), bearer(antecedent))) for end, antecedent in links],
    }


def _name(empty: Node) -> str:
    """Like `NP-SBJ *PRO*`, however its file spells it and whatever its indices."""
    parts = []
    for node in descendants(empty):
        if node.label != EMPTY_TAG:
            parts.append("-".join([node.label, *sorted(function_tags(node.suffix))]))
        if node.word:
            parts.append(with_trace_index(node.word, None))
    return " ".join(parts)


def _paired(first: Entry, second: Entry, gaps: dict[int, int]) -> Iterator[tuple[Node, Node]]:
    roots = [e.root if e.root.is_wrapper else Node(children=[e.root]) for e in (first, second)]
    pairs = pair_nodes(token_spans(roots[0]), token_spans(roots[1]), gaps)
    return ((a, b) for a, b in pairs.items() if a is not roots[0])


def _confused(layer: str, ours: list[str], theirs: list[str], joint: str = "") -> list[Confusion]:
    if ours == theirs:
        return []
    a, b = Counter(ours), Counter(theirs)
    low, high = sorted(joint.join(sorted(own.elements())) for own in (a - b, b - a))
    return [(layer, low, high)] if high else []


def _tally(first: Iterable[_Item], second: Iterable[_Item]) -> Tally:
    ours, theirs = Counter(first), Counter(second)
    counts: Tally = {}
    for at, items in enumerate((ours, theirs, ours & theirs)):
        for (label, _), times in items.items():
            counts.setdefault(label, [0, 0, 0])[at] += times
    return counts
