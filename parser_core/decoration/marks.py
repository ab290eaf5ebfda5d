"""`Decoration`, which is all that hangs on a skeleton, and the `Mark` that each node carries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, NamedTuple

from parser_core.formats import (
    BLANK,
    Entry,
    Node,
    SecondaryEdge,
    descendants,
    is_empty,
    node_from_json,
    node_to_json,
    values_from_json,
)
from parser_core.trees import Constituent, Tree

EVERY_LAYER = frozenset({"*"})
"""This is in `Mark.settled` for a node that the annotator has passed, or that a file gave."""

_NOTES = ("ID", "VERSION", "CODE", "COMMENT", "META", "METADATA", "METAWORD", "LB")


class Mark(NamedTuple):
    """The values that one node of the skeleton carries, and which of them are proposals.

    The fields before `settled` are those of the same names in `Node`.
    """

    suffix: str = ""
    lemma: str | None = None
    comment: str = ""
    attributes: Mapping[str, str] = BLANK
    edges: tuple[SecondaryEdge, ...] = ()
    id: str = ""
    spelling: Mapping[str, str] = BLANK
    true_parent: str = ""
    name: str = ""
    settled: frozenset[str] = frozenset()
    """The names of the layers whose values here are the annotator's."""
    confidences: Mapping[str, float] = BLANK
    """For each layer that has made a proposal here, the probability that it is right."""
    gap_settled: bool = False
    """Whether the annotator has passed the gap before the node."""
    end_settled: bool = False
    """Whether the annotator has passed the gap after the node's last child."""
    index_proposed: bool = False

    @classmethod
    def of(cls, node: Node) -> Mark:
        """Return a node's values, all of them settled."""
        return cls(*_values_of(node), EVERY_LAYER)  # type: ignore[call-arg]

    @property
    def values(self) -> tuple[Any, ...]:
        """All that a file would say of the node, without who chose it."""
        return self[: len(_VALUES)]

    def node(self, label: str, word: str | None, empty: bool = False) -> Node:
        return Node(label, word, [], empty, -1, *self.values)

    @property
    def is_passed(self) -> bool:
        return self.settled >= EVERY_LAYER

    def is_settled(self, layer: str) -> bool:
        return self.settled >= EVERY_LAYER or layer in self.settled

    def with_confidence(self, layer: str, confidence: float | None) -> Mark:
        if confidence is not None:
            return self._replace(confidences={**self.confidences, layer: round(confidence, 3)})
        if layer not in self.confidences:
            return self
        return self._replace(confidences={k: p for k, p in self.confidences.items() if k != layer})

    def to_json(self) -> dict[str, Any]:
        named = zip(self._fields, self, _PLAIN, strict=True)
        stored = {name: value for name, value, blank in named if value != blank}
        return stored | {"settled": sorted(self.settled)} if self.settled else stored

    @classmethod
    def from_json(cls, stored: dict[str, Any] | list[Any]) -> Mark:
        values = values_from_json(_named(*stored) if isinstance(stored, list) else stored)
        settled = frozenset(values.get("settled", ()))
        if isinstance(stored, list):  # those releases proposed no attributes
            settled |= {f"attributes {name}" for name in values["attributes"]}
        named: dict[str, Any] = values | {"settled": settled}
        return cls(**named)


_PLAIN = Mark()
_VALUES = Mark._fields[: Mark._fields.index("settled")]
_values_of = attrgetter(*_VALUES)


def _named(
    suffix: str,
    lemma: str | None,
    comment: str,
    extras: dict[str, str] | None,
    settled: bool,
    gap_settled: bool = False,
    end_settled: bool = False,
    confidence: float | None = None,
    completeness: float | None = None,
    index_proposed: bool = False,
) -> dict[str, Any]:
    """Name the fields of a mark that an earlier release stored by position."""
    confidences = {"function_tags": confidence, "empty_elements": completeness}
    return {
        "suffix": suffix,
        "lemma": lemma,
        "comment": comment,
        "extras": extras,
        "settled": EVERY_LAYER if settled else (),
        "confidences": {layer: p for layer, p in confidences.items() if p is not None},
        "gap_settled": gap_settled,
        "end_settled": end_settled,
        "index_proposed": index_proposed,
    }


