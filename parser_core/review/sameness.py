"""What a tree says, apart from how its file lays it out and numbers its nodes."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from parser_core.formats import Entry, Node, copy_of, descendants, node_to_json


def same_tree(first: Entry, second: Entry) -> bool:
    """Say whether two entries differ at most in their layout and in the text around them."""
    return first.identifier == second.identifier and same_content(first, second)


def same_content(first: Entry, second: Entry) -> bool:
    """Say the same as `same_tree`, whatever the IDs of the two sentences are."""
    return same_text(first, second) or content(first) == content(second)


def same_text(first: Entry, second: Entry) -> bool:
    """Say whether two trees are known to be written alike. This is far quicker than the rest."""
    return first is second or (bool(first.text) and first.text == second.text)


def is_written_alike(first: Entry, second: Entry) -> bool:
    """Say whether two entries agree even in their nodes' ids and in all that they spell."""

    def said(entry: Entry) -> object:
        return node_to_json(entry.root), entry.comment, entry.id, entry.attributes, entry.spelling

    return said(first) == said(second)


def content(entry: Entry) -> Hashable:
    """Return a value that is equal for entries with the same tree, whatever their IDs."""
    tops = entry.root.children if entry.root.is_wrapper else [entry.root]
    own_id = _id_node(entry.root)
    nodes = [node for top in tops if top is not own_id for node in descendants(top)]
    places = {node.id: at for at, node in enumerate([entry.root, *nodes]) if node.id}
    rows = tuple(
        (
            node.label,
            node.suffix,
            len(node.children) - (own_id in node.children) if node.word is None else node.word,
            node.order,
            node.lemma,
            node.comment,
            node.true_parent,
            frozenset(node.attributes.items()) if node.attributes else None,
            node.edges and _edges(node, places),
        )
        for node in nodes
        if node is not own_id
    )
    remark = entry.root.comment if entry.root.is_wrapper else ""
    return rows, remark, entry.comment, frozenset(entry.attributes.items())


def with_identifier(entry: Entry, identifier: str) -> Entry:
    """Return the entry with another ID, where it has a place for one. Its text is dropped."""
    if identifier == entry.identifier:
        return entry
    root = copy_of(entry.root)
    if (node := _id_node(root)) and identifier:
        node.word = identifier
    elif node:
        root.children.remove(node)
    elif not entry.id:
        return entry
    return replace(entry, root=root, id=entry.id and identifier, text="")


def _edges(node: Node, places: dict[str, int]) -> tuple[tuple[str, int], ...]:
    """Leave out an edge to a node that is not there, which the merge of trees cannot hold."""
    return tuple(sorted((e.label, places[e.parent]) for e in node.edges if e.parent in places))


def _id_node(root: Node) -> Node | None:
    return next((child for child in root.children if child.label == "ID" and child.word), None)
