"""How the parser did on a project's own sentences, each parsed before it was learnt."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

SHARES = (0.0, 0.5, 1.0)
"""How much of what the network and the re-ranker have learnt may be used. 0 is none of it."""
_HANDICAPS = (4.0, 0.0, 1.0)
"""Each share starts so many corrections behind, so that a sentence or two cannot decide."""
_KEPT = 0.99
"""With each tree the earlier ones count this much less, because documents differ."""
_MOST_POINTS = 100


class Totals(NamedTuple):
    """The corrections that some sentences needed, with the starting model and with learning."""

    trees: int = 0
    start: int = 0
    learnt: int = 0


class Record(NamedTuple):
    """How the frozen and the adapted parts of a model did on the trees before they were learnt.

    `recent` has the corrections that each of `SHARES` would have needed lately.

    `curve` has running totals at even intervals, and then the latest.
    """

    recent: tuple[float, ...] = (0.0,) * len(SHARES)
    curve: tuple[Totals, ...] = ()

    @property
    def share(self) -> float:
        """The share that is in the lead."""
        behind = [sum(pair) for pair in zip(self.recent, _HANDICAPS, strict=True)]
        return SHARES[behind.index(min(behind))]

    @property
    def totals(self) -> Totals:
        return self.curve[-1] if self.curve else Totals()

    @property
    def saving(self) -> float:
        """The share of the starting model's corrections that was saved. It may be negative."""
        return 1 - self.totals.learnt / self.totals.start if self.totals.start else 0.0

    def weighing(self, corrections: Sequence[int]) -> Record:
        """Add the corrections that one sentence needed with each of `SHARES`."""
        pairs = zip(self.recent, corrections, strict=True)
        return self._replace(recent=tuple(_KEPT * before + more for before, more in pairs))

    def counting(self, start: int, learnt: int) -> Record:
        """Add the corrections that one sentence needed with the starting model and the live one."""
        before = self.totals
        latest = Totals(before.trees + 1, before.start + start, before.learnt + learnt)
        interval = 2 ** (latest.trees // _MOST_POINTS).bit_length()
        earlier = (point for point in self.curve if point.trees % interval == 0)
        return self._replace(curve=(*earlier, latest))

    @classmethod
    def from_json(cls, stored: Any) -> Record:
        """`stored` is a record as JSON writes it, or anything empty."""
        if not stored:
            return cls()
        recent, curve = stored
        return cls(tuple(map(float, recent)), tuple(Totals(*point) for point in curve))