class Empty(NamedTuple):
    """A subtree with no token in it, which stands before `token` under the phrase at `host`.

    A `host` of -1 is the root.
    """

    node: Node
    token: int
    host: int
    displaced: bool = False
    """Whether the phrase that it stood under has gone."""
    confidence: float | None = None
    """The probability that it is right. It has one only while it is a proposal."""
    link_open: bool = False
    """Whether its link, or its lack of one, is still a proposal."""
    link_confidence: float | None = None
    index_proposed: bool = False
    """Whether the index on its top label is a proposal."""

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


@dataclass(frozen=True, slots=True)
class Decoration:
    """All that hangs on a skeleton: a mark for each constituent, and the empty elements.

    `marks` are in reading order, and `empties` in the order in which they are written. `frame` is
    the entry with nothing under its root, and `wrapped` says whether the file had that root.
    Empty elements, links and lemmas are proposed only if it is `open_to_proposals`.
    """

    marks: tuple[Mark, ...]
    frame: Entry
    wrapped: bool = True
    empties: tuple[Empty, ...] = ()
    orphans: tuple[Orphan, ...] = ()
    open_to_proposals: bool = False
    refusals: tuple[Refusal, ...] = ()

    @property
    def suffixes(self) -> tuple[str, ...]:
        return tuple(mark.suffix for mark in self.marks)

    @property
    def lemmas(self) -> tuple[str | None, ...]:
        """Each constituent's lemma, or nothing at all if no word has one."""
        lemmas = tuple(mark.lemma for mark in self.marks)
        return lemmas if any(lemmas) else ()

    def with_mark(self, at: int, mark: Mark) -> Decoration:
        return replace(self, marks=(*self.marks[:at], mark, *self.marks[at + 1 :]))

    def to_json(self) -> dict[str, Any]:
        return {
            "marks": [mark.to_json() for mark in self.marks],
            "frame": self.frame.to_json(),
            "wrapped": self.wrapped,
            "empties": [(node_to_json(node), *rest) for node, *rest in self.empties],
            "orphans": [(node, mark.to_json()) for node, mark in self.orphans],
            "open_to_proposals": self.open_to_proposals,
            "refusals": self.refusals,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Decoration:
        return cls(
            marks=tuple(Mark.from_json(row) if row else _PLAIN for row in data["marks"]),
            frame=Entry.from_json(data["frame"]),
            wrapped=data["wrapped"],
            empties=tuple(Empty(node_from_json(rows), *rest) for rows, *rest in data["empties"]),
            orphans=tuple(Orphan(Constituent(*n), Mark.from_json(m)) for n, m in data["orphans"]),
            open_to_proposals=data.get("open_to_proposals", False),
            refusals=tuple(Refusal(*row) for row in data.get("refusals", ())),
        )


def decoration_of(tree: Tree) -> Decoration:
    """Return the decoration that a tree was read with. A bare tree has just its function tags."""
    if isinstance(tree.decoration, Decoration):
        return tree.decoration
    suffixes = tree.functions or ("",) * len(tree.constituents)
    marks = tuple(Mark(suffix, settled=EVERY_LAYER) for suffix in suffixes)
    return Decoration(marks, Entry(Node("ROOT")))


def secondary_edges_in(nodes: Sequence[Node | Mark]) -> dict[tuple[int, int], str]:
    """Return the label of each secondary edge, by the positions of its node and its parent."""
    named = {node.id: at for at, node in enumerate(nodes) if node.id}
    edges = ((at, edge) for at, node in enumerate(nodes) for edge in node.edges)
    return {(at, named[edge.parent]): edge.label for at, edge in edges if edge.parent in named}


def is_note(subtree: Node) -> bool:
    """Say whether a subtree with no token is about the text, like an ID, and not its syntax."""
    return any(
        node.label in _NOTES or not (node.children or is_empty(node.label, node.word or "", True))
        for node in descendants(subtree)
    )
