"""The outside pass, written as back-propagation through the inside pass (Eisner 2016).

The gradient of log Z with respect to a weight, times that weight, is its expected count.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from parser_core.chart.cells import CLOSED, REQUIRED, Cells, cell_index
from parser_core.chart.inside import column, opening_kinds, split_scale, tag_scale
from parser_core.chart.semirings import inlined, kernel
from parser_core.pcfg import PHRASE_LAST, PHRASE_MORE, START, TAG_LAST, TAG_MORE, Floats, Network


class Gradients(NamedTuple):
    """Of log Z, each shaped as the array of `Network` or `Cells` that it is named for."""

    arc_weight: Floats
    leak: Floats
    other_phrases: Floats
    unary_weight: Floats
    words: Floats
    body: Floats
    phrase: Floats
    rest: Floats  # [token, row], for the column in hand
    chain_posterior: Floats  # [cell, chain]: not a gradient, but found on the way


@kernel
def outside(
    net: Network,
    cells: Cells,
    first: int,
    stop: int,
    floor: float,
    rest: Floats,
    entry: Floats,
    d: Gradients,
) -> None:
    """Spread back what the caller seeded for span `first`…`stop`, in `d.rest[first]` or `d.body`.

    Leaves `d.rest` zero again. A cell that is used with a probability below `floor` passes nothing
    on. Most are, and then a column is replayed only as far back as its longest likely phrase.
    """
    length, symbols, bounds = len(cells.words), cells.body.shape[1], net.bounds
    for end in range(stop, first, -1):
        begin = first
        while end < stop and begin < end and _is_unlikely(cells, d, begin, end, floor):
            begin += 1
        column(net, cells, begin, end, 0, symbols, False, rest, entry)
        for start in range(begin, end):
            cell = cell_index(length, start, end)
            here, states, d_here = rest[start], entry[start], d.rest[start]
            unlikely = floor > 0 and _is_unlikely(cells, d, start, end, floor - _dot(here, d_here))
            if cells.scale[cell] > -np.inf and not unlikely:
                for row in range(bounds[PHRASE_MORE, 0], bounds[START, 0]):
                    d_here[net.hub[row]] += net.leak[row] * d_here[row]
                    d.leak[row] += d_here[row] * here[net.hub[row]]
                # From here on `states` is overwritten, kind by kind, with its own gradient.
                _back_along_arcs(net, PHRASE_LAST, states, d_here, d.arc_weight)
                d_phrase = d.phrase[cell]
                for state in range(bounds[PHRASE_LAST, 0], bounds[PHRASE_LAST, symbols]):
                    d_phrase[net.child[state]] += states[state]
                if cells.status[cell] & REQUIRED:
                    d_here[:] = 0.0
                if not cells.status[cell] & CLOSED:
                    _back_through_unaries(net, cells, cell, d)
                for symbol in range(symbols):
                    d_here[bounds[START, symbol]] += d.body[cell, symbol]
                for kind in opening_kinds(end - start):
                    _back_along_arcs(net, kind, states, d_here, d.arc_weight)
                _back_to_children(net, cells, start, end, rest, states, d)
            d_here[:] = 0.0


@inlined
def _is_unlikely(cells: Cells, d: Gradients, start: int, end: int, floor: float) -> bool:
    cell = cell_index(len(cells.words), start, end)
    if cells.scale[cell] == -np.inf:
        return True
    return _dot(cells.phrase[cell], d.phrase[cell]) + _dot(cells.body[cell], d.body[cell]) < floor


@inlined
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for at in range(len(first)):
        total += first[at] * second[at]
    return total


@inlined
def _back_along_arcs(
    net: Network, kind: int, states: Floats, d_here: Floats, d_arc: Floats
) -> None:
    for state in range(net.bounds[kind, 0], net.bounds[kind, -1]):
        value, total = states[state], 0.0
        if value != 0.0:
            for arc in range(net.arc_start[state], net.arc_start[state + np.uint32(1)]):
                above = d_here[net.arc_source[arc]]
                total += net.arc_weight[arc] * above
                d_arc[arc] += above * value
        states[state] = total


@inlined
def _back_through_unaries(net: Network, cells: Cells, cell: int, d: Gradients) -> None:
    body, d_body, d_phrase = cells.body[cell], d.body[cell], d.phrase[cell]
    d_others = d_phrase[len(body) :]
    for label in range(len(net.other_phrases)):
        value, total = cells.phrase[cell, label], 0.0
        weights, d_weights = net.other_phrases[label], d.other_phrases[label]
        for other in range(len(d_others)):
            total += weights[other] * d_others[other]
            d_weights[other] += value * d_others[other]
        d_phrase[label] += total
    span, posterior = cells.span_weight[cells.span_row[cell]], d.chain_posterior[cell]
    for unary in range(len(cells.unary_top)):
        chain, bottom = cells.unary_chain[unary], cells.unary_bottom[unary]
        above = d_phrase[cells.unary_top[unary]] * span[chain]
        d.unary_weight[unary] += above * body[bottom]
        d_body[bottom] += above * cells.unary_weight[unary]
        posterior[chain] += above * cells.unary_weight[unary] * body[bottom]


@inlined
def _back_to_children(
    net: Network, cells: Cells, start: int, end: int, rest: Floats, d_states: Floats, d: Gradients
) -> None:
    length, bounds, child = len(cells.words), net.bounds, net.child
    scale = cells.scale[cell_index(length, start, end)]
    word, d_word = cells.words[start], d.words[start]
    factor = np.exp(tag_scale(cells, start, end) - scale)
    if end - start == 1:
        for state in range(bounds[TAG_LAST, 0], bounds[TAG_LAST, -1]):
            d_word[child[state]] += factor * d_states[state]
        return
    after, d_after = rest[start + 1], d.rest[start + 1]
    for state in range(bounds[TAG_MORE, 0], bounds[TAG_MORE, -1]):
        above = factor * d_states[state]
        d_word[child[state]] += above * after[state]
        d_after[state] += above * word[child[state]]
    for split in range(start + 1, end):
        factor = np.exp(split_scale(cells, start, split, end) - scale)
        if factor == 0.0:
            continue
        cell = cell_index(length, start, split)
        left, d_left, after, d_after = (
            cells.phrase[cell],
            d.phrase[cell],
            rest[split],
            d.rest[split],
        )
        for state in range(bounds[PHRASE_MORE, 0], bounds[PHRASE_MORE, -1]):
            above = factor * d_states[state]
            d_left[child[state]] += above * after[state]
            d_after[state] += above * left[child[state]]
