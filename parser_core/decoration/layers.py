"""A file's tree taken apart into a skeleton and its decoration, and put together again."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from parser_core.decoration.suffixes import functions_of
from parser_core.formats import Entry, Node, descendants, node_from_json, node_to_json
from parser_core.trees import Constituent, Tree, check_prefix


class Mark(NamedTuple):
    """What one node carries. Until it is `settled`, its function tags are the parser's proposal."""

    suffix: str = ""
    lemma: str | None = None
    comment: str = ""
    extras: dict[str, str] | None = None
    settled: bool = False


class Empty(NamedTuple):
    """A subtree with no token in it, before `token`, under the phrase at `host` (-1: the root).

    It is `displaced` if the phrase that it stood under has gone.
    """

    node: Node
    token: int
    host: int
    displaced: bool = False


class Orphan(NamedTuple):
    """A mark whose node has gone."""

    node: Constituent
    mark: Mark


@dataclass(frozen=True)
class Decoration:
    """`marks` go with the reading order, and `empties` are in the order they are written.

    `frame` is the entry with nothing under its root; `wrapped` is whether the file had that root.
    """

    marks: tuple[Mark, ...]
    frame: Entry
    wrapped: bool = True
    empties: tuple[Empty, ...] = ()
    orphans: tuple[Orphan, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "marks": self.marks,
            "frame": self.frame.to_json(),
            "wrapped": self.wrapped,
            "empties": [(node_to_json(node), *rest) for node, *rest in self.empties],
            "orphans": self.orphans,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Decoration:
        return cls(
            marks=tuple(Mark(*row) for row in data["marks"]),
            frame=Entry.from_json(data["frame"]),
            wrapped=data["wrapped"],
            empties=tuple(Empty(node_from_json(rows), *rest) for rows, *rest in data["empties"]),
            orphans=tuple(Orphan(Constituent(*n), Mark(*m)) for n, m in data["orphans"]),
        )


def skeleton(entry: Entry) -> Tree:
    """The tokens and the categories over them. A tree of empty elements alone has no tokens."""
    return _take_apart(entry)[0]


def separate(entry: Entry) -> tuple[Tree, Decoration]:
    tree, written, empties = _take_apart(entry)
    marks = tuple(Mark(n.suffix, n.lemma, n.comment, n.extras, settled=True) for n in written)
    root = replace(entry.root, children=[]) if entry.root.is_wrapper else Node()
    frame = replace(entry, root=root, text="", line=0)
    return tree, Decoration(marks, frame, entry.root.is_wrapper, tuple(empties))


def join(tree: Tree, decoration: Decoration) -> Entry:
    """The inverse of `separate`. Orphans have no place in a file."""
    nodes = [
        Node(
            label=node.label,
            word=tree.tokens[node.start] if node.is_tag else None,
            suffix=mark.suffix,
            lemma=mark.lemma,
            comment=mark.comment,
            extras=mark.extras,
        )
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
