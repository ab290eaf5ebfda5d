"""A tree in the making."""

from __future__ import annotations

from dataclasses import astuple, dataclass
from typing import Any, NamedTuple

from parser_core.decoration import Decoration, join, separate
from parser_core.formats import Entry, make_continuous
from parser_core.trees import Constituent, Constraint, ConstraintError, Lock, Pin, Tree, pin_of

Nodes = tuple[Constituent, ...]


@dataclass(frozen=True)
class State:
    """`nodes` is the whole reading order, of which the first `validated` are the prefix.

    Going back to an earlier node shortens the prefix, so work done beyond it is kept as pins:
    `corrections` are what the annotator asked for, and `held` what they had merely validated.
    `draft` is the imported tree: while there is one, no edit re-parses. `discontinuous` is the
    tree with its crossing branches, which stands in place of `nodes` until it is made continuous.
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
    discontinuous: Entry | None = None

    @classmethod
    def of(cls, entry: Entry) -> State:
        tree, decoration = separate(make_continuous(entry))
        crossing = entry if entry.discontinuous else None
        return cls(tree.tokens, tree.constituents, decoration, discontinuous=crossing)

    @property
    def reparses(self) -> bool:
        return self.predict and not self.draft

    @property
    def tree(self) -> Tree:
        return Tree(self.tokens, self.nodes)

    @property
    def entry(self) -> Entry:
        return self.discontinuous or join(self.tree, self.decoration)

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
            **({"discontinuous": self.discontinuous.to_json()} if self.discontinuous else {}),
        }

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
            discontinuous=Entry.from_json(kept) if (kept := data.get("discontinuous")) else None,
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


def nodes_from_json(rows: list[list[Any]]) -> Nodes:
    return tuple(Constituent(*row) for row in rows)
