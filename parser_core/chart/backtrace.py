"""Reading the best tree off a Viterbi chart.

The chart keeps no back-pointers, which would double its size. Each choice is found again by
replaying the column of the one symbol concerned.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from parser_core.chart.cells import REQUIRED, Cells, cell_index
from parser_core.chart.inside import column, split_scale
from parser_core.chart.semirings import inlined, kernel
from parser_core.pcfg import PHRASE_LAST, PHRASE_MORE, START, TAG_LAST, TAG_MORE, Automata, Floats

# numba turns a variable that is sometimes signed and sometimes unsigned into a float.
_signed: Any = np.int64


@kernel
def backtrace(
    fsa: Automata,
    cells: Cells,
    pending: NDArray[np.int64],
    found: NDArray[np.int64],
    rest: Floats,
    entry: Floats,
) -> int:
    """Meet the goal in `pending[0]`: (symbol, row, start, end, is a body, is replayed).

    Writes (chain or tag class, start, end, is_tag) to `found` in reading order, and returns how
    many, or -1 if there is no way. Both arrays need three rows per token.
    """
    length, symbols = len(cells.words), cells.body.shape[1]
    tags, depth, count = cells.words.shape[1] - fsa.other_tags.shape[1], 1, 0
    while depth:
        goal = pending[depth - 1]
        symbol, row, start, end, is_body = goal[0], goal[1], goal[2], goal[3], goal[4]
        if not goal[5]:
            column(fsa, cells, start, end, symbol, symbol + 1, False, rest, entry)
        state = _best_state(fsa, cells, symbol, row, start, end, is_body, entry[start])
        if state < 0:
            return -1
        child, split = _signed(fsa.child[state]), end
        is_tag = fsa.bounds[TAG_MORE, 0] <= state < fsa.bounds[PHRASE_LAST, 0]
        if state < fsa.bounds[START, 0]:
            split = start + 1 if is_tag else _best_split(cells, child, state, start, end, rest)
            # A child's replay writes only to the tokens it covers, so this column stays good.
            goal[1], goal[2], goal[4], goal[5] = state, split, 0, 1
        else:
            depth -= 1

        if is_tag:
            choice = _member(fsa.other_tags, cells.words[start], child, tags)
        else:
            cell = cell_index(length, start, split)
            top = _member(fsa.other_phrases, cells.phrase[cells.place[cell]], child, symbols)
            unary = _best_unary(cells, cell, top)
            choice, bottom = _signed(cells.unary_chain[unary]), cells.unary_bottom[unary]
            goal = pending[depth]
            goal[0], goal[1], goal[2] = bottom, fsa.bounds[START, bottom], start
            goal[3], goal[4], goal[5] = split, 1, 0
            depth += 1
        node = found[count]
        node[0], node[1], node[2], node[3] = choice, start, split, is_tag
        count += 1
    return count


@inlined
def _best_state(
    fsa: Automata,
    cells: Cells,
    symbol: int,
    row: int,
    start: int,
    end: int,
    is_body: int,
    states: Floats,
) -> int:
    cell = cell_index(len(cells.words), start, end)
    best, choice = -np.inf, -1
    for kind in (PHRASE_MORE, TAG_MORE, TAG_LAST, PHRASE_LAST):
        if kind == PHRASE_LAST:
            allowed = not is_body
        else:
            shared_out = cells.status[cell] & REQUIRED and not is_body
            allowed = not shared_out and (kind == TAG_LAST) == (end - start == 1)
        if not allowed or cells.scale[cell] == -np.inf:
            continue
        for state in range(fsa.bounds[kind, symbol], fsa.bounds[kind, symbol + 1]):
            if states[state] <= best:
                continue
            for arc in range(fsa.arc_start[state], fsa.arc_start[state + 1]):
                score = fsa.arc_weight[arc] + states[state]
                if fsa.arc_source[arc] != row:
                    score += fsa.leak[row] if fsa.arc_source[arc] == fsa.hub[row] else -np.inf
                if score > best:
                    best, choice = score, _signed(state)
    return choice


@inlined
def _best_split(cells: Cells, child: int, state: int, start: int, end: int, rest: Floats) -> int:
    best, choice = -np.inf, -1
    for split in range(start + 1, end):
        if split_scale(cells, start, split, end) > -np.inf:
            left = cells.phrase[cells.place[cell_index(len(cells.words), start, split)], child]
            if left + rest[split, state] > best:
                best, choice = left + rest[split, state], split
    return choice


@inlined
def _member(members: Floats, classes: Floats, child: int, first_catch_all: int) -> int:
    """Return the symbol or tag class that a child class stands for here."""
    if child < first_catch_all:
        return child
    best, choice = -np.inf, -1
    for category in range(len(members)):
        score = members[category, child - first_catch_all] + classes[category]
        if score > best:
            best, choice = score, category
    return choice


@inlined
def _best_unary(cells: Cells, cell: int, top: int) -> int:
    best, choice = -np.inf, -1
    for unary in range(len(cells.unary_top)):
        if cells.unary_top[unary] == top:
            span = cells.span_weight[cells.span_row[cell], cells.unary_chain[unary]]
            score = cells.unary_weight[unary] + span + cells.body[cell, cells.unary_bottom[unary]]
            if score > best:
                best, choice = score, unary
    return choice
