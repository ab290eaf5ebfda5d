"""A tree as a file has it, in terms that hold everything any of the formats can say."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

WRAPPERS = ("", "ROOT", "TOP", "VROOT")
MAX_DEPTH = 2000
MAX_NODES = 200_000


@dataclass(eq=False, slots=True)
class Node:
    """A phrase over other nodes, or a leaf over a word.

    `extras` holds what only some formats have: `id`; `links`, the secondary edges, as labels and
    ids in turn with tabs between; features such as `morph`; and, under keys that begin with a
    dot, how the file spelt something, which only that format's writer reads.
    """

    label: str = ""
    word: str | None = None
    children: list[Node] = field(default_factory=list)
    suffix: str = ""  # function tags and indices, as written after the label: "-SBJ-1"
    lemma: str | None = None
    empty: bool = False  # the word is no token, but a trace, an ID or a code
    order: int = -1  # a leaf's place in the sentence, where the tree is discontinuous
    comment: str = ""
    extras: dict[str, str] | None = None

    def extra(self, key: str, default: str = "") -> str:
        return self.extras.get(key, default) if self.extras else default

    @property
    def is_wrapper(self) -> bool:
        return self.word is None and self.label in WRAPPERS


@dataclass(eq=False, slots=True)
class Entry:
    """One sentence of a file.

    `before` and `after` are what stood around it, in the syntax of its `format`. `text` is the
    tree exactly as written, for as long as it is not edited. `style` holds the file's habits.
    """

    root: Node
    format: str = ""
    style: frozenset[str] = frozenset()
    before: str = ""
    after: str = ""
    text: str = ""
    comment: str = ""
    extras: dict[str, str] = field(default_factory=dict)
    discontinuous: bool = False
    line: int = 0

    def leaves(self) -> list[Node]:
        """In the order of the sentence, empty elements included."""
        found = [node for node in descendants(self.root) if node.word is not None]
        return sorted(found, key=lambda leaf: leaf.order) if self.discontinuous else found

    def tokens(self) -> list[str]:
        return [leaf.word or "" for leaf in self.leaves() if not leaf.empty]

    def to_json(self) -> dict[str, Any]:
        plain = ("format", "before", "after", "text", "comment", "extras", "discontinuous")
        data = {name: value for name in plain if (value := getattr(self, name))}
        return data | {"root": node_to_json(self.root), "style": sorted(self.style)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Entry:
        entry = cls(**data)
        return replace(entry, root=node_from_json(data["root"]), style=frozenset(data["style"]))


def descendants(root: Node) -> Iterator[Node]:
    """In pre-order, from `root` itself."""
    pending = [root]
    while pending:
        yield (node := pending.pop())
        if node.children:
            pending += node.children[::-1]


def walk(root: Node) -> Iterator[tuple[Node, bool]]:
    """Each node twice: `(node, True)` at its opening bracket, `(node, False)` at its closing."""
    pending = [(root, True)]
    while pending:
        node, entering = step = pending.pop()
        yield step
        if entering:
            pending.append((node, False))
            if node.children:
                pending += [(child, True) for child in reversed(node.children)]


def node_to_json(root: Node) -> list[list[Any]]:
    """Rows in pre-order: the label, the word or the number of children, and anything unusual.

    Flat, because JSON libraries recurse and a tree may be deep.
    """
    rows = []
    for node in descendants(root):
        row: list[Any] = [node.label, len(node.children) if node.word is None else node.word]
        if node.suffix or node.empty or node.comment or node.extras or node.lemma is not None:
            names = ("suffix", "empty", "comment", "extras")
            row.append({name: value for name in names if (value := getattr(node, name))})
            if node.lemma is not None:
                row[2]["lemma"] = node.lemma
        if node.order >= 0:
            row[2:] = [dict(*row[2:], order=node.order)]
        rows.append(row)
    return rows


def node_from_json(rows: list[list[Any]]) -> Node:
    holder = Node()
    waiting = [holder]  # each node once for every child that it still lacks
    for label, content, *more in rows:
        node = Node(label, content if isinstance(content, str) else None, **dict(*more))
        waiting.pop().children.append(node)
        if node.word is None:
            waiting += [node] * content
    return holder.children[0]


def copy_of(root: Node) -> Node:
    return node_from_json(node_to_json(root))
