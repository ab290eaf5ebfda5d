"""Making a discontinuous tree continuous, so that the chart can hold it."""

from __future__ import annotations

from dataclasses import replace

from parser_core.formats.entry import Entry, Node, copy_of, descendants, walk

HEAD_EDGES = ("-HD", "-hd")
"""The edge labels by which TIGER and Alpino mark the head of a phrase."""


def make_continuous(entry: Entry) -> Entry:
    """Return a continuous copy of a discontinuous tree, or a continuous tree itself."""
    if not entry.discontinuous:
        return entry
    return raise_crossing_nodes(replace(entry, root=copy_of(entry.root)))


def raise_crossing_nodes(entry: Entry) -> Entry:
    """Make a discontinuous tree continuous by moving its own nodes.

    Every phrase keeps the unbroken run of its children that has the head, or else the longest.
    The others move up to its parent. First, though, words that hang from the root, as NEGRA's
    punctuation does, move down into the lowest phrase around them, so that they break nothing.
    """
    root = entry.root
    _lower_loose_words(root)
    spans: dict[Node, tuple[int, int]] = {}
    raised: dict[Node, list[Node]] = {}
    for node in [node for node, entering in walk(root) if not entering]:
        if node.word is not None:
            spans[node], node.order = (node.order, node.order + 1), -1
            continue
        children = [*node.children, *(up for c in node.children for up in raised.get(c, ()))]
        runs: list[list[Node]] = []
        for child in sorted(children, key=spans.__getitem__):
            if not runs or spans[runs[-1][-1]][1] != spans[child][0]:
                runs.append([])
            runs[-1].append(child)
        own = set(node.children)
        kept = max(
            runs,
            key=lambda run: (
                any(child.suffix in HEAD_EDGES and child in own for child in run),
                spans[run[-1]][1] - spans[run[0]][0],
            ),
        )
        node.children, spans[node] = kept, (spans[kept[0]][0], spans[kept[-1]][1])
        raised[node] = [child for run in runs if run is not kept for child in run]
    return replace(entry.edited_from(entry), root=root, discontinuous=False)


def _lower_loose_words(root: Node) -> None:
    reach: dict[Node, tuple[int, int]] = {}
    for node in reversed(list(descendants(root))):
        ends = [end for child in node.children for end in reach[child]] or [node.order]
        reach[node] = min(ends), max(ends)
    for word in [child for child in root.children if child.word is not None]:
        host = root
        while around := [c for c in host.children if reach[c][0] < word.order < reach[c][1]]:
            host = min(around, key=lambda child: reach[child][1] - reach[child][0])
        root.children.remove(word)
        host.children.append(word)
