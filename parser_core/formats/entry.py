"""`Entry` and `Node`, which hold a tree and all that any file format can say about it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import Any, NamedTuple

WRAPPERS = ("", "ROOT", "TOP", "VROOT")
MAX_DEPTH = 2000
MAX_NODES = 200_000
IMPLIED = "implied"
"""In the `spelling` of a root, this says that the file had no node for it."""
OWN_FILE = "file"
"""The key in `Entry.spelling` for the name of a file that held this sentence alone."""
LINE_END = "line end"
"""The key in `Entry.spelling` for what followed the tree, where that was not a line feed."""


class _Blank(dict[str, Any]):
    """An empty mapping that can be a default value. `MappingProxyType` cannot be pickled."""

    def __hash__(self) -> int:  # type: ignore[override]
        return 0


BLANK: Mapping[str, Any] = _Blank()


class SecondaryEdge(NamedTuple):
    """An edge from a node to a second parent, which is named by its `Node.id`."""

    label: str
    parent: str


class FileForm(NamedTuple):
    """How a file's text was turned into bytes.

    `ending` is what the last line had in place of a line end, and `declared` is the encoding as
    an XML declaration named it.
    """

    encoding: str = "utf-8"
    has_mark: bool = False
    line_end: str = "\n"
    ending: str | None = None
    declared: str = ""


@dataclass(eq=False, slots=True)
class Node:
    """A phrase over other nodes, or a leaf over a word.

    Copies of a node share its mappings, so a mapping is replaced and never changed in place.
    """

    label: str = ""
    word: str | None = None
    children: list[Node] = field(default_factory=list)
    empty: bool = False  # the word is no token, but a trace, an ID or a code
    order: int = -1  # a leaf's place in the sentence, where the tree is discontinuous
    suffix: str = ""  # function tags and indices, as written after the label: "-SBJ-1"
    lemma: str | None = None
    comment: str = ""
    attributes: Mapping[str, str] = BLANK  # such as `morph`
    edges: tuple[SecondaryEdge, ...] = ()
    id: str = ""  # as the file gave it
    spelling: Mapping[str, str] = BLANK  # how the file wrote something, for that format's writer
    true_parent: str = ""  # in the continuous form of a crossing tree, the `name` of its parent
    name: str = ""  # what such nodes call this phrase

    def keep_spelling(self, part: str, written: str) -> None:
        self.spelling = {**self.spelling, part: written}

    @property
    def is_wrapper(self) -> bool:
        return self.word is None and self.label in WRAPPERS


@dataclass(eq=False, slots=True)
class Entry:
    """One sentence of a file.

    `before` and `after` are what stood around it, in the syntax of its `format`. `text` is the
    tree exactly as written, for as long as it is not edited. After an edit, `originals` may hold
    that text, or those of joined sentences, for the writer to follow. `style` holds the file's
    habits.
    """

    root: Node
    format: str = ""
    style: frozenset[str] = frozenset()
    before: str = ""
    after: str = ""
    text: str = ""
    comment: str = ""
    id: str = ""  # as NEGRA or TIGER-XML gave it; brackets have an `ID` node instead
    attributes: Mapping[str, str] = BLANK  # such as NEGRA's `origin`
    spelling: Mapping[str, str] = BLANK  # what else the file had, for that format's writer
    conllu: str = ""  # the sentence's lines in a CoNLL-U file
    discontinuous: bool = False
    line: int = 0
    originals: tuple[str, ...] = ()
    file_form: FileForm | None = None  # None for UTF-8 with line feeds

    @property
    def identifier(self) -> str:
        """The sentence's ID in its file, from an `ID` node or else from `id`. It may be empty."""
        written = (child.word for child in self.root.children if child.label == "ID")
        return next(written, None) or self.id

    @property
    def root_label(self) -> str | None:
        """The label of the node that the file has around the tree, or None if it has none."""
        if not self.root.is_wrapper or IMPLIED in self.root.spelling:
            return None
        return self.root.label

    def edited_from(self, *olds: Entry) -> Entry:
        """Return the entry, to be written as the smallest change to the texts of these."""
        texts = (text for old in olds for text in ([old.text] if old.text else old.originals))
        return (
            replace(self, text="", originals=originals)
            if (originals := (*dict.fromkeys(texts),))
            else self
        )

    def with_root(self, label: str | None) -> Entry:
        """Return the entry with another `root_label`. Several top nodes always keep a wrapper."""
        tops = self.root.children if self.root.is_wrapper else [self.root]
        if label is None and len(tops) == 1 and not (self.root.comment or tops[0].is_wrapper):
            return replace(self, root=tops[0], text="")
        root = self.root if self.root.is_wrapper else Node(children=tops)
        spelling = {IMPLIED: "yes"} if label is None else BLANK
        return replace(self, root=replace(root, label=label or "", spelling=spelling), text="")

    def leaves(self) -> list[Node]:
        """Return the leaves in the order of the sentence, empty elements included."""
        found = [node for node in descendants(self.root) if node.word is not None]
        return sorted(found, key=lambda leaf: leaf.order) if self.discontinuous else found

    def tokens(self) -> list[str]:
        return [leaf.word or "" for leaf in self.leaves() if not leaf.empty]

    def to_json(self) -> dict[str, Any]:
        data = {name: value for name in _PLAIN_IN_ENTRY if (value := getattr(self, name))}
        return data | {"root": node_to_json(self.root), "style": sorted(self.style)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Entry:
        values: dict[str, Any] = data | {
            "root": node_from_json(data["root"]),
            "style": frozenset(data["style"]),
            "originals": tuple(data.get("originals", ())),
        }
        if "file_form" in values:
            values["file_form"] = FileForm(*values["file_form"])
        if "extras" in values:
            old = _from_extras(values.pop("extras"))
            values |= {name: old[name] for name in ("id", "attributes", "spelling")}
        return cls(**values)

    def keep_spelling(self, part: str, written: str) -> None:
        self.spelling = {**self.spelling, part: written}

    def spelling_without(self, *parts: str) -> dict[str, str]:
        return {part: written for part, written in self.spelling.items() if part not in parts}


_PLAIN_IN_ENTRY = [one.name for one in fields(Entry) if one.name not in ("root", "style", "line")]


def descendants(root: Node) -> Iterator[Node]:
    """Yield the nodes of a subtree in pre-order, beginning with `root` itself."""
    pending = [root]
    while pending:
        yield (node := pending.pop())
        if node.children:
            pending += node.children[::-1]


def walk(root: Node) -> Iterator[tuple[Node, bool]]:
    """Yield each node with True at its opening bracket, and with False at its closing one."""
    pending = [(root, True)]
    while pending:
        node, entering = step = pending.pop()
        yield step
        if entering:
            pending.append((node, False))
            if node.children:
                pending += [(child, True) for child in reversed(node.children)]


_OPTIONAL = {name: getattr(Node(), name) for name in Node.__slots__[3:]}
_optional_of = attrgetter(*_OPTIONAL)
_PLAIN = tuple(_OPTIONAL.values())


def node_to_json(root: Node) -> list[list[Any]]:
    """Return a subtree as rows in pre-order. They are flat, because JSON libraries recurse.

    A row has the label, then the word or the number of children, then any other values by name.
    """
    rows = []
    for node in descendants(root):
        row: list[Any] = [node.label, len(node.children) if node.word is None else node.word]
        if (values := _optional_of(node)) != _PLAIN:
            named = zip(_OPTIONAL, values, _PLAIN, strict=True)
            row.append({name: value for name, value, blank in named if value != blank})
            if node.edges:
                row[2]["edges"] = [list(edge) for edge in node.edges]
        rows.append(row)
    return rows


def node_from_json(rows: list[list[Any]]) -> Node:
    holder = Node()
    waiting = [holder]  # each node once for every child that it still lacks
    for label, content, *more in rows:
        word = content if isinstance(content, str) else None
        node = Node(label, word, **values_from_json(more[0])) if more else Node(label, word)
        waiting.pop().children.append(node)
        if word is None:
            waiting += [node] * content
    return holder.children[0]


def values_from_json(stored: dict[str, Any]) -> dict[str, Any]:
    """Return a node's stored values as the arguments of `Node`, whichever release stored them."""
    if "extras" in stored:
        stored = dict(stored)
        return stored | _from_extras(stored.pop("extras") or {})
    if "edges" in stored:
        return stored | {"edges": tuple(SecondaryEdge(*edge) for edge in stored["edges"])}
    return stored


def _from_extras(extras: dict[str, str]) -> dict[str, Any]:
    """Read the one dictionary of strings in which earlier releases stored several values."""
    rest = dict(extras)
    edges = rest.pop("links", "").split("\t")
    return {
        "id": rest.pop("id", ""),
        "true_parent": rest.pop(".parent", ""),
        "name": rest.pop(".name", ""),
        "edges": tuple(map(SecondaryEdge, edges[::2], edges[1::2])),
        "spelling": {key[1:]: value for key, value in rest.items() if key[0] == "."},
        "attributes": {key: value for key, value in rest.items() if key[0] != "."},
    }


def copy_of(root: Node) -> Node:
    """Return a copy of a subtree, which can be changed without changing the original."""
    holder = Node()
    pending = [(root, holder)]
    while pending:
        node, parent = pending.pop()
        parent.children.append(copy := Node(node.label, node.word, [], *_optional_of(node)))
        pending += [(child, copy) for child in reversed(node.children)]
    return holder.children[0]
