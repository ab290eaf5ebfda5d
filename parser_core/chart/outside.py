"""The outside pass, written as back-propagation through the inside pass (Eisner 2016).

The gradient of log Z with respect to a weight, times that weight, is its expected count.
Few symbols have a likely phrase that ends at a given token, so each column is replayed and gone
through for those alone, and only as far back as their phrases reach.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart.cells import CLOSED, REQUIRED, Cells, cell_index
from parser_core.chart.inside import clear_rows, column, split_scale, tag_scale
from parser_core.chart.semirings import inlined, summing_kernel
from parser_core.pcfg import PHRASE_LAST, PHRASE_MORE, START, TAG_LAST, TAG_MORE, Automata, Floats


class Gradients(NamedTuple):
    """The gradients of log Z, each shaped like the array of that name in `Automata` or `Cells`."""

    arc_weight: Floats
    leak: Floats
    other_phrases: Floats
    unary_weight: Floats
    words: Floats
    body: Floats
    phrase: Floats
    rest: Floats  # [token, row], for the current column
    chain_posterior: Floats  # [cell, chain]: not a gradient, but found on the way


class InUse(NamedTuple):
    """Work space that records the symbols for which the current column has been replayed."""

    symbols: NDArray[np.bool_]  # [symbol]
    runs: NDArray[np.int64]  # [run, 2]: neighbouring symbols, as a start and a stop
    is_likely: NDArray[np.bool_]  # [run]: in the current cell

    @classmethod
    def room_for(cls, symbols: int) -> InUse:
        return cls(np.empty(symbols, bool), np.empty((symbols, 2), int), np.empty(symbols, bool))


@summing_kernel
def outside(
    fsa: Automata,
    cells: Cells,
    first: int,
    stop: int,
    floor: float,
    rest: Floats,
    entry: Floats,
    d: Gradients,
    in_use: InUse,
) -> None:
    """Spread back what the caller seeded for span `first`…`stop`, in `d.rest[first]` or `d.body`.

    Leaves `d.rest` zero again. A symbol that is used on a span with a probability of `floor` or
    less passes nothing on.
    """
    length, runs, is_likely = len(cells.words), in_use.runs, in_use.is_likely
    for end in range(stop, first, -1):
        count, in_use.symbols[:] = 0, False
        if end == stop:
            count = _take_up(fsa, cells, first, end, floor, True, rest, entry, d, in_use, count)
        for start in range(first, end):
            cell = cell_index(length, start, end)
            here, states, d_here = rest[start], entry[start], d.rest[start]
            if cells.scale[cell] > -np.inf:
                place, is_open = cells.place[cell], not cells.status[cell] & CLOSED
                for run in range(count):
                    low, high = runs[run, 0], runs[run, 1]
                    is_likely[run] = _share_of_rows(fsa, low, high, here, d_here) > floor
                    if is_likely[run]:
                        _back_to_last_child(fsa, place, low, high, here, states, d_here, d)
                    if cells.status[cell] & REQUIRED:
                        clear_rows(fsa, d_here, low, high)
                if is_open and _dot(cells.phrase[place], d.phrase[place]) > floor:
                    _back_through_unaries(fsa, cells, cell, d)
                    count = _take_up(
                        fsa, cells, start, end, floor, False, rest, entry, d, in_use, count
                    )
                for run in range(count):
                    low, high = runs[run, 0], runs[run, 1]
                    body, d_body = cells.body[cell, low:high], d.body[cell, low:high]
                    if is_likely[run] or _dot(body, d_body) > floor:
                        for symbol in range(low, high):
                            d_here[fsa.bounds[START, symbol]] += d_body[symbol - low]
                        for kind in _opening_kinds(end - start):
                            _back_along_arcs(fsa, kind, low, high, states, d_here, d.arc_weight)
                        _back_to_children(fsa, cells, start, end, low, high, rest, states, d)
            for run in range(count):
                clear_rows(fsa, d_here, runs[run, 0], runs[run, 1])


@summing_kernel
def _take_up(
    fsa: Automata,
    cells: Cells,
    start: int,
    end: int,
    floor: float,
    is_seeded: bool,
    rest: Floats,
    entry: Floats,
    d: Gradients,
    in_use: InUse,
    count: int,
) -> int:
    """Replay the column for the symbols that are newly needed, and return the number of runs.

    A symbol is needed if its body is likelier than `floor` here, or if the caller seeded one of its
    rows.
    """
    cell, symbols, low = cell_index(len(cells.words), start, end), len(in_use.symbols), 0
    body, d_body, d_here, wanted = cells.body[cell], d.body[cell], d.rest[start], 0
    for symbol in range(symbols):
        wanted += body[symbol] * d_body[symbol] > floor
    takes_all = 3 * wanted > symbols  # one long run is then quicker than many short ones
    for symbol in range(symbols + 1):
        is_new = symbol < symbols and not in_use.symbols[symbol]
        if is_new and not (takes_all or body[symbol] * d_body[symbol] > floor):
            is_new = is_seeded and _share_of_rows(fsa, symbol, symbol + 1, d_here, d_here) > 0
        if not is_new:
            if low < symbol:
                column(fsa, cells, start, end, low, symbol, False, rest, entry)
                in_use.symbols[low:symbol], in_use.is_likely[count] = True, False
                in_use.runs[count, 0], in_use.runs[count, 1] = low, symbol
                count += 1
            low = symbol + 1
    return count


@inlined
def _opening_kinds(width: int) -> range:
    """Return the kinds of state that can begin the body of a phrase."""
    return range(TAG_LAST, TAG_LAST + 1) if width == 1 else range(PHRASE_MORE, TAG_MORE + 1)


@inlined
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for at in range(len(first)):
        total += first[at] * second[at]
    return total


@inlined
def _share_of_rows(fsa: Automata, low: int, high: int, here: Floats, d_here: Floats) -> float:
    total = 0.0
    for kind in range(START + 1):
        for row in range(fsa.bounds[kind, low], fsa.bounds[kind, high]):
            total += here[row] * d_here[row]
    return total


@inlined
def _back_to_last_child(
    fsa: Automata,
    place: int,
    low: int,
    high: int,
    here: Floats,
    states: Floats,
    d_here: Floats,
    d: Gradients,
) -> None:
    """Pass the gradient back through the leaks, and on to a phrase that is the last child.

    From here on, `states` is overwritten kind by kind with its own gradient.
    """
    for kind in (PHRASE_MORE, TAG_MORE):
        for row in range(fsa.bounds[kind, low], fsa.bounds[kind, high]):
            d_here[fsa.hub[row]] += fsa.leak[row] * d_here[row]
            d.leak[row] += d_here[row] * here[fsa.hub[row]]
    _back_along_arcs(fsa, PHRASE_LAST, low, high, states, d_here, d.arc_weight)
    d_phrase = d.phrase[place]
    for state in range(fsa.bounds[PHRASE_LAST, low], fsa.bounds[PHRASE_LAST, high]):
        d_phrase[fsa.child[state]] += states[state]


@inlined
def _back_along_arcs(
    fsa: Automata, kind: int, low: int, high: int, states: Floats, d_here: Floats, d_arc: Floats
) -> None:
    for state in range(fsa.bounds[kind, low], fsa.bounds[kind, high]):
        value, total = states[state], 0.0
        if value != 0.0:
            for arc in range(fsa.arc_start[state], fsa.arc_start[state + np.uint32(1)]):
                above = d_here[fsa.arc_source[arc]]
                total += fsa.arc_weight[arc] * above
                d_arc[arc] += above * value
        states[state] = total


@inlined
def _back_through_unaries(fsa: Automata, cells: Cells, cell: int, d: Gradients) -> None:
    body, d_body, d_phrase = cells.body[cell], d.body[cell], d.phrase[cells.place[cell]]
    d_others = d_phrase[len(body) :]
    for label in range(len(fsa.other_phrases)):
        value = cells.phrase[cells.place[cell], label]
        if value != 0.0:
            d_phrase[label] += _dot(fsa.other_phrases[label], d_others)
            d_weights = d.other_phrases[label]
            for other in range(len(d_others)):
                d_weights[other] += value * d_others[other]
    span, posterior = cells.span_weight[cells.span_row[cell]], d.chain_posterior[cell]
    for unary in range(len(cells.unary_top)):
        chain, bottom = cells.unary_chain[unary], cells.unary_bottom[unary]
        above = d_phrase[cells.unary_top[unary]] * span[chain]
        if above != 0.0:
            d.unary_weight[unary] += above * body[bottom]
            d_body[bottom] += above * cells.unary_weight[unary]
            posterior[chain] += above * cells.unary_weight[unary] * body[bottom]


@inlined
def _back_to_children(
    fsa: Automata,
    cells: Cells,
    start: int,
    end: int,
    low: int,
    high: int,
    rest: Floats,
    d_states: Floats,
    d: Gradients,
) -> None:
    length, bounds, child = len(cells.words), fsa.bounds, fsa.child
    scale = cells.scale[cell_index(length, start, end)]
    word, d_word = cells.words[start], d.words[start]
    factor = np.exp(tag_scale(cells, start, end) - scale)
    if end - start == 1:
        for state in range(bounds[TAG_LAST, low], bounds[TAG_LAST, high]):
            d_word[child[state]] += factor * d_states[state]
        return
    after, d_after = rest[start + 1], d.rest[start + 1]
    for state in range(bounds[TAG_MORE, low], bounds[TAG_MORE, high]):
        above = factor * d_states[state]
        d_word[child[state]] += above * after[state]
        d_after[state] += above * word[child[state]]
    for split in range(start + 1, end):
        log_factor = split_scale(cells, start, split, end)
        if log_factor == -np.inf:
            continue
        place, factor = cells.place[cell_index(length, start, split)], np.exp(log_factor - scale)
        left, d_left = cells.phrase[place], d.phrase[place]
        after, d_after = rest[split], d.rest[split]
        for state in range(bounds[PHRASE_MORE, low], bounds[PHRASE_MORE, high]):
            above = factor * d_states[state]
            d_left[child[state]] += above * after[state]
            d_after[state] += above * left[child[state]]
