"""The inside pass. It finds Viterbi scores under `MaxPlus`, and sums under plain `Automata`.

With `rest[i, j, r]` for "children that follow row r and cover tokens i to j exactly":

    entry[i, j, s] = ⊕ₖ phrase[i, k, child(s)] ⊗ rest[k, j, s]     s is not a last child
    entry[i, j, s] = phrase[i, j, child(s)]                        s is a last child
    rest[i, j, r]  = ⊕ₛ weight(r → s) ⊗ entry[i, j, s]
    body[i, j, A]  = rest[i, j, start(A)], leaving out a lone phrase child
    phrase[i, j, A] = ⊕ over unary chains A…B of weight ⊗ span score ⊗ body[i, j, B]

So rules are visited once per cell rather than once per split point (the "hook trick" of Eisner
and Blatz 2007). `rest` and `entry` are needed only within one end position j, a *column*, and
are not kept: whoever needs a column again replays it, for the symbols concerned.
"""

from __future__ import annotations

import numpy as np

from parser_core.chart.cells import CLOSED, CROSSED, REQUIRED, Cells, cell_index
from parser_core.chart.semirings import (
    brief_kernel,
    from_log,
    inlined,
    is_best,
    kernel,
    plus,
    summing_kernel,
    times,
    to_log,
    zero,
)
from parser_core.pcfg import (
    PHRASE_LAST,
    PHRASE_MORE,
    START,
    TAG_LAST,
    TAG_MORE,
    Automata,
    Floats,
    Indices,
)


@kernel
def inside(fsa: Automata, cells: Cells, rest: Floats, entry: Floats) -> None:
    """Fill `cells`. The work space is `rest` [token, row] and `entry` [token, node]."""
    length, symbols = len(cells.words), cells.body.shape[1]
    for token in range(length):
        _catch_all(fsa, fsa.other_tags, cells.words[token])
    for end in range(1, length + 1):
        column(fsa, cells, 0, end, 0, symbols, True, rest, entry)


@brief_kernel
def column(
    fsa: Automata,
    cells: Cells,
    first: int,
    end: int,
    low: int,
    high: int,
    filling: bool,
    rest: Floats,
    entry: Floats,
) -> None:
    """Work out `rest` and `entry` from each token in `first`…`end`, for symbols `low`…`high`."""
    best, length, bounds = is_best(fsa), len(cells.words), fsa.bounds
    for start in range(end - 1, first - 1, -1):
        cell = cell_index(length, start, end)
        here, states = rest[start], entry[start]
        clear_rows(fsa, here, low, high)
        if filling:
            cells.scale[cell] = _provisional_scale(cells, start, end)
        if cells.scale[cell] == -np.inf:
            continue

        if end - start == 1:
            _enter_last_tag(fsa, cells, start, low, high, states)
            _follow_arcs(fsa, cells, start, TAG_LAST, low, high, states, here)
        else:
            _enter_phrases(fsa, cells, start, end, low, high, rest, states)
            _follow_arcs(fsa, cells, start, PHRASE_MORE, low, high, states, here)
            _follow_tags(fsa, cells, start, end, low, high, filling, rest, states)
        if filling:
            _close(fsa, cells, cell, here)

        if cells.status[cell] & REQUIRED:  # sisters may not share out a span that must be a phrase
            clear_rows(fsa, here, low, high)
        phrase = cells.phrase[cells.place[cell]]
        for state in range(bounds[PHRASE_LAST, low], bounds[PHRASE_LAST, high]):
            states[state] = phrase[fsa.child[state]]
        is_open = not cells.status[cell] & CLOSED
        if is_open:
            _follow_arcs(fsa, cells, start, PHRASE_LAST, low, high, states, here)
        for row in range(bounds[PHRASE_MORE, low], bounds[PHRASE_MORE, high]):
            _leak(fsa, here, row)
        if not filling:
            for row in range(bounds[TAG_MORE, low], bounds[TAG_MORE, high]):
                _leak(fsa, here, row)
        elif start:
            for at in range(cells.first_tag_state[start - 1], cells.first_tag_state[start]):
                _leak(fsa, here, cells.tag_states[at])
        if filling and not best:
            _rescale(cells, cell, here)
        if filling and is_open and len(cells.lead):
            lead = cells.lead[cells.place[cell]]
            for state in range(len(lead)):
                lead[state] = phrase[fsa.child[state]]


