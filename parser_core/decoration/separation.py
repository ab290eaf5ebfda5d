"""Taking a file's tree apart into a skeleton and its decoration, and putting it together again."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from parser_core.decoration.crossings import flatten
from parser_core.decoration.layers import LAYERS
from parser_core.decoration.layers.protocol import Columns
from parser_core.decoration.marks import (
    EVERY_LAYER,
    Decoration,
    Empty,
    Mark,
    decoration_of,
    is_note,
)
from parser_core.decoration.suffixes import functions_of
from parser_core.formats import Entry, Node, descendants, node_from_json, node_to_json
from parser_core.trees import Constituent, Tree, check_prefix


def separate(entry: Entry) -> tuple[Tree, Decoration]:
    """Return the skeleton of a continuous tree, and all its decoration."""
    tree, written, empties = _take_apart(entry)
    root = replace(entry.root, children=[]) if entry.root.is_wrapper else Node()
    frame = replace(entry, root=root, text="", originals=(), line=0)
    marks = tuple(map(Mark.of, written))
    return tree, Decoration(marks, frame, entry.root.is_wrapper, tuple(empties))


def join(tree: Tree, decoration: Decoration) -> Entry:
    """Put together what `separate` took apart. Orphans have no place in a file."""
    nodes = [
        mark.node(node.label, tree.tokens[node.start] if node.is_tag else None)
        for node, mark in zip(tree.constituents, decoration.marks, strict=True)
    ]
    root = replace(decoration.frame.root, children=[])
    nodes.append(root)  # so that parent -1 finds it
    for empty in decoration.empties:
        nodes[empty.host].children.append(empty.node)
    starts = {empty.node: empty.token - 0.5 for empty in decoration.empties}
    for at, parent in enumerate(check_prefix(tree.constituents, len(tree.tokens))):
        nodes[parent].children.append(nodes[at])
        starts[nodes[at]] = tree.constituents[at].start
    for host in {empty.host for empty in decoration.empties}:
        nodes[host].children.sort(key=starts.__getitem__)
    bare = not (decoration.wrapped or root.children[1:] or root.children[0].is_wrapper)
    return replace(decoration.frame, root=root.children[0] if bare else root)


def skeleton(entry: Entry) -> Tree:
    """Return an entry's skeleton, with as much of its decoration as a model can learn.

    A tree whose branches cross gives its continuous form, and the crossings as decoration. A tree
    of empty elements alone has no tokens.
    """
    tree, written, empties = _take_apart(flatten(entry))
    decoration = _shared(
        [node.suffix for node in written],
        _columns(written, tree.constituents),
        [(_as_text(one.node), one.token, one.host) for one in empties if not is_note(one.node)],
        _frame(entry.style, entry.format, entry.root_label),
    )
    return Tree(tree.tokens, tree.constituents, tree.functions, decoration)


def learnt_to_json(tree: Tree) -> list[Any]:
    """Return the decoration that `skeleton` kept, as a column of values for each layer."""
    decoration = decoration_of(tree)
    columns = _columns(decoration.marks, tree.constituents)
    empties = [(_as_text(empty.node), empty.token, empty.host) for empty in decoration.empties]
    # The first four are in the places that released versions gave them.
    row = [decoration.suffixes, columns.pop("lemmas", ()), empties, sorted(decoration.frame.style)]
    return [*row, columns] if columns else row


def learnt_from_json(row: list[Any]) -> Decoration:
    suffixes, lemmas, empties, style, *more = row
    return _shared(suffixes, dict(*more, lemmas=lemmas), empties, _frame(frozenset(style)))


def _columns(bearers: Sequence[Mark | Node], nodes: Sequence[Constituent]) -> dict[str, Any]:
    return {name: one for layer in LAYERS for name, one in layer.learnt(bearers, nodes).items()}


def _shared(
    suffixes: Sequence[str],
    columns: Columns,
    empties: Iterable[tuple[str, int, int]],
    frame: Entry,
) -> Decoration:
    """Build a decoration from parts that trees share, since training holds very many trees."""
    marks = list(map(_mark, suffixes))
    for layer in LAYERS if columns else ():
        layer.with_learnt(marks, columns)
    placed = tuple(Empty(_subtree(text), token, host) for text, token, host in empties)
    return Decoration(tuple(marks), frame, empties=placed)


@lru_cache(maxsize=10_000)
def _mark(suffix: str) -> Mark:
    return Mark(suffix, settled=EVERY_LAYER)


def _as_text(subtree: Node) -> str:
    return json.dumps(node_to_json(subtree))


@lru_cache(maxsize=10_000)
def _subtree(text: str) -> Node:
    return node_from_json(json.loads(text))


@lru_cache(maxsize=100)
def _frame(style: frozenset[str], format: str = "", root: str | None = "ROOT") -> Entry:
    """Return what a training tree keeps of its file, from which a model infers its scheme."""
    return Entry(Node("ROOT"), format, style).with_root(root)


def _take_apart(entry: Entry) -> tuple[Tree, list[Node], list[Empty]]:
    assert not entry.discontinuous
    tops = entry.root.children if entry.root.is_wrapper else [entry.root]
    tokens: list[str] = []
    constituents: list[Constituent] = []
    written: list[Node] = []
    empties: list[Empty] = []
    hosts = [-1]
    pending: list[Node | None] = [*reversed(tops)]
    while pending:
        node, here = pending.pop(), len(tokens)
        if node is None:
            at = hosts.pop()
            constituents[at] = Constituent(constituents[at].label, constituents[at].start, here)
        elif node.empty or (node.word is None and not _has_token(node)):
            empties.append(Empty(node, here, hosts[-1]))
        else:
            constituents.append(Constituent(node.label, here, here + 1, True))
            if node.word is None:
                hosts.append(len(written))
                pending += [None, *reversed(node.children)]
            else:
                tokens.append(node.word)
            written.append(node)
    functions = tuple(functions_of(node.suffix) for node in written)
    return Tree(tuple(tokens), tuple(constituents), functions), written, empties


def _has_token(phrase: Node) -> bool:
    if any(child.word is not None and not child.empty for child in phrase.children):
        return True
    return any(node.word is not None and not node.empty for node in descendants(phrase))
