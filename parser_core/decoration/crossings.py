"""Crossing branches as decoration on a continuous tree, which is all that the chart can hold.

A node that had to leave its parent names that parent under `PARENT`, and the parent bears the name
under `NAME`. Both are among a node's extras, so they follow it through every edit.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from parser_core.formats import Entry, Node, copy_of, descendants, make_continuous, walk

PARENT, NAME, ROOT = ".parent", ".name", "root"
_WAS = ".was"

Extras = dict[str, str] | None


def flatten(entry: Entry) -> Entry:
    """The continuous form, from which `restore` gives the same tree again."""
    if not entry.discontinuous:
        return entry
    nodes = list(descendants(root := copy_of(entry.root)))
    for at, node in enumerate(nodes):
        node.extras = (node.extras or {}) | {_WAS: str(at)}
    true_parent = {child.extra(_WAS): node.extra(_WAS) for node in nodes for child in node.children}
    flat = make_continuous(replace(entry, root=root))
    now = {node.extra(_WAS): node for node in descendants(flat.root)}
    taken = {node.extra(NAME) for node in nodes}
    names = (name for name in map(str, count()) if name not in taken)
    for node in now.values():
        for child in node.children:
            if (parent := now[true_parent[child.extra(_WAS)]]) is node:
                continue
            if parent is flat.root and parent.is_wrapper:
                _set(child, PARENT, ROOT)
            else:
                _set(parent, NAME, parent.extra(NAME) or next(names))
                _set(child, PARENT, parent.extra(NAME))
    for node in now.values():
        node.extras = without(node.extras, _WAS)
    return flat


def restore(entry: Entry) -> Entry:
    """With every node under the parent that it names, where that can still be."""
    if not any(node.extra(PARENT) or node.extra(NAME) for node in descendants(entry.root)):
        return entry
    root = copy_of(entry.root) if entry.root.is_wrapper else Node(children=[copy_of(entry.root)])
    nodes = list(descendants(root))[1:]
    place = {node: at for at, node in enumerate(nodes)} | {root: -1}
    above = {child: place[node] for node in place for child in node.children}
    parents = true_parents([above[node] for node in nodes], [node.extras for node in nodes])
    for node in nodes:
        node.extras = without(node.extras, PARENT, NAME)
    whole = rearranged(replace(entry, root=root), nodes, parents)
    is_bare = not (entry.root.is_wrapper or root.children[1:])
    return replace(whole, root=root.children[0]) if is_bare else whole


def rearranged(entry: Entry, nodes: Sequence[Node], parents: Sequence[int]) -> Entry:
    """The entry's root over these nodes, which it changes. Leaves keep the order of the list.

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


def true_parents(parents: Sequence[int], extras: Sequence[Extras]) -> list[int]:
    """From each node's parent in the continuous form, in pre-order, with -1 for the root."""
    named = {own[NAME]: at for at, own in enumerate(extras) if own and NAME in own} | {ROOT: -1}
    found = [
        named.get(own.get(PARENT, ""), parent) if own else parent
        for parent, own in zip(parents, extras, strict=True)
    ]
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


def without(extras: Extras, *keys: str) -> Extras:
    return {key: value for key, value in (extras or {}).items() if key not in keys} or None


def _set(node: Node, key: str, value: str) -> None:
    node.extras = (node.extras or {}) | {key: value}


def _circles(parents: Sequence[int], start: int) -> bool:
    at = start
    for _ in parents:
        if (at := parents[at]) in (-1, start):
            break
    return at == start
