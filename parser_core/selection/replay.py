"""A campaign played by the simulated annotator on trees that are already known."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from parser_core.evaluation import Effort, rates, simulate
from parser_core.model import Model, count_trees, parts_of, with_counts
from parser_core.selection.pool import Pool, varied
from parser_core.selection.strategies import Item, Ranker, Strategy
from parser_core.training import train
from parser_core.trees import Tree

UNITS = ("sentences", "constituents", "corrections")

SHORTLIST = 3
"""The first round measures the whole pool. Later ones measure again this many batches from the top
of the ranking, and choose among those: uncertainty seldom grows as a model learns."""

Spread = Callable[[Model, Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Applies a function that uses a model to each item, in order, perhaps on several cores."""


class Point(NamedTuple):
    """What has been spent so far, and how the model does on the test trees.

    The starting trees are given, so they count as sentences and constituents but cost nothing.
    """

    sentences: int
    constituents: int
    corrections: int
    f1: float
    tcac: float


@dataclass
class Replay:
    """Strategies that share one start from the same trees, drawn by `seed`."""

    pool: Sequence[Tree]
    test: Sequence[Tree]
    start: int
    batch: int
    seed: int
    spread: Spread
    scorer: str = "none"
    _first_measures: dict[object, dict[int, float]] = field(default_factory=dict)

    def run(self, strategy: Strategy, rounds: int) -> Iterator[Point]:
        """A point for the start, and one for each round until the pool is used up."""
        drawn = np.random.default_rng(self.seed).permutation(len(self.pool)).tolist()
        known, waiting = [self.pool[at] for at in drawn[: self.start]], set(drawn[self.start :])
        words, spent = Pool([tree.tokens for tree in self.pool]), 0
        bits: dict[int, float] = {}
        model, learnt = train([]), 0
        for done in range(rounds + 1):
            model, learnt = self._retrained(model, known, learnt), len(known)
            scores = rates(self._annotate(model, self.test))
            size = sum(len(tree.constituents) for tree in known)
            yield Point(len(known), size, spent, scores["f1"], scores["tcac"])
            if done == rounds or not waiting:
                return
            ranker = Ranker(model, words, [tree.tokens for tree in known].copy, self.seed)
            chosen = self._choose(strategy, ranker, sorted(waiting), bits)
            waiting.difference_update(chosen)
            trees = [self.pool[at] for at in chosen]
            spent += sum(effort.corrections for effort in self._annotate(model, trees))
            known += trees

    def _retrained(self, model: Model, known: Sequence[Tree], learnt: int) -> Model:
        if self.scorer != "none":
            return train(known, scorer=self.scorer)
        more = count_trees(known[learnt:], parts_of(model).settings)
        return with_counts(model, parts_of(model).counts.plus(more))

    def _choose(
        self, strategy: Strategy, ranker: Ranker, waiting: list[int], bits: dict[int, float]
    ) -> list[int]:
        def best_first(numbers: list[int]) -> list[int]:
            items = (Item(at, self.pool[at].tokens, bits.get(at, 0.0)) for at in numbers)
            scores = {item.number: strategy.rank(ranker, item).score for item in items}
            return sorted(numbers, key=lambda at: -scores[at])

        if measure := strategy.measure:
            if bits:
                waiting = best_first(waiting)[: SHORTLIST * self.batch]
                bits |= self._measure(partial(measure, ranker.uncertainty), ranker, waiting)
            else:
                if measure not in self._first_measures:
                    first = self._measure(partial(measure, ranker.uncertainty), ranker, waiting)
                    self._first_measures[measure] = first
                bits |= self._first_measures[measure]
        return varied(((at, self.pool[at].tokens) for at in best_first(waiting)), self.batch)

    def _measure(
        self, measure: Callable[[Sequence[str]], float], ranker: Ranker, numbers: list[int]
    ) -> dict[int, float]:
        measure(["a"])  # a committee is drawn once, and not on each core
        sentences = [self.pool[at].tokens for at in numbers]
        found = self.spread(ranker.uncertainty.model, measure, sentences)
        return dict(zip(numbers, found, strict=True))

    def _annotate(self, model: Model, trees: Sequence[Tree]) -> list[Effort]:
        return list(
            self.spread(model, lambda tree: simulate(model.analyse(tree.tokens), tree), trees)
        )


def mean_curve(curves: Sequence[Sequence[Point]]) -> list[Point]:
    means = np.mean(curves, axis=0).tolist()
    return [Point(round(a), round(b), round(c), f1, tcac) for a, b, c, f1, tcac in means]


def savings(curve: Sequence[Point], baseline: Sequence[Point]) -> dict[str, float] | None:
    """The share of each unit that a curve saves over the baseline, to reach the same F1.

    One level of F1 would be at the mercy of one noisy point. So both curves are smoothed over three
    rounds, and the costs are summed over levels across the upper half of the range that both reach.
    """
    tables = [np.array(points, float) for points in (curve, baseline)]
    heights = [_smoothed(table[:, Point._fields.index("f1")]) for table in tables]
    low, high = max(f1[0] for f1 in heights), min(f1[-1] for f1 in heights)
    if high <= low:
        return None
    levels = np.linspace((low + high) / 2, high, 20)
    ours, theirs = (
        sum(_cost_of(level, f1, table) for level in levels)
        for f1, table in zip(heights, tables, strict=True)
    )
    return {
        unit: float(1 - ours[at] / theirs[at]) if theirs[at] else 0.0  # type: ignore[index]
        for at, unit in enumerate(UNITS)
    }


def _smoothed(values: np.ndarray) -> np.ndarray:
    middle = (values[:-2] + values[1:-1] + values[2:]) / 3
    return np.maximum.accumulate(np.concatenate([values[:1], middle, values[1:][-1:]]))


def _cost_of(level: float, heights: np.ndarray, table: np.ndarray) -> np.ndarray:
    """The row at which the curve first reaches a level above its start, between two rounds."""
    at = int(np.searchsorted(heights, level))
    share = (level - heights[at - 1]) / (heights[at] - heights[at - 1])
    return np.asarray(table[at - 1] + share * (table[at] - table[at - 1]))
