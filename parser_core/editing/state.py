"""A tree in the making."""

from __future__ import annotations

from dataclasses import astuple, dataclass
from typing import Any, NamedTuple

from parser_core.decoration import (
    Decoration,
    Empty,
    flatten,
    join,
    parents_of,
    restore,
    separate,
    true_parents,
)
from parser_core.formats import Entry
from parser_core.trees import (
    Constituent,
    Constraint,
    ConstraintError,
    InputError,
    Lock,
    Pin,
    Tree,
    pin_of,
)

Nodes = tuple[Constituent, ...]


@dataclass(frozen=True)
class State:
    """An immutable tree that is being annotated, with all that the annotator has said of it.

    `nodes` is the whole reading order, of which the first `validated` are the prefix.

    Going back to an earlier node shortens the prefix, so work done beyond it is kept as pins:
    `corrections` are what the annotator asked for, and `held` what they had merely validated.
    `draft` is the imported tree: while there is one, no edit re-parses. Of a tree with crossing
    branches, `nodes` is the continuous form, and `parents` says where each node really hangs.
    """

    tokens: tuple[str, ...]
    nodes: Nodes
    decoration: Decoration
    validated: int = 0
    corrections: tuple[Pin, ...] = ()
    held: Nodes = ()
    locks: tuple[Lock, ...] = ()
    predict: bool = True
    draft: Nodes = ()
    answered: Nodes = ()
    """The nodes about which the annotator has answered a question. They constrain nothing."""

    @classmethod
    def of(cls, entry: Entry) -> State:
        tree, decoration = separate(flatten(entry))
        return cls(tree.tokens, tree.constituents, decoration)

    @property
    def reparses(self) -> bool:
        return self.predict and not self.draft

    @property
    def tree(self) -> Tree:
        return Tree(self.tokens, self.nodes)

    @property
    def entry(self) -> Entry:
        return restore(join(self.tree, self.decoration))

    @property
    def parents(self) -> list[int]:
        """The root is -1."""
        return true_parents(parents_of(self.nodes), self.decoration.marks)

    @property
    def is_discontinuous(self) -> bool:
        return self.parents != parents_of(self.nodes)

    @property
    def prefix(self) -> Nodes:
        return self.nodes[: self.validated]

    @property
    def pins(self) -> tuple[Constraint, ...]:
        return (*self.locks, *self.corrections, *map(pin_of, self.held))

    def to_json(self) -> dict[str, Any]:
        return {
            "tokens": self.tokens,
            "nodes": self.nodes,
            "decoration": self.decoration.to_json(),
            "draft": self.draft,
            "validated": self.validated,
            "corrections": [astuple(pin) for pin in self.corrections],
            "held": self.held,
            "locks": [lock.constituents for lock in self.locks],
            "predict": self.predict,
        } | ({"answered": self.answered} if self.answered else {})

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> State:
        return cls(
            tokens=tuple(data["tokens"]),
            nodes=nodes_from_json(data["nodes"]),
            decoration=Decoration.from_json(data["decoration"]),
            draft=nodes_from_json(data["draft"]),
            validated=data["validated"],
            corrections=tuple(Pin(*row) for row in data["corrections"]),
            held=nodes_from_json(data["held"]),
            locks=tuple(Lock(nodes_from_json(rows)) for rows in data["locks"]),
            predict=data["predict"],
            answered=nodes_from_json(data.get("answered", [])),
        )


class Target(NamedTuple):
    """A node's position, or an empty element's number."""

    at: int
    is_empty: bool = False


class Edit(NamedTuple):
    """The new state, what gave way, and the position of the node that the gesture concerned.

    If it concerned an empty element, `empty` is its number.
    """

    state: State
    focus: int
    notices: tuple[str, ...] = ()
    empty: int | None = None


def node_at(state: State, position: int) -> Constituent:
    if not 0 <= position < len(state.nodes):
        raise ConstraintError(
            f"There is no position {position}: the tree has {len(state.nodes)} constituents."
        )
    return state.nodes[position]


def empty_at(state: State, empty: int) -> Empty:
    empties = state.decoration.empties
    if not 0 <= empty < len(empties):
        raise InputError(f"There is no empty element {empty}: the tree has {len(empties)}.")
    return empties[empty]


def nodes_from_json(rows: list[list[Any]]) -> Nodes:
    return tuple(Constituent(*row) for row in rows)
