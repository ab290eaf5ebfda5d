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

from parser_core.chart import adagrad_step, brief_kernel, kernel
from parser_core.decoration.prediction.table import Table
from parser_core.decoration.prediction.templates import MOST_FEATURES, Numbers, hash_features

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


class _Packed(NamedTuple):
    """The training data in flat arrays. Each `…_starts` says where a tree or set of classes
    begins."""

    templates: Numbers
    tables: Table
    table_starts: NDArray[np.int64]
    sites: Numbers
    parts: Numbers
    part_starts: NDArray[np.int64]
    members: Numbers
    member_starts: NDArray[np.int64]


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
            weights = weights.copy()
            differs = np.unpackbits(np.frombuffer(bits, np.uint8)).view(bool)
            weights[differs] = np.frombuffer(values, "<i2")
        return LogLinear(self.templates, weights, temperature, checked_count(seen, 0))

    def to_json(self, base: LogLinear) -> dict[str, Any]:
        weights = [b64encode(part).decode() for part in self.difference(base)]
        return {"temperature": self.temperature, "seen": self.seen, "weights": weights}

    def with_json(self, stored: Any) -> LogLinear:
        bits, values = map(b64decode, stored["weights"])
        return self.with_difference(bits, values, stored)

    def probabilities(self, table: Table, sites: Sequence[Site], classes: Classes) -> list[float]:
        """Return the probability of each class at the first site, then at the second, and so on."""
        found = np.empty(len(sites) * len(classes.members), np.float32)
        _predict(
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
        if not examples.count:
            return self
        rows = np.array(examples.rows, np.int32).reshape(-1, 5)
        packed = _Packed(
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
                _epoch(packed, random.permutation(some), weights, squares, seed, *space)

        held_out = rows[:, 0] % 10 == 9
        large = len(rows) >= _FEWEST_TO_CALIBRATE and len(rows) > self.seen / 20 and held_out.any()
        if large:
            descend(rows[~held_out], EPOCHS - 1)
            trial = rows[held_out][:20_000]
            temperature = min(
                _TEMPERATURES, key=lambda one: _loss(packed, trial, weights, 1 / one, *space)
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


@kernel
def _softmax(
    features: Numbers,
    weights: Weights | Floats,
    parts: Numbers,
    members: Numbers,
    scale: float,
    sums: Floats,
    found: Floats,
) -> None:
    mask, count, peak, total = len(weights) - 1, 0, -np.inf, 0.0
    for own in features:
        # Features lie far apart in memory. As the inner loop, they are fetched side by side.
        for place in range(len(parts)):
            summed = np.float32(0)
            for at in range(1, own[0]):
                summed += weights[np.uint32((own[at] + parts[place]) & mask)]
            sums[place] = summed
        for member in members:
            score = 0.0
            for place in member:
                score += sums[place] * scale if place >= 0 else 0.0
            found[count], count, peak = score, count + 1, max(peak, score)
    for at in range(count):
        found[at] = np.exp(found[at] - peak)
        total += found[at]
    for at in range(count):
        found[at] /= total


@brief_kernel
def _predict(
    templates: Numbers,
    table: Table,
    sites: Numbers,
    weights: Weights,
    parts: Numbers,
    members: Numbers,
    scale: float,
    features: Numbers,
    sums: Floats,
    found: Floats,
) -> None:
    for at in range(len(sites)):
        hash_features(templates, table, sites[at], features[at])
    _softmax(features, weights, parts, members, scale, sums, found)


@kernel
def _unpack(packed: _Packed, row: Numbers, features: Numbers) -> tuple[Numbers, Numbers]:
    """Fill in an example's features, and return its classes."""
    tree, first, count, number = row[0], row[1], row[2], row[3]
    table = packed.tables[packed.table_starts[tree] : packed.table_starts[tree + 1]]
    for at in range(count):
        hash_features(packed.templates, table, packed.sites[first + at], features[at])
    parts = packed.parts[packed.part_starts[number] : packed.part_starts[number + 1]]
    return parts, packed.members[packed.member_starts[number] : packed.member_starts[number + 1]]


@kernel
def _loss(
    packed: _Packed,
    rows: Numbers,
    weights: Floats,
    scale: float,
    features: Numbers,
    sums: Floats,
    found: Floats,
) -> float:
    loss = 0.0
    for row in rows:
        parts, members = _unpack(packed, row, features)
        _softmax(features[: row[2]], weights, parts, members, scale, sums, found)
        loss -= np.log(found[row[4]] + 1e-4)  # so that a few slips of annotation do not decide
    return loss


@kernel
def _epoch(
    packed: _Packed,
    rows: Numbers,
    weights: Floats,
    squares: Floats,
    seed: int,
    features: Numbers,
    sums: Floats,
    found: Floats,
) -> None:
    mask = len(weights) - 1
    for row in rows:
        parts, members = _unpack(packed, row, features)
        seed = (seed * 48271 + 11) % 2147483647
        for own in features[: row[2]]:  # dropout, of the same features at every site
            kept = 1
            for at in range(1, own[0]):
                if ((own[at] ^ seed) * 2654435761 >> 12) & 1023 >= DROPOUT * 1024:
                    own[kept], kept = own[at], kept + 1
            own[0] = kept
        _softmax(features[: row[2]], weights, parts, members, 1.0, sums, found)
        found[row[4]] -= 1
        for site in range(row[2]):
            own, sums[: len(parts)] = features[site], 0
            for choice in range(len(members)):
                for place in members[choice]:
                    if place >= 0:
                        sums[place] -= found[site * len(members) + choice]
            for place in range(len(parts)):
                gradient = sums[place]
                if abs(gradient) > 0.02:  # the rest would only fill the table with noise
                    for at in range(1, own[0]):
                        slot = (own[at] + parts[place]) & mask
                        adagrad_step(weights, squares, slot, gradient, RATE)