@brief_kernel
def first_children(
    fsa: Automata,
    cells: Cells,
    start: int,
    end: int,
    is_body: bool,
    target: Indices,
    log_weight: Floats,
    child: Indices,
    rest: Floats,
    scores: Floats,
) -> None:
    """Score the children from `start` to `end`, for each possible first child.

    The log scores go to `scores[width - 1, category]`. `target`, `log_weight` and `child` are the
    `Moves` of the row that the children follow.
    """
    best, length, labels = is_best(fsa), len(cells.words), len(fsa.other_phrases)
    whole_required = cells.status[cell_index(length, start, end)] & REQUIRED and not is_body
    for split in range(start + 1, end + 1):
        out, last = scores[split - start - 1], int(split == end)
        out[:] = -np.inf
        if whole_required and not last:
            continue
        cell = cell_index(length, start, split)
        after = 0.0 if last else cells.scale[cell_index(length, split, end)]
        if after == -np.inf:
            continue
        phrase_allowed = not (last and is_body)
        tag_allowed = split == start + 1 and not (phrase_allowed and cells.status[cell] & REQUIRED)
        # A cell can be empty though its token has a tag, if no rule ends with that tag.
        first = 0 if phrase_allowed and cells.scale[cell] > -np.inf else labels
        for category in range(first, len(out) if tag_allowed else labels):
            if log_weight[last, category] == -np.inf:
                continue
            if category < labels:
                value = cells.phrase[cells.place[cell], child[last, category]]
                score = to_log(best, value) + cells.scale[cell]
            else:
                score = to_log(best, cells.words[start, child[last, category]])
            if not last:
                score += to_log(best, rest[split, target[last, category]]) + after
            out[category] = score + log_weight[last, category]


@inlined
def split_scale(cells: Cells, start: int, split: int, end: int) -> float:
    """Return the log scale of a phrase up to `split`, plus that of its sisters up to `end`."""
    length = len(cells.words)
    left = cell_index(length, start, split)
    if cells.status[left] & CLOSED:
        return -np.inf
    return float(cells.scale[left] + cells.scale[cell_index(length, split, end)])


@inlined
def tag_scale(cells: Cells, start: int, end: int) -> float:
    """Return the log scale of a bare tag at `start`, plus that of its sisters up to `end`."""
    length = len(cells.words)
    if end - start == 1:
        return 0.0
    if cells.status[cell_index(length, start, start + 1)] & REQUIRED:
        return -np.inf
    return float(cells.scale[cell_index(length, start + 1, end)])


@inlined
def _provisional_scale(cells: Cells, start: int, end: int) -> float:
    if cells.status[cell_index(len(cells.words), start, end)] & CROSSED:
        return -np.inf
    scale = tag_scale(cells, start, end)
    for split in range(start + 1, end):
        scale = max(scale, split_scale(cells, start, split, end))
    return scale


@inlined
def clear_rows(fsa: Automata, here: Floats, low: int, high: int) -> None:
    for kind in range(TAG_LAST):
        for row in range(fsa.bounds[kind, low], fsa.bounds[kind, high]):
            here[row] = zero(is_best(fsa))


@inlined
def _leak(fsa: Automata, here: Floats, row: int) -> None:
    best = is_best(fsa)
    here[row] = plus(best, here[row], times(best, fsa.leak[row], here[fsa.hub[row]]))


@inlined
def _enter_last_tag(
    fsa: Automata, cells: Cells, start: int, low: int, high: int, states: Floats
) -> None:
    best, word = is_best(fsa), cells.words[start]
    factor = from_log(best, -cells.scale[cell_index(len(cells.words), start, start + 1)])
    for state in range(fsa.bounds[TAG_LAST, low], fsa.bounds[TAG_LAST, high]):
        states[state] = times(best, factor, word[fsa.child[state]])


@inlined
def _follow_tags(
    fsa: Automata,
    cells: Cells,
    start: int,
    end: int,
    low: int,
    high: int,
    filling: bool,
    rest: Floats,
    states: Floats,
) -> None:
    """Follow the arcs of the tags at `start` that have sisters after them.

    Filling visits only the tags that the token can have, but a replay may be asked about any.
    """
    best, word, after, here = is_best(fsa), cells.words[start], rest[start + 1], rest[start]
    scale = cells.scale[cell_index(len(cells.words), start, end)]
    factor = from_log(best, tag_scale(cells, start, end) - scale)
    if filling:
        for at in range(cells.first_tag_state[start], cells.first_tag_state[start + 1]):
            state = cells.tag_states[at]
            value = times(best, factor, times(best, word[fsa.child[state]], after[state]))
            _follow_arcs_into(fsa, state, value, here)
        return
    for state in range(fsa.bounds[TAG_MORE, low], fsa.bounds[TAG_MORE, high]):
        states[state] = times(best, factor, times(best, word[fsa.child[state]], after[state]))
        _follow_arcs_into(fsa, state, states[state], here)


