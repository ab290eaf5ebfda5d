"""Snapshots of a tree, and excerpts of them that show one change before and after."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from parser_core.formats import Entry, Node, SecondaryEdge, descendants

_MOST_WORDS = 3


class Fields(NamedTuple):
    """The fields of a node that a script can change."""

    label: str
    suffix: str
    word: str | None
    lemma: str | None
    empty: bool
    order: int
    children: tuple[Node, ...]
    attributes: Mapping[str, str]
    edges: tuple[SecondaryEdge, ...]


Snapshot = dict[Node, Fields]
"""The state of every node of a tree, in pre-order."""


class Excerpt(NamedTuple):
    """A part of a tree, with the nodes to mark in it. A phrase that the change does not touch is
    folded into a leaf that holds its words."""

    entry: Entry
    marked: list[Node]


def snapshot(root: Node) -> Snapshot:
    return {
        n: Fields(
            n.label,
            n.suffix,
            n.word,
            n.lemma,
            n.empty,
            n.order,
            tuple(n.children),
            n.attributes,
            n.edges,
        )
        for n in descendants(root)
    }


def restore(earlier: Snapshot) -> None:
    for node, fields in earlier.items():
        node.label, node.suffix, node.word, node.lemma, node.empty, node.order = fields[:6]
        node.attributes, node.edges = fields.attributes, fields.edges
        node.children = list(fields.children)


def excerpts(before: Snapshot, after: Snapshot, named: Collection[Node]) -> tuple[Excerpt, Excerpt]:
    """Cut out the part that differs, from both snapshots. The `named` nodes are shown too, and
    are marked if nothing differs."""
    before, after = _showing_lemmas(before, after), _showing_lemmas(after, before)
    before, after = _showing_values(before, after), _showing_values(after, before)
    old, new = parents_in(before), parents_in(after)
    changed = {n for n in before if n not in after or before[n][:3] != after[n][:3]}
    changed |= after.keys() - before.keys()
    moved = {n for n in old if n in new and old[n] is not new[n]}
    # The children of an added or removed node are shown, but do not count as changed.
    changed |= {n for n in moved if old[n] in after and new[n] in before}
    # Where a whole subtree was added or removed, only its top is marked.
    changed -= {n for n in changed if n not in after and n in old and old[n] not in after}
    changed -= {n for n in changed if n not in before and n in new and new[n] not in before}
    changed |= set() if changed else {n for n in named if n in before}
    shown = {*changed, *moved, *named}
    still = _above_all(shown, new)
    tops = [node for node in _above_all(shown, old) if node in (still or after)]
    # The excerpt starts one level above the change, to show where it is, unless that is a wrapper.
    top = tops[tops[0] in changed and bool(tops[1:]) and not tops[1].is_wrapper] if tops else None
    first, second = (_cut(t, top or next(iter(t)), shown, changed) for t in (before, after))
    return first, second


def _showing_lemmas(tree: Snapshot, other: Snapshot) -> Snapshot:
    """Write a word as `word-lemma` where the other snapshot has a different lemma."""
    return tree | {
        node: fields._replace(word=f"{fields.word}-{fields.lemma}")
        for node, fields in tree.items()
        if fields.lemma and other.get(node, fields).lemma != fields.lemma
    }


def _showing_values(tree: Snapshot, other: Snapshot) -> Snapshot:
    """Write after a label those attributes and secondary edges that the other snapshot lacks."""
    shown = dict(tree)
    for node, own in tree.items():
        theirs = other.get(node, own)
        values = [one for name, one in own.attributes.items() if theirs.attributes.get(name) != one]
        values += [f"also {edge.label}" for edge in own.edges if edge not in theirs.edges]
        if values:
            shown[node] = own._replace(suffix=f"{own.suffix}[{'; '.join(values)}]")
    return shown


def parents_in(tree: Snapshot) -> dict[Node, Node]:
    return {child: node for node, fields in tree.items() for child in fields.children}


def _line(node: Node, parents: dict[Node, Node]) -> list[Node]:
    line = [node]
    while line[-1] in parents:
        line.append(parents[line[-1]])
    return line


def _above_all(nodes: Collection[Node], parents: dict[Node, Node]) -> list[Node]:
    """Return the nodes that dominate all of these, from the lowest up."""
    present = {*parents, *parents.values()}
    first, *others = [_line(node, parents) for node in nodes if node in present] or [[]]
    common = set(first).intersection(*others)
    return [node for node in first if node in common]


def _cut(tree: Snapshot, top: Node, shown: Collection[Node], marked: Collection[Node]) -> Excerpt:
    parents = parents_in(tree)
    opened = {above for node in shown if node in tree for above in _line(node, parents)} | {top}
    copies: dict[Node, Node] = {}
    pending = [top]
    for node in pending:
        label, suffix, word, _, _, order, children, *_ = tree[node]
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
