"""Relative frequencies under four ever fuller contexts, interpolated by the Witten-Bell method."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import inlined, kernel
from parser_core.scorers.forest.hashing import Keys, mixed, slot_of

DOUBT = 5.0
"""A context is trusted by count / (count + DOUBT × its number of different outcomes)."""

Context = tuple[int, int, int, int]
"""A context has four levels, and each level's number adds detail to those before it."""


class Events(NamedTuple):
    """A hash table of counts, in which a key is a context, or a context with an outcome."""

    keys: Keys
    counts: NDArray[np.int32]  # [slot, (times, different outcomes)]
    learning: bool


@inlined
def chance(events: Events, context: Context, outcome: int, prior: float) -> float:
    """Return the probability of `outcome` in `context`. While learning, count the event instead."""
    levels = np.int64(context[0]), np.int64(context[1]), np.int64(context[2]), np.int64(context[3])
    return _chance(events, levels, np.int64(outcome), np.float64(prior))  # type: ignore[arg-type]


@kernel
def _chance(events: Events, context: Context, outcome: int, prior: float) -> float:
    keys, counts, key = events.keys, events.counts, np.uint64(1 << 62)
    for level in range(4):
        key = mixed(key, context[level])
        given = slot_of(keys, key)
        if events.learning:
            keys[given] = key
        elif not keys[given]:
            break
        with_outcome = mixed(key, outcome + (1 << 60))
        both = slot_of(keys, with_outcome)
        if events.learning:
            keys[both] = with_outcome
            counts[given, 1] += counts[both, 0] == 0
            counts[given, 0] += 1
            counts[both, 0] += 1
        else:
            doubt = DOUBT * counts[given, 1]
            prior = (counts[both, 0] + doubt * prior) / (counts[given, 0] + doubt)
    return prior
