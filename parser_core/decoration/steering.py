"""Recording the decisions that make up a proposed decoration, and overruling some of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

Value = TypeVar("Value", bound=Hashable)


class Point(NamedTuple):
    """Where a layer decides something: on the node at position `at`, or in a gap of that phrase.

    A gap has the `token` that it stands before, and `which` tells its decisions apart.
    """

    layer: str
    at: int
    token: int | None = None
    which: Hashable = None


class Decision(NamedTuple):
    """The value that was taken at a point, and the probability of each that could have been."""

    point: Point
    taken: Hashable
    shares: Mapping[Hashable, float]


@dataclass
class Steering:
    """The values that one proposal must take, and the decisions that it has `made`.

    A forced value is still only a proposal, with the confidence that the model gives it.
    """

    forced: Mapping[Point, Hashable] = field(default_factory=dict)
    made: list[Decision] = field(default_factory=list)

    def decide(self, point: Point, usual: Value, ranked: Iterable[tuple[Value, float]]) -> Value:
        shares: dict[Hashable, float] = dict(ranked)
        taken = self.forced.get(point, usual)
        taken = taken if taken in shares else usual
        self.made.append(Decision(point, taken, shares))
        return taken  # type: ignore[return-value]
