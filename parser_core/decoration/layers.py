"""A file's tree taken apart into a skeleton and its decoration, and put together again."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from sys import intern
from typing import Any, NamedTuple

from parser_core.decoration.suffixes import functions_of, with_index, with_plain_functions
from parser_core.formats import Entry, Node, descendants, is_empty, node_from_json, node_to_json
from parser_core.trees import SPACE, Constituent, PlainDecoration, Tree, check_prefix

_SPACE = re.compile(f"[{SPACE}]")
_NOTES = ("ID", "VERSION", "CODE", "COMMENT", "META", "METADATA", "METAWORD", "LB")


class Mark(NamedTuple):
    """What one node carries.

    Until it is `settled`, its function tags and its lemma are a proposal, which is right with the
    probability `confidence`. Its index is one if `index_proposed`. `gap_settled` says that the
    annotator has passed the gap before the node, and `end_settled` the gap after its last child;
    `completeness` is the probability that those not yet passed lack no empty element.
    """

    suffix: str = ""
    lemma: str | None = None
    comment: str = ""
    extras: dict[str, str] | None = None
    settled: bool = False
    gap_settled: bool = False
    end_settled: bool = False
    confidence: float | None = None
    completeness: float | None = None
    index_proposed: bool = False

    def without_proposals(self) -> Mark:
        suffix = with_index(self.suffix, None) if self.index_proposed else self.suffix
        if not self.settled:
            suffix = with_plain_functions(suffix, "")
        lemma = self.lemma if self.settled else None
        passed = self.gap_settled, self.end_settled
        return Mark(suffix, lemma, self.comment, self.extras, self.settled, *passed)


class Empty(NamedTuple):
    """A subtree with no token in it, before `token`, under the phrase at `host` (-1: the root).

    It is `displaced` if the phrase that it stood under has gone. It has a `confidence` only while
    it is proposed. While `link_open`, its link or the lack of one is a proposal, which is right
    with the probability `link_confidence`. `index_proposed` is about the index on its top label.
    """

    node: Node
    token: int
    host: int
    displaced: bool = False
    confidence: float | None = None
    link_open: bool = False
    link_confidence: float | None = None
    index_proposed: bool = False

    @property
    def proposed(self) -> bool:
        return self.confidence is not None


class Refusal(NamedTuple):
    """A kind of empty element that the annotator has taken away from before a token."""

    token: int
    pattern: str


class Orphan(NamedTuple):
    """A mark whose node has gone."""

    node: Constituent
    mark: Mark


@dataclass(frozen=True)
class Decoration:
    """`marks` go with the reading order, and `empties` are in the order they are written.

    `frame` is the entry with nothing under its root; `wrapped` is whether the file had that root.
    Only if it is `open_to_proposals` does it gain empty elements, links or lemmas by itself.
    """

    marks: tuple[Mark, ...]
    frame: Entry
    wrapped: bool = True
    empties: tuple[Empty, ...] = ()
    orphans: tuple[Orphan, ...] = ()
    open_to_proposals: bool = False
    refusals: tuple[Refusal, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "marks": self.marks,
            "frame": self.frame.to_json(),
            "wrapped": self.wrapped,
            "empties": [(node_to_json(node), *rest) for node, *rest in self.empties],
            "orphans": self.orphans,
            "open_to_proposals": self.open_to_proposals,
            "refusals": self.refusals,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Decoration:
        return cls(
            marks=tuple(Mark(*row) for row in data["marks"]),
            frame=Entry.from_json(data["frame"]),
            wrapped=data["wrapped"],
            empties=tuple(Empty(node_from_json(rows), *rest) for rows, *rest in data["empties"]),
            orphans=tuple(Orphan(Constituent(*n), Mark(*m)) for n, m in data["orphans"]),
            open_to_proposals=data.get("open_to_proposals", False),
            refusals=tuple(Refusal(*row) for row in data.get("refusals", ())),
        )


def skeleton(entry: Entry) -> Tree:
    """The tokens and the categories over them. A tree of empty elements alone has no tokens."""
    tree, written, empties = _take_apart(entry)
    # No bracket could hold a lemma that has a space, so it is neither learnt nor proposed.
    lemmas = tuple(None if _SPACE.search(node.lemma or "") else node.lemma for node in written)
    plain = PlainDecoration(
        tuple(intern(node.suffix) for node in written),
        lemmas if any(lemmas) else (),
        tuple(
            (intern(json.dumps(node_to_json(empty.node))), empty.token, empty.host)
            for empty in empties
            if not is_note(empty.node)
        ),
        _habits(entry.style),
    )
    return replace(tree, decoration=plain)


def decoration_of(tree: Tree) -> Decoration:
    """What `skeleton` kept of it: everything but comments, IDs and other notes."""
    suffixes = tree.functions or ("",) * len(tree.constituents)
    suffixes, lemmas, empties, style = tree.decoration or (suffixes, (), (), ())
    pairs = zip(suffixes, lemmas or (None,) * len(suffixes), strict=True)
    return Decoration(
        tuple(Mark(suffix, lemma, "", None, True) for suffix, lemma in pairs),
        Entry(Node("ROOT"), style=frozenset(style)),
        empties=tuple(Empty(node_from_json(json.loads(one[0])), one[1], one[2]) for one in empties),
    )


def is_note(subtree: Node) -> bool:
    """Whether a subtree with no token is about the text, like an ID, and no part of its syntax."""
    return any(
        node.label in _NOTES or not (node.children or is_empty(node.label, node.word or "", True))
        for node in descendants(subtree)
    )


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


@lru_cache(maxsize=100)
def _habits(style: frozenset[str]) -> tuple[str, ...]:
    return tuple(sorted(style))


def _has_token(phrase: Node) -> bool:
    if any(child.word is not None and not child.empty for child in phrase.children):
        return True
    return any(node.word is not None and not node.empty for node in descendants(phrase))
