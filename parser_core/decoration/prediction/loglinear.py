"""Log-linear models over hashed features, trained by AdaGrad (Duchi, Hazan and Singer 2011).

A decision picks one of some sites and one of some classes. A class is made of parts, as `-LOC-PRD`
is of `-LOC` and `-PRD`, so that rare classes share what is learnt:

    score(site, class) = Σ over the site's features f and the class's parts p of weights[f + p]
    P(site, class) ∝ exp(score / temperature)
"""

from __future__ import annotations

from array import array
from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.decoration.prediction.table import Table
from parser_core.decoration.prediction.templates import MOST_FEATURES, Numbers

UNIT = 1 / 256
"""Weights are whole multiples of this, so that files hold them exactly."""
MOST_PARTS = 7
EPOCHS = 5
RATE = 0.05
DROPOUT = 0.2
_FEWEST_TO_CALIBRATE = 1000
_TEMPERATURES = (0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.5, 1.75, 2.0, 2.5)

Weights = NDArray[np.int16]
Floats = NDArray[np.float32]
Site = Sequence[int]


class Classes(NamedTuple):
    """The classes to choose among, each made of parts.

    `parts` are offsets among the weights. `members[class]` are places in `parts`, padded with -1.
    """

    parts: Numbers
    members: Numbers

    @classmethod
    def of(cls, parts_by_class: Sequence[Sequence[int]]) -> Classes:
        parts = sorted({part for own in parts_by_class for part in own[:MOST_PARTS]})
        places = {part: place for place, part in enumerate(parts)}
        members = np.full((len(parts_by_class), MOST_PARTS), -1, np.int32)
        for row, own in zip(members, parts_by_class, strict=True):
            row[: len(own)] = [places[part] for part in own[:MOST_PARTS]]
        return cls(np.array(parts, np.int32), members)


class Examples:
    """Decisions with their right answers, packed for the kernels."""

    def __init__(self) -> None:
        self.sites, self.rows, self.count = array("i"), array("i"), 0
        self.classes: list[Classes] = []
        self._numbers: dict[int, int] = {}

    def add(self, tree: int, sites: Sequence[Site], classes: Classes, right: int) -> None:
        """Add a decision. `right` is the index of the answer among all the pairs of a site and a
        class."""
        number = self._numbers.setdefault(id(classes), len(self.classes))
        if number == len(self.classes):
            self.classes.append(classes)
        self.rows.extend((tree, self.count, len(sites), number, right))
        for site in sites:
            self.sites.extend(site)
        self.count += len(sites)