@inlined
def _enter_phrases(
    fsa: Automata,
    cells: Cells,
    start: int,
    end: int,
    low: int,
    high: int,
    rest: Floats,
    states: Floats,
) -> None:
    """Work out `entry` for the phrases that have sisters after them."""
    best, length, bounds, child = (is_best(fsa), len(cells.words), fsa.bounds, fsa.child)
    scale = cells.scale[cell_index(length, start, end)]
    first, stop = bounds[PHRASE_MORE, low], bounds[PHRASE_MORE, high]
    for state in range(first, stop):
        states[state] = zero(best)
    for split in range(start + 1, end):
        log_factor = split_scale(cells, start, split, end)
        if log_factor == -np.inf:
            continue
        factor = from_log(best, log_factor - scale)
        cell, after = cell_index(length, start, split), rest[split]
        if len(cells.lead):
            left = cells.lead[cells.place[cell]]
            for state in range(first, stop):
                value = times(best, left[state], after[state])
                states[state] = plus(best, states[state], value if best else value * factor)
        else:
            left = cells.phrase[cells.place[cell]]
            for state in range(first, stop):
                value = times(best, left[child[state]], after[state])
                states[state] = plus(best, states[state], value if best else value * factor)


@inlined
def _follow_arcs(
    fsa: Automata,
    cells: Cells,
    start: int,
    kind: int,
    low: int,
    high: int,
    states: Floats,
    here: Floats,
) -> None:
    best, first, stop = is_best(fsa), fsa.bounds[kind, low], fsa.bounds[kind, high]
    is_for_all = high - low == cells.body.shape[1]
    if kind in (PHRASE_MORE, PHRASE_LAST) and is_for_all and _is_dense(fsa, states[first:stop]):
        starts = fsa.sweep_start[int(kind == PHRASE_LAST)]
        for group in range(len(starts) - 1 if start else 1):
            if group == 0 or cells.words[start - 1, group - 1] != zero(best):
                for arc in range(starts[group], starts[group + 1]):
                    row, value = fsa.sweep_source[arc], states[fsa.sweep_target[arc]]
                    here[row] = plus(best, here[row], times(best, fsa.sweep_weight[arc], value))
        return
    for state in range(first, stop):
        _follow_arcs_into(fsa, state, states[state], here)


@inlined
def _follow_arcs_into(fsa: Automata, state: int, value: float, here: Floats) -> None:
    best = is_best(fsa)
    if value != zero(best):
        for arc in range(fsa.arc_start[state], fsa.arc_start[state + np.uint32(1)]):
            row = fsa.arc_source[arc]
            here[row] = plus(best, here[row], times(best, fsa.arc_weight[arc], value))


@inlined
def _is_dense(fsa: Automata, states: Floats) -> bool:
    """Say whether most states are alive. If few are, it is quicker to follow only their arcs."""
    alive = 0
    for at in range(len(states)):
        alive += states[at] != zero(is_best(fsa))
    return 2 * alive > len(states)


@inlined
def _close(fsa: Automata, cells: Cells, cell: int, here: Floats) -> None:
    """Finish the cell's phrases: bodies, the unary chains above them, then the catch-alls."""
    best, body, phrase = is_best(fsa), cells.body[cell], cells.phrase[cells.place[cell]]
    starts = here[fsa.bounds[START, 0] :]
    for symbol in range(len(body)):
        body[symbol] = starts[symbol]
    phrase[:] = zero(best)
    if cells.status[cell] & CLOSED:
        return
    span = cells.span_weight[cells.span_row[cell]]
    for unary in range(len(cells.unary_top)):
        weight = times(best, cells.unary_weight[unary], span[cells.unary_chain[unary]])
        top, below = cells.unary_top[unary], body[cells.unary_bottom[unary]]
        phrase[top] = plus(best, phrase[top], times(best, weight, below))
    _catch_all(fsa, fsa.other_phrases, phrase)


@inlined
def _catch_all(fsa: Automata, members: Floats, classes: Floats) -> None:
    """Work out the catch-all classes at the end of `classes` from the categories at its start."""
    best = is_best(fsa)
    others = classes[len(classes) - members.shape[1] :]
    others[:] = zero(best)
    for category in range(len(members)):
        value, weights = classes[category], members[category]
        if value != zero(best):
            for other in range(len(others)):
                others[other] = plus(best, others[other], times(best, weights[other], value))


@inlined
def _rescale(cells: Cells, cell: int, here: Floats) -> None:
    body, phrase = cells.body[cell], cells.phrase[cells.place[cell]]
    total = _total(here) + _total(body) + _total(phrase)
    if total == 0.0:
        cells.scale[cell] = -np.inf
        return
    factor = 1 / max(total, 1e-300)
    cells.scale[cell] -= np.log(factor)
    for values in (here, body, phrase):
        for at in range(len(values)):
            values[at] *= factor


@summing_kernel
def _total(values: Floats) -> float:
    total = 0.0
    for at in range(len(values)):
        total += values[at]
    return total
