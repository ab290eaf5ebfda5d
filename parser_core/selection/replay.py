"""A campaign played by the simulated annotator on trees that are already known."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from parser_core.evaluation import Effort, rates, simulate
from parser_core.model import Model, count_trees, parts_of, with_counts
from parser_core.selection.batches import STALEST, TOP, in_batch_order
from parser_core.selection.curves import Point
from parser_core.selection.pool import Pool
from parser_core.selection.strategies import Item, Ranked, Ranker, Strategy
from parser_core.training import train
from parser_core.trees import Tree

Spread = Callable[[Model, Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""A function that maps a model's work over some items in order, perhaps on several cores."""


@dataclass
class Replay:
    """Plays strategies against each other, from the same starting trees, which `seed` draws.

    A round is `batch` sentences or, `in_constituents`, as many as it takes to reach that many.
    """

    pool: Sequence[Tree]
    test: Sequence[Tree]
    start: int
    batch: int
    seed: int
    spread: Spread
    scorer: str = "none"
    in_constituents: bool = False
    _first_measures: dict[object, dict[int, float]] = field(default_factory=dict)

    def run(self, strategy: Strategy, rounds: int) -> Iterator[Point]:
        """Yield a point for the start, and one for each round until the pool is used up."""
        known, waiting, model, point = self._beginning
        words = Pool([tree.tokens for tree in self.pool])
        bits: dict[int, float] = {}  # the oldest measure first
        yield point
        for _ in range(rounds):
            if not waiting:
                return
            ranker = Ranker(model, words, [tree.tokens for tree in known].copy, self.seed)
            chosen = self._choose(strategy, ranker, waiting, bits)
            waiting, trees = sorted({*waiting} - {*chosen}), [self.pool[at] for at in chosen]
            spent = point.corrections + sum(e.corrections for e in self._annotate(model, trees))
            model, known = self._retrained(model, known, trees), [*known, *trees]
            yield (point := self._point(model, known, spent))

    @cached_property
    def _beginning(self) -> tuple[list[Tree], list[int], Model, Point]:
        drawn = np.random.default_rng(self.seed).permutation(len(self.pool)).tolist()
        known = [self.pool[at] for at in drawn[: self.start]]
        model = self._retrained(train([]), [], known)
        return known, sorted(drawn[self.start :]), model, self._point(model, known, 0)

    def _point(self, model: Model, known: Sequence[Tree], spent: int) -> Point:
        scores = rates(self._annotate(model, self.test))
        size = sum(len(tree.constituents) for tree in known)
        return Point(len(known), size, spent, scores["f1"], scores["tcac"])

    def _retrained(self, model: Model, known: Sequence[Tree], new: Sequence[Tree]) -> Model:
        if self.scorer != "none":
            skeletons = (Tree(tree.tokens, tree.constituents) for tree in (*known, *new))
            return train(skeletons, scorer=self.scorer)
        more = count_trees(new, parts_of(model).settings)
        return with_counts(model, parts_of(model).counts.plus(more))

    def _choose(
        self, strategy: Strategy, ranker: Ranker, waiting: list[int], bits: dict[int, float]
    ) -> list[int]:
        def ranked(at: int) -> Ranked:
            return strategy.rank(ranker, Item(at, self.pool[at].tokens, bits.get(at, 0.0)))

        if (measure := strategy.measure) and bits:
            top, left = sorted(waiting, key=lambda at: -ranked(at).score)[:TOP], set(waiting)
            due = [*dict.fromkeys([*[at for at in bits if at in left][:STALEST], *top])]
            for at, value in self._measure(partial(measure, ranker.uncertainty), ranker, due):
                del bits[at]
                bits[at] = value
        elif measure:
            if measure not in self._first_measures:
                first = self._measure(partial(measure, ranker.uncertainty), ranker, waiting)
                self._first_measures[measure] = dict(first)
            bits |= self._first_measures[measure]
        chosen, size = [], 0
        everything = [(at, self.pool[at].tokens, ranked(at)) for at in waiting]
        for at in in_batch_order(strategy, everything):
            chosen.append(at)
            size += len(self.pool[at].constituents) if self.in_constituents else 1
            if size >= self.batch:
                break
        return chosen

    def _measure(
        self, measure: Callable[[Sequence[str]], float], ranker: Ranker, numbers: list[int]
    ) -> Iterable[tuple[int, float]]:
        measure(["a"])  # a committee is drawn once, and not on each core
        sentences = [self.pool[at].tokens for at in numbers]
        return zip(numbers, self.spread(ranker.uncertainty.model, measure, sentences), strict=True)

    def _annotate(self, model: Model, trees: Sequence[Tree]) -> list[Effort]:
        return list(
            self.spread(model, lambda tree: simulate(model.analyse(tree.tokens), tree), trees)
        )
