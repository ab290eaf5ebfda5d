"""The part of a tree that a change touches, before it and after, small enough to take in."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from parser_core.formats import Entry, Node, descendants

_MOST_WORDS = 3


class Fields(NamedTuple):
    label: str
    suffix: str
    word: str | None
    order: int
    children: tuple[Node, ...]


Snapshot = dict[Node, Fields]
"""All that surgery can change, in pre-order."""


class Excerpt(NamedTuple):
    """A phrase with nothing of interest in it is shown as a leaf over its words."""

    entry: Entry
    marked: list[Node]


def snapshot(root: Node) -> Snapshot:
    return {
        node: Fields(node.label, node.suffix, node.word, node.order, tuple(node.children))
        for node in descendants(root)
    }


def restore(earlier: Snapshot) -> None:
    for node, fields in earlier.items():
        node.label, node.suffix, node.word, node.order = fields[:4]
        node.children = list(fields.children)


def excerpts(before: Snapshot, after: Snapshot, named: Collection[Node]) -> tuple[Excerpt, Excerpt]:
    """`named` are shown too, and are marked if nothing changes."""
    old, new = _parents(before), _parents(after)
    changed = {n for n in before if n not in after or before[n][:3] != after[n][:3]}
    changed |= after.keys() - before.keys()
    moved = {n for n in old if n in new and old[n] is not new[n]}
    # The children of a node that came or went have not moved, though they should be seen.
    changed |= {n for n in moved if old[n] in after and new[n] in before}
    # Of a whole subtree that came or went, the top is enough.
    changed -= {n for n in changed if n not in after and n in old and old[n] not in after}
    changed -= {n for n in changed if n not in before and n in new and new[n] not in before}
    changed |= set() if changed else {n for n in named if n in before}
    shown = {*changed, *moved, *named}
    still = _above_all(shown, new)
    tops = [node for node in _above_all(shown, old) if node in (still or after)]
    # One level more than the change shows where it stands, but a wrapper tells nothing.
    top = tops[tops[0] in changed and bool(tops[1:]) and not tops[1].is_wrapper] if tops else None
    first, second = (_cut(t, top or next(iter(t)), shown, changed) for t in (before, after))
    return first, second


def _parents(tree: Snapshot) -> dict[Node, Node]:
    return {child: node for node, fields in tree.items() for child in fields.children}


def _line(node: Node, parents: dict[Node, Node]) -> list[Node]:
    line = [node]
    while line[-1] in parents:
        line.append(parents[line[-1]])
    return line


def _above_all(nodes: Collection[Node], parents: dict[Node, Node]) -> list[Node]:
    """From the lowest up."""
    present = {*parents, *parents.values()}
    first, *others = [_line(node, parents) for node in nodes if node in present] or [[]]
    common = set(first).intersection(*others)
    return [node for node in first if node in common]


def _cut(tree: Snapshot, top: Node, shown: Collection[Node], marked: Collection[Node]) -> Excerpt:
    parents = _parents(tree)
    opened = {above for node in shown if node in tree for above in _line(node, parents)} | {top}
    copies: dict[Node, Node] = {}
    pending = [top]
    for node in pending:
        label, suffix, word, order, children = tree[node]
        copies[node] = Node(label, word, suffix=suffix, order=order)
        if node is not top:
            copies[parents[node]].children.append(copies[node])
        if node in opened:
            pending += children
        elif children:
            copies[node].word, copies[node].order = _words_under(tree, node)
    crossing = any(copy.order >= 0 for copy in copies.values())
    entry = Entry(copies[top], discontinuous=crossing)
    return Excerpt(entry, [copy for node, copy in copies.items() if node in marked])


def _words_under(tree: Snapshot, top: Node) -> tuple[str, int]:
    leaves, pending = [], [top]
    while pending:
        fields = tree[pending.pop()]
        leaves += [] if fields.word is None else [fields]
        pending += reversed(fields.children)
    leaves.sort(key=lambda leaf: leaf.order)
    words = [leaf.word or "" for leaf in leaves]
    words = words if len(words) <= _MOST_WORDS else [words[0], "…", words[-1]]
    return " ".join(words), leaves[0].order