@dataclass(frozen=True, eq=False)
class LogLinear:
    """An immutable log-linear classifier.

    The number of `weights` is a power of two. `seen` counts the decisions that it has learnt.
    """

    templates: Numbers = field(repr=False)
    weights: Weights = field(repr=False)
    temperature: float = 1.0
    seen: int = 0

    @classmethod
    def blank(cls, templates: Numbers, bits: int) -> LogLinear:
        return cls(templates, _zeros(bits))

    def difference(self, base: LogLinear) -> tuple[bytes, bytes]:
        """Return a bit for each weight that differs from the base's, and the values of those."""
        if self.weights is base.weights:
            return b"", b""
        differs = self.weights != base.weights
        bits = np.packbits(differs).tobytes() if differs.any() else b""
        return bits, self.weights[differs].astype("<i2").tobytes()

    def with_difference(self, bits: bytes, values: bytes, described: Any) -> LogLinear:
        """Add what `difference` gave, with the `temperature` and `seen` that are `described`."""
        weights, temperature, seen = (
            self.weights,
            float(described["temperature"]),
            described["seen"],
        )
        if len(bits) not in (0, len(weights) // 8) or not 0.1 <= temperature <= 10:
            raise ValueError
        if bits:
            weights, packed = weights.copy(), np.frombuffer(bits, np.uint8)
            touched = np.flatnonzero(packed != 0)  # after a few trees, only these need unpacking
            places = np.flatnonzero(np.unpackbits(packed[touched]).view(bool))
            weights[8 * touched[places >> 3] + (places & 7)] = np.frombuffer(values, "<i2")
        return LogLinear(self.templates, weights, temperature, checked_count(seen, 0))

    def to_json(self, base: LogLinear) -> dict[str, Any]:
        weights = [b64encode(part).decode() for part in self.difference(base)]
        return {"temperature": self.temperature, "seen": self.seen, "weights": weights}

    def with_json(self, stored: Any) -> LogLinear:
        bits, values = map(b64decode, stored["weights"])
        return self.with_difference(bits, values, stored)

    def probabilities(self, table: Table, sites: Sequence[Site], classes: Classes) -> list[float]:
        """Return the probability of each class at the first site, then at the second, and so on."""
        from parser_core.decoration.prediction.kernels import predict

        found = np.empty(len(sites) * len(classes.members), np.float32)
        predict(
            self.templates,
            table,
            np.array(sites, np.int32),
            self.weights,
            *classes,
            UNIT / self.temperature,
            np.empty((len(sites), MOST_FEATURES), np.int32),
            np.empty(len(classes.parts), np.float32),
            found,
        )
        shares: list[float] = found.tolist()
        return shares

    def learning(self, tables: Sequence[Table], examples: Examples) -> LogLinear:
        """Return a copy that has learnt the examples.

        The more it has already seen, the smaller its steps are, so that it does not forget.
        """
        from parser_core.decoration.prediction.kernels import Packed, epoch, loss

        if not examples.count:
            return self
        rows = np.array(examples.rows, np.int32).reshape(-1, 5)
        packed = Packed(
            self.templates,
            *_joined(tables),
            np.frombuffer(examples.sites, np.int32).reshape(examples.count, -1),
            *_joined([one.parts for one in examples.classes]),
            *_joined([one.members for one in examples.classes]),
        )
        weights = self.weights * np.float32(UNIT)
        squares = np.full(len(weights), min(0.5 + self.seen / len(rows), 3), np.float32)
        most_sites, most_classes = rows[:, 2].max(), np.diff(packed.member_starts).max()
        space = (
            np.empty((most_sites, MOST_FEATURES), np.int32),
            np.empty(np.diff(packed.part_starts).max(), np.float32),
            np.empty(most_sites * most_classes, np.float32),
        )
        random, temperature = np.random.default_rng(self.seen), self.temperature

        def descend(some: Numbers, epochs: int) -> None:
            for _ in range(epochs):
                seed = int(random.integers(2**31))
                epoch(packed, random.permutation(some), weights, squares, seed, *space)

        held_out = rows[:, 0] % 10 == 9
        large = len(rows) >= _FEWEST_TO_CALIBRATE and len(rows) > self.seen / 20 and held_out.any()
        if large:
            descend(rows[~held_out], EPOCHS - 1)
            trial = rows[held_out][:20_000]
            temperature = min(
                _TEMPERATURES, key=lambda one: loss(packed, trial, weights, 1 / one, *space)
            )
            descend(rows[held_out], EPOCHS - 1)
        descend(rows, 1 if large else EPOCHS)
        # Coarser weights lose nothing that can be measured, and make the file far smaller.
        step = 8 if large else 1
        whole = (np.round(weights / np.float32(UNIT * step)) * step).clip(-32000, 32000)
        return LogLinear(self.templates, whole.astype(np.int16), temperature, self.seen + len(rows))


@cache
def _zeros(bits: int) -> Weights:
    return np.zeros(2**bits, np.int16)


def checked_count(value: object, least: int = 1) -> int:
    """Return a count from a model file, or raise a ValueError if it cannot be one."""
    if not (isinstance(value, int) and least <= value < 10**12):
        raise ValueError
    return value


def _joined(arrays: Sequence[Numbers]) -> tuple[Numbers, NDArray[np.int64]]:
    return np.concatenate(arrays), np.cumsum([0, *map(len, arrays)], dtype=np.int64)
