"""The arrays of one sentence's chart. A *cell* is a span; `cell_index` numbers them."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart.semirings import inlined
from parser_core.pcfg import Floats, Indices

CLOSED = 1  # no phrase may have this span
REQUIRED = 2  # some phrase must have it
CROSSED = 4  # not even a run of sisters may have it: it crosses a required span, or is pruned


class Cells(NamedTuple):
    """A sentence's chart, in the semiring of the automata that it is filled with."""

    status: NDArray[np.uint8]  # [cell]
    place: Indices  # [cell]: its row of `phrase` and `lead`. The closed ones share the first
    span_row: Indices  # [cell]: its row of `span_weight`
    span_weight: Floats  # [row, chain]: span scores and pins, for each unary chain of labels
    unary_top: Indices  # [unary]: a chain in one context, from this symbol...
    unary_bottom: Indices  # ...down to this one
    unary_chain: Indices
    unary_weight: Floats
    words: Floats  # [token, tag class]
    tag_states: Indices  # token by token, the TAG_MORE states that its tags can lead to
    first_tag_state: Indices  # [token + 1]
    # The inside scores, each to be multiplied by exp(scale[cell]):
    body: Floats  # [cell, symbol]: over several children, or over one tag
    phrase: Floats  # [place, phrase class]: over anything, span scores included
    lead: Floats  # [place, state]: `phrase` by the state it leads to; no rows if there are too many
    scale: Floats  # [cell]: -inf where the cell is empty


@inlined
def cell_index(length: int, start: int, end: int) -> int:
    return start * length - start * (start - 1) // 2 + end - start - 1


def cell_of(length: int, start: int, end: int) -> int:
    """Return `cell_index` as a Python integer."""
    return int(cell_index(length, start, end))


def cells_of(length: int, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return np.asarray(cell_index(length, starts, ends))  # type: ignore[arg-type]


@lru_cache(maxsize=64)
def cell_spans(length: int) -> tuple[NDArray[np.intp], ...]:
    """Return the start and the end of every cell. The arrays are shared, so do not change them."""
    return np.triu_indices(length + 1, 1)
