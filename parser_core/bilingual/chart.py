"""Parsing a sentence pair with a stochastic inversion transduction grammar (Wu 1997).

    A → [A A]    the two parts come in the same order on both sides
    A → ⟨A A⟩    the target has them the other way round
    A → e/f, e/ε, ε/f

A *cell* is a span of the source with a span of the target. One of them may be empty.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import kernel
from parser_core.pcfg import Floats
from parser_core.trees import Span

BEAM = 40
"""Pruning leaves each source span this many target spans."""

_Numbers = NDArray[np.intp]
_WORDS = -1


class Rules(NamedTuple):
    """A value for each rule that bears on one pair: its probability, or its count."""

    order: Floats  # [(straight, inverted)]
    words: Floats  # [source word, target word], with a last row and column for ε


class Parse(NamedTuple):
    log_probability: float
    counts: Rules


class _Side(NamedTuple):
    spans: _Numbers  # [span, (start, end)], the narrowest first
    numbers: _Numbers  # [start, end]: −1 where it crosses a bracket

    @classmethod
    def of(cls, length: int, brackets: Collection[Span]) -> _Side:
        allowed = np.triu(np.ones((length + 1, length + 1), bool))
        for start, end in brackets:
            allowed[:start, start + 1 : end] = allowed[start + 1 : end, end + 1 :] = False
        spans = np.argwhere(allowed)
        spans = np.ascontiguousarray(spans[np.argsort(spans[:, 1] - spans[:, 0], kind="stable")])
        numbers = np.full(allowed.shape, -1)
        numbers[tuple(spans.T)] = np.arange(len(spans))
        return cls(spans, numbers)


def parse(
    rules: Rules,
    source_brackets: Collection[Span] = (),
    target_brackets: Collection[Span] = (),
    viterbi: bool = False,
    beam: int | None = BEAM,
) -> Parse:
    """Sum over all derivations and find the rules' expected counts, or take only the best
    derivation.

    No part of a derivation crosses a bracket.
    """
    rows, columns = (size - 1 for size in rules.words.shape)
    source, target = _Side.of(rows, source_brackets), _Side.of(columns, target_brackets)
    words, log_scale = _scaled(rules.words)
    inside = np.zeros((len(source.spans), len(target.spans)))
    places = _places(source, target)
    inside[places[0]] = words[places[1]]
    allowed = _allowed(rules.words, source, target, beam)
    choices = np.full(inside.shape if viterbi else (0, 0), _WORDS, np.int32)
    _inside(source, target, allowed, rules.order, inside, choices)
    counts = Rules(np.zeros(2), np.zeros(words.shape))
    if not (total := inside[-1, -1]):
        return Parse(-np.inf, counts)
    if viterbi:
        _count_best(source, target, choices, counts)
    else:
        outside = np.zeros(inside.shape)
        outside[-1, -1] = 1 / total
        _outside(source, target, rules.order, inside, outside, counts.order)
        np.add.at(counts.words, places[1], outside[places[0]] * words[places[1]])
    return Parse(float(np.log(total) + log_scale), counts)


def word_by_word(words: Floats) -> Floats:
    """Estimate the posteriors of `words` as if each word, on either side, chose its partner
    alone."""
    odds = words[:-1, :-1] / np.maximum(words[:-1, -1:] * words[-1:, :-1], 1e-200)
    found = np.zeros(words.shape)
    by_row, by_column = (odds / (1 + odds.sum(axis=axis, keepdims=True)) for axis in (1, 0))
    found[:-1, :-1] = links = np.sqrt(by_row * by_column)
    found[:-1, -1], found[-1, :-1] = (np.maximum(1 - links.sum(axis=axis), 0) for axis in (1, 0))
    return found


def _scaled(words: Floats) -> tuple[Floats, float]:
    """Scale each word's probabilities to keep the sums in range, and return the log of the factor.

    Every derivation has each word once, so the scaling changes no posterior.
    """
    roots = np.sqrt(words[:-1, :-1])
    rows = np.append(np.maximum(roots.max(axis=1, initial=1e-100), words[:-1, -1]), 1)
    columns = np.append(np.maximum(roots.max(axis=0, initial=1e-100), words[-1, :-1]), 1)
    return words / rows[:, None] / columns, float(np.log(rows).sum() + np.log(columns).sum())


def _places(source: _Side, target: _Side) -> tuple[tuple[_Numbers, ...], tuple[_Numbers, ...]]:
    """Return the cells that pair a word with a word or with nothing, and the rule for each."""
    ours, theirs = (np.flatnonzero(np.diff(side.spans)[:, 0] <= 1) for side in (source, target))
    rows, columns = (one.ravel() for one in np.meshgrid(ours, theirs))
    words = [
        np.where(spans[:, 0] < spans[:, 1], spans[:, 0], -1)
        for spans in (source.spans[rows], target.spans[columns])
    ]
    kept = (words[0] >= 0) | (words[1] >= 0)
    return (rows[kept], columns[kept]), (words[0][kept], words[1][kept])


def _allowed(words: Floats, source: _Side, target: _Side, beam: int | None) -> NDArray[np.bool_]:
    """Mark the cells that cut the fewest likely links, and all those that have an empty side."""
    if not beam or beam >= len(target.spans):
        return np.ones((len(source.spans), len(target.spans)), bool)
    sums = np.pad(word_by_word(words)[:-1, :-1].cumsum(axis=0).cumsum(axis=1), [(1, 0), (1, 0)])
    (first, stop), (start, end) = source.spans.T, target.spans.T
    bands = sums[stop] - sums[first]
    lost = bands[:, -1:] + (sums[-1, end] - sums[-1, start]) - 2 * (bands[:, end] - bands[:, start])
    ratio = (len(target.numbers) - 1) / max(len(source.numbers) - 1, 1)
    lost += 0.1 * abs(ratio * (stop - first)[:, None] - (end - start))
    allowed = lost <= np.partition(lost, beam, axis=1)[:, beam, None]
    allowed[first == stop] = allowed[:, start == end] = allowed[-1, -1] = True
    return np.asarray(allowed)


def _count_best(source: _Side, target: _Side, choices: NDArray[np.int32], counts: Rules) -> None:
    pending = [(*source.spans[-1], *target.spans[-1])]
    while pending:
        first, stop, start, end = pending.pop()
        choice = choices[source.numbers[first, stop], target.numbers[start, end]]
        if choice == _WORDS:
            counts.words[first if first < stop else -1, start if start < end else -1] += 1
            continue
        (ours, theirs), inverted = divmod(choice // 2, len(target.numbers)), choice % 2
        counts.order[inverted] += 1
        left, right = ((start, theirs), (theirs, end))[:: -1 if inverted else 1]
        pending += [(first, ours, *left), (ours, stop, *right)]


@kernel
def _inside(
    source: _Side,
    target: _Side,
    allowed: NDArray[np.bool_],
    order: Floats,
    inside: Floats,
    choices: NDArray[np.int32],
) -> None:
    """Fill `inside` with sums, or with maxima if there are `choices` to record.

    A cell of two empty spans stays 0, so no cell is built from itself.
    """
    for row in range(len(source.spans)):
        first, stop = source.spans[row, 0], source.spans[row, 1]
        for column in range(len(target.spans)):
            if not allowed[row, column]:
                continue
            start, end, total = (
                target.spans[column, 0],
                target.spans[column, 1],
                inside[row, column],
            )
            for ours in range(first, stop + 1):
                upper, lower = source.numbers[first, ours], source.numbers[ours, stop]
                for theirs in range(start, end + 1 if upper >= 0 and lower >= 0 else start):
                    left, right = target.numbers[start, theirs], target.numbers[theirs, end]
                    if left < 0 or right < 0:
                        continue
                    straight = order[0] * inside[upper, left] * inside[lower, right]
                    inverted = order[1] * inside[upper, right] * inside[lower, left]
                    if not len(choices):
                        total += straight + inverted
                    elif max(straight, inverted) > total:
                        total = max(straight, inverted)
                        split = ours * len(target.numbers) + theirs
                        choices[row, column] = 2 * split + (inverted > straight)
            inside[row, column] = total


@kernel
def _outside(
    source: _Side, target: _Side, order: Floats, inside: Floats, outside: Floats, counts: Floats
) -> None:
    for row in range(len(source.spans) - 1, -1, -1):
        first, stop = source.spans[row, 0], source.spans[row, 1]
        for column in range(len(target.spans) - 1, -1, -1):
            if outside[row, column] * inside[row, column] < 1e-12:
                continue
            straight, inverted = order[0] * outside[row, column], order[1] * outside[row, column]
            start, end = target.spans[column, 0], target.spans[column, 1]
            for ours in range(first, stop + 1):
                upper, lower = source.numbers[first, ours], source.numbers[ours, stop]
                for theirs in range(start, end + 1 if upper >= 0 and lower >= 0 else start):
                    left, right = target.numbers[start, theirs], target.numbers[theirs, end]
                    if left < 0 or right < 0:
                        continue
                    counts[0] += straight * inside[upper, left] * inside[lower, right]
                    counts[1] += inverted * inside[upper, right] * inside[lower, left]
                    outside[upper, left] += straight * inside[lower, right]
                    outside[lower, right] += straight * inside[upper, left]
                    outside[upper, right] += inverted * inside[lower, left]
                    outside[lower, left] += inverted * inside[upper, right]
