"""Which nodes of two trees cover the same words, even where the tokens differ."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher

from parser_core.formats import Node, walk
from parser_core.trees import Span


def token_spans(root: Node) -> dict[Node, Span]:
    """Return the span of each node, in pre-order. An empty element's ends where it starts."""
    spans: dict[Node, Span] = {}
    cursor = 0
    for node, entering in walk(root):
        if entering:
            spans[node] = cursor, cursor
            cursor += node.word is not None and not node.empty
        else:
            spans[node] = spans[node][0], cursor
    return spans


def shared_gaps(first: Sequence[str], second: Sequence[str]) -> dict[int, int]:
    """Map each gap between the first's tokens to its place in the second, if that has it too."""
    gaps = {0: 0}
    for a, b, size in SequenceMatcher(None, first, second, autojunk=False).get_matching_blocks():
        for step in range(size + 1):
            last = next(reversed(gaps))
            # A token that one side lacks joins its neighbour, so that the map stays one to one.
            if last < a + step < len(first) and gaps[last] < b + step < len(second):
                gaps[a + step] = b + step
    return gaps | {len(first): len(second)}


def pair_nodes(
    first: dict[Node, Span], second: dict[Node, Span], gaps: dict[int, int]
) -> dict[Node, Node]:
    """Pair the nodes of two trees that cover the same words.

    In a unary chain, equal labels go first.
    """
    ours, theirs = _chains(first), _chains(second)
    pairs = {next(iter(first)): next(iter(second))}
    for (start, end, is_tag), chain in ours.items():
        other = theirs.get((gaps.get(start, -1), gaps.get(end, -1), is_tag), [])
        own, others = ([node.label for node in nodes] for nodes in (chain, other))
        steps = SequenceMatcher(None, own, others, autojunk=False).get_opcodes()
        for _, a, a_end, b, b_end in steps:
            pairs.update(zip(chain[a:a_end], other[b:b_end], strict=False))
    return pairs


def _chains(spans: dict[Node, Span]) -> dict[tuple[int, int, bool], list[Node]]:
    chains = defaultdict(list)
    for node, (start, end) in list(spans.items())[1:]:
        if start < end:
            chains[start, end, node.word is not None].append(node)
    return chains
