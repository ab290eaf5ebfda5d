"""A tree in the making."""

from __future__ import annotations

from dataclasses import astuple, dataclass
from typing import Any

from parser_core.constraints import Constraint, Lock, Pin, pin_of
from parser_core.trees import Constituent

Nodes = tuple[Constituent, ...]


@dataclass(frozen=True)
class State:
    """`nodes` is the whole reading order, of which the first `validated` are the prefix.

    Going back to an earlier node shortens the prefix, so work done beyond it is kept as pins:
    `corrections` are what the annotator asked for, and `held` what they had merely validated.
    """

    nodes: Nodes
    validated: int = 0
    corrections: tuple[Pin, ...] = ()
    held: Nodes = ()
    locks: tuple[Lock, ...] = ()
    predict: bool = True

    @property
    def prefix(self) -> Nodes:
        return self.nodes[: self.validated]

    @property
    def pins(self) -> tuple[Constraint, ...]:
        return (*self.locks, *self.corrections, *map(pin_of, self.held))

    def to_json(self) -> dict[str, Any]:
        return {
            "nodes": self.nodes,
            "validated": self.validated,
            "corrections": [astuple(pin) for pin in self.corrections],
            "held": self.held,
            "locks": [lock.constituents for lock in self.locks],
            "predict": self.predict,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> State:
        return cls(
            nodes=nodes_from_json(data["nodes"]),
            validated=data["validated"],
            corrections=tuple(Pin(*row) for row in data["corrections"]),
            held=nodes_from_json(data["held"]),
            locks=tuple(Lock(nodes_from_json(rows)) for rows in data["locks"]),
            predict=data["predict"],
        )


def nodes_from_json(rows: list[list[Any]]) -> Nodes:
    return tuple(Constituent(*row) for row in rows)
