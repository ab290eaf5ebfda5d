"""Crossing branches as decoration on a continuous tree, which is all that the chart can hold.

A node that had to leave its parent has that parent's `name` as its `true_parent`. Both values
follow their nodes through every edit.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from parser_core.decoration.marks import Mark
from parser_core.formats import Entry, Node, copy_of, descendants, raise_crossing_nodes, walk

ROOT = "root"
"""The name by which a node says that it hangs from the root."""


def flatten(entry: Entry) -> Entry:
    """Return the continuous form, from which `restore` gives the same tree again."""
    return (
        flatten_in_place(replace(entry, root=copy_of(entry.root))) if entry.discontinuous else entry
    )


def flatten_in_place(entry: Entry) -> Entry:
    """Do as `flatten` does, by moving the entry's own nodes."""
    if not entry.discontinuous:
        return entry
    parents = {child: node for node in descendants(entry.root) for child in node.children}
    flat = raise_crossing_nodes(entry)
    taken = {node.name for node in descendants(flat.root)}
    names = (name for name in map(str, count()) if name not in taken)
    for node in descendants(flat.root):
        for child in node.children:
            if (parent := parents[child]) is node:
                continue
            if parent is flat.root and parent.is_wrapper:
                child.true_parent = ROOT
            else:
                child.true_parent = parent.name = parent.name or next(names)
    return flat


def restore(entry: Entry) -> Entry:
    """Return the tree with every node under the parent that it names, where that is possible."""
    if not any(node.true_parent or node.name for node in descendants(entry.root)):
        return entry
    root = copy_of(entry.root) if entry.root.is_wrapper else Node(children=[copy_of(entry.root)])
    nodes = list(descendants(root))[1:]
    place = {node: at for at, node in enumerate(nodes)} | {root: -1}
    above = {child: place[node] for node in place for child in node.children}
    parents = true_parents([above[node] for node in nodes], nodes)
    for node in nodes:
        node.true_parent = node.name = ""
    whole = rearranged(replace(entry, root=root), nodes, parents)
    is_bare = not (entry.root.is_wrapper or root.children[1:])
    return replace(whole, root=root.children[0]) if is_bare else whole


def rearranged(entry: Entry, nodes: Sequence[Node], parents: Sequence[int]) -> Entry:
    """Hang these nodes from new parents, in place. Leaves keep the order of the list.

    A phrase that is left with no children is dropped.
    """
    everything = [*nodes, entry.root]
    for node in everything:
        node.children = []
    for node, parent in zip(nodes, parents, strict=True):
        everything[parent].children.append(node)
    leaves = [node for node in nodes if node.word is not None]
    first = {leaf: at for at, leaf in enumerate(leaves)}
    for node in [node for node, entering in walk(entry.root) if not entering]:
        node.children = sorted(filter(first.__contains__, node.children), key=first.__getitem__)
        if node.children:
            first[node] = first[node.children[0]]
    if replace(entry, discontinuous=False).leaves() == leaves:
        return entry
    for leaf in leaves:
        leaf.order = first[leaf]
    return replace(entry, discontinuous=True)


def crossings_in(nodes: Sequence[Node | Mark]) -> dict[int, int]:
    """Map the position of each node that names its true parent to the position of that parent."""
    named = {node.name: at for at, node in enumerate(nodes) if node.name} | {ROOT: -1}
    return {
        at: named[node.true_parent] for at, node in enumerate(nodes) if node.true_parent in named
    }


def true_parents(parents: Sequence[int], nodes: Sequence[Node | Mark]) -> list[int]:
    """Return where each node really hangs, given its parent in the continuous form.

    The nodes are in pre-order, and the root is -1.
    """
    moved = crossings_in(nodes)
    found = [moved.get(at, parent) for at, parent in enumerate(parents)]
    if found == parents:
        return found
    while circling := [
        at for at in range(len(found)) if found[at] != parents[at] and _circles(found, at)
    ]:
        found[circling[0]] = parents[circling[0]]
    # A phrase that an edit has put over such nodes alone goes where they go, and keeps them.
    for at in sorted({*parents} - {-1}, reverse=True):
        if at not in found:
            children = [child for child, parent in enumerate(parents) if parent == at]
            found[at] = found[children[0]]
            for child in children:
                found[child] = at if found[child] == found[at] else found[child]
    return found


def _circles(parents: Sequence[int], start: int) -> bool:
    at = start
    for _ in parents:
        if (at := parents[at]) in (-1, start):
            break
    return at == start
