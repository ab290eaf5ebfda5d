"""From a tree as written to the skeleton that the chart parses, and back again."""

from __future__ import annotations

from dataclasses import dataclass

from parser_core.errors import FormatError
from parser_core.formats.brackets import Node, walk
from parser_core.trees import Constituent, Tree, category, check_prefix, escape, unescape

_WRAPPERS = ("", "ROOT", "TOP")
_EMPTY_TAG = "-NONE-"


@dataclass(frozen=True)
class _Silent:
    """A subtree without overt tokens, standing before `token`, under skeleton node `host`."""

    node: Node
    token: int
    host: int


@dataclass(frozen=True)
class _Layers:
    tree: Tree
    written: list[Node]
    silent: list[_Silent]
    wrapper: str | None


def skeleton(source: Node, name: str = "the tree") -> Tree:
    """The overt tokens and their categories. A tree of empty elements alone has no tokens."""
    return _separate(source, name).tree


def redecorate(source: Node, tree: Tree) -> Node:
    """`tree` with the function tags, indices, empty elements and root of `source` put back.

    A label's suffix returns to the node that kept its span, or else its label and one edge.
    An empty element keeps its place between the words, under its old parent if that remains.
    """
    old = _separate(source, "the tree")
    if old.tree == tree:
        return source
    heirs = _heirs(old.tree, tree)
    nodes = [Node(node.label) for node in tree.constituents]
    words = {
        node.start: written.word
        for node, written in zip(old.tree.constituents, old.written, strict=True)
        if node.is_tag
    }
    for before, after in heirs.items():
        if category(nodes[after].label) == nodes[after].label:
            suffix = old.written[before].label.removeprefix(old.tree.constituents[before].label)
            nodes[after].label += suffix

    root = Node(old.wrapper or "")
    nodes.append(root)  # so that parent -1 finds it
    starts: dict[Node, float] = {}
    parents = check_prefix(tree.constituents, len(tree.tokens))
    for position, node in enumerate(tree.constituents):
        if node.is_tag:
            nodes[position].word = words.get(node.start) or escape(tree.tokens[node.start])
        nodes[parents[position]].children.append(nodes[position])
        starts[nodes[position]] = node.start
    for silent in old.silent:
        host = nodes[_host(silent, heirs, tree)]
        starts[silent.node] = silent.token - 0.5
        host.children.append(silent.node)
        host.children.sort(key=starts.__getitem__)
    return root.children[0] if old.wrapper is None and len(root.children) == 1 else root


def lost_decoration(source: Node, tree: Tree) -> list[tuple[str, Constituent]]:
    """The written labels, with their nodes, whose suffixes have nowhere to go in `tree`."""
    old = _separate(source, "the tree")
    heirs = _heirs(old.tree, tree)
    return [
        (written.label, node)
        for at, (node, written) in enumerate(zip(old.tree.constituents, old.written, strict=True))
        if written.label != node.label and at not in heirs
    ]


def _separate(source: Node, name: str) -> _Layers:
    wrapped = source.label in _WRAPPERS and source.word is None
    root = source if wrapped else Node("", [source])
    overt: set[Node] = set()
    for node, entering in walk(root):
        if not entering and (
            (node.word is not None and node.label != _EMPTY_TAG)
            or not overt.isdisjoint(node.children)
        ):
            overt.add(node)
        elif entering and node is not root and node.word is None and not node.children:
            cause = "these brackets hold no tagged word. Write a word as (TAG word)."
            raise FormatError(cause, name, node.line, node.column)

    tokens: list[str] = []
    constituents: list[Constituent] = []
    written: list[Node] = []
    silent: list[_Silent] = []
    hosts = [-1]
    skipping: Node | None = None
    for node, entering in walk(root):
        if skipping or node is root:
            skipping = None if node is skipping else skipping
        elif node not in overt:
            silent.append(_Silent(node, len(tokens), hosts[-1]))
            skipping = node
        elif entering:
            hosts.append(len(written))
            written.append(node)
            constituents.append(Constituent(node.label, len(tokens), len(tokens) + 1, True))
            if node.word is not None:
                tokens.append(unescape(node.word))
        elif written[at := hosts.pop()].word is None:
            constituents[at] = Constituent(
                category(node.label), constituents[at].start, len(tokens)
            )
    tree = Tree(tuple(tokens), tuple(constituents))
    return _Layers(tree, written, silent, source.label if wrapped else None)


def _heirs(old: Tree, new: Tree) -> dict[int, int]:
    """For each old phrase, the position of the new one that carries on from it."""
    heirs: dict[int, int] = {}
    free = {at: node for at, node in enumerate(new.constituents) if not node.is_tag}
    label, start, end = 0, 1, 2
    for fields in ((label, start, end), (start, end), (label, start), (label, end)):
        for before, node in enumerate(old.constituents):
            if node.is_tag or before in heirs:
                continue
            for after, other in free.items():
                if all(node[field] == other[field] for field in fields):
                    heirs[before] = after
                    del free[after]
                    break
    return heirs


def _host(silent: _Silent, heirs: dict[int, int], tree: Tree) -> int:
    """The old parent's heir if the place is between its children, or the lowest phrase around."""
    lowest = -1
    for position, node in enumerate(tree.constituents):
        if not node.is_tag and node.start < silent.token < node.end:
            lowest = position
    heir = heirs.get(silent.host, -1)
    if heir > lowest and silent.token in tree.constituents[heir].span:
        return heir
    return lowest
