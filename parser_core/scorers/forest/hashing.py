"""Hash tables for kernels: an array of 64-bit keys, beside any arrays of values.

A key stands for the numbers that were mixed into it. Two keys collide about once in 10¹⁹.
Model files hold keys, so `mixed` may never change.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import SECOND_MULTIPLIER, inlined, kernel, mix

Keys = NDArray[np.uint64]


def empty_keys(entries: int) -> Keys:
    """Make an empty table with ample room for `entries` keys. 0 marks a free slot."""
    return np.zeros(2 << int(entries).bit_length(), np.uint64)


def table_of(keys: Keys) -> tuple[Keys, NDArray[np.int64]]:
    """Return a table of these keys, and the slot of each."""
    table, slots = empty_keys(len(keys)), np.empty(len(keys), np.int64)
    _insert(table, np.array(keys, np.uint64), slots)
    return table, slots


@inlined
def mixed(key: np.uint64, number: int) -> np.uint64:
    return np.uint64(mix(mix(key, number, 32), 0, 29, SECOND_MULTIPLIER) | np.uint64(1 << 63))


@inlined
def key_of(first: int, second: int, third: int) -> np.uint64:
    return mixed(mixed(mixed(np.uint64(1 << 62), first), second), third)


@inlined
def slot_of(table: Keys, key: np.uint64) -> int:
    """Return the key's slot, or else the free slot where it belongs."""
    mask = np.uint64(len(table) - 1)
    slot = key & mask
    while table[slot] != key and table[slot] != 0:
        slot = (slot + np.uint64(1)) & mask
    return np.int64(slot)  # type: ignore[return-value]


@kernel
def _insert(table: Keys, keys: Keys, slots: NDArray[np.int64]) -> None:
    for at in range(len(keys)):
        slots[at] = slot_of(table, keys[at])
        table[slots[at]] = keys[at]
