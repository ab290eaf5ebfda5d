"""Adapting a network to a project's trees, one tree at a time.

This is dynamic evaluation (Krause et al. 2018): a few steps of RMSprop on each new tree, beside
earlier ones, with a pull back towards the starting weights. The mean squares of the slopes are kept
from tree to tree, so a tree that holds no surprise moves the weights very little.

The table of embeddings is most of a network. It stays shared, and the rows that have moved are
listed beside it: `ROWS` has their numbers, in order, and `MOVES` what to add to them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from parser_core.scorers.network.descent import Example, loss_gradient
from parser_core.scorers.network.layers import MOVES, ROWS, Pass, Shape, Weights, initial
from parser_core.scorers.network.lstm import Array
from parser_core.scorers.network.scorer import OUTPUTS, NetworkScorer
from parser_core.trees import Tree

BATCH = 4
MOST_ROWS = 6000
"""Past this many rows of embeddings, those that have moved least go back to where they were."""
_GRID = 512
"""Moves are multiples of one over this, so that adding them up in any order gives the same sum."""
_TOKENS_A_BATCH = 80
_KEPT = np.float32(0.98)
_FEW_TREES = 300
_BELOW_ITS_TWIN = 1.0


def youth_after(trees: float) -> float:
    """Return how much a model of so many trees has still to learn, from 1 down to 0."""
    return 1 / (1 + trees / _FEW_TREES)


class Pace(NamedTuple):
    """How a network learns from each tree."""

    steps: int
    rate: float
    embedding_rate: float
    pull: float

    @classmethod
    def after(cls, trees: float) -> Pace:
        """Return the pace for a network that was trained on so many trees. More make it slower."""
        youth = youth_after(trees)
        return cls(
            round(2 + 2 * youth),
            0.001 + 0.002 * youth,
            0.02 + 0.08 * youth,
            0.01 * (1 - youth) ** 2,
        )


@dataclass(frozen=True)
class Adaptation:
    """A network scorer that is learning online, with its optimiser's state.

    `squares` has, for each network, the mean squared slope of each unit's weights, and the summed
    squared slope of each moved row. `steps` counts the steps that those come from.
    """

    scorer: NetworkScorer
    squares: tuple[Weights, ...] = ()
    steps: int = 0

    @classmethod
    def from_nothing(cls, scorer: NetworkScorer, networks: int) -> Adaptation:
        """Give random networks to a scorer that has none."""
        shape = Shape(len(scorer.chains) + 1, len(scorer.tags))
        shape = shape._replace(word_vector=scorer.words.table.shape[1] if scorer.words else 0)
        made = tuple(initial(shape, np.random.default_rng(seed)) for seed in range(networks))
        return cls(replace(scorer, networks=made))

    def learning(
        self, new: Sequence[Tree], earlier: Sequence[Tree], base: NetworkScorer | None, pace: Pace
    ) -> Adaptation:
        """Return a copy that has learnt the `new` trees, beside `earlier` ones drawn at random.

        `base` is the scorer that it began as, if it did not begin from nothing.
        """
        scorer = self.scorer.knowing([*new, *earlier])
        trees = [*new, *earlier]
        examples = scorer.examples(trees, [scorer.sentence(tree.tokens) for tree in trees])
        batches = _batches(len(new), len(earlier), pace.steps)
        networks, squares = [], []
        for number, weights in enumerate(scorer.networks):
            weights = _with_twins(weights, self.scorer, examples) if base else weights
            anchor = _filled_out(base.networks[number], weights) if base else None
            descent = _Descent(weights, self.squares[number] if self.squares else {}, anchor, pace)
            random = np.random.default_rng([number, self.steps])
            for step, batch in enumerate(batches, self.steps + 1):
                descent.step([examples[at] for at in batch], step, random)
            networks.append(descent.finished())
            squares.append(descent.squares)
        scorer = replace(scorer, networks=tuple(networks))
        return Adaptation(scorer, tuple(squares), self.steps + len(batches))

    def mixed(self, base: NetworkScorer, share: float) -> NetworkScorer:
        """Return the scorer that is this `share` of the way from `base` to the adapted one."""
        if share == 1:
            return self.scorer
        networks = []
        for ours, theirs in zip(self.scorer.networks, base.networks, strict=True):
            mixed = between(theirs, {name: ours[name] for name in dense(ours)}, share)
            moves = {MOVES: _on_grid(share * ours[MOVES])} if MOVES in ours else {}
            networks.append(ours | mixed | moves)
        return replace(self.scorer, networks=tuple(networks))


def between(base: Weights, adapted: Weights, share: float) -> Weights:
    """Return each of the adapted weights, moved back to this `share` of its way from the base."""
    base = _filled_out(base, adapted)
    return {name: base[name] + share * (array - base[name]) for name, array in adapted.items()}


def dense(weights: Weights) -> list[str]:
    """Name the weights that every step moves, which are all but the embeddings."""
    return [name for name in weights if name not in ("embedding", ROWS, MOVES)]


def _with_twins(weights: Weights, before: NetworkScorer, examples: Sequence[Example]) -> Weights:
    """Start each new output as a less likely copy of the one that the network gives in its place.

    A project's new label is often its name for something that the network already recognises.
    """
    known = {"tags": len(before.tags), "chains": len(before.chains) + 1}
    if all(weights[name].shape[1] == width for name, width in known.items()):
        return weights
    weights = weights | {name: weights[name].copy() for name in OUTPUTS}
    for sentence, tags, phrases in reversed(examples):
        run = Pass(weights, [sentence._replace(given=None)])
        spans = np.insert(phrases[:, :2], 0, 0, axis=1)
        for name, bias, first, logits, wanted in (
            ("tags", "tag_bias", 0, run.tag_logits()[1:-1], tags),
            ("chains", "chain_bias", 1, run.chain_logits(spans), phrases[:, 2]),
        ):
            for at in np.flatnonzero(wanted >= known[name]) if known[name] > first else ():
                twin = first + logits[at, first : known[name]].argmax()
                weights[name][:, wanted[at]] = weights[name][:, twin]
                weights[bias][:, wanted[at]] = weights[bias][:, twin] - _BELOW_ITS_TWIN
    return weights


def _filled_out(base: Weights, adapted: Weights) -> Weights:
    """Return the base's weights, with the adapted ones for the outputs that it lacks."""
    new = {name: adapted[name][:, base[name].shape[1] :] for name in OUTPUTS}
    return base | {name: np.hstack([base[name], more]) for name, more in new.items()}


def _batches(new: int, earlier: int, steps: int) -> list[list[int]]:
    """Number the trees of each step. A new tree is in two steps, and earlier ones fill the rest."""
    batches = []
    for step in range(max(steps, new)):
        own = [(step + turn) % new for turn in range(min(new, 2))] if step < max(new, 2) else []
        others = [new + (step * BATCH + at) % earlier for at in range(min(BATCH, earlier))]
        batches.append([*own, *others][:BATCH] or [0])
    return batches


class _Descent:
    """The steps of one network, on copies of its weights."""

    def __init__(self, weights: Weights, squares: Weights, anchor: Weights | None, pace: Pace):
        self.anchor, self.pace = anchor, pace
        none = {ROWS: np.zeros(0, np.int32), MOVES: weights["embedding"][:0]}
        self.weights: Weights = none | weights  # type: ignore[assignment]
        self.weights |= {name: weights[name].copy() for name in dense(weights)}
        self.squares = {ROWS: np.zeros(len(self.weights[ROWS]), np.float32)} | squares

    def step(self, batch: list[Example], step: int, random: np.random.Generator) -> None:
        _, run, gradient = loss_gradient(self.weights, batch, random)
        size = np.float32(sum(len(example.tags) for example in batch) / _TOKENS_A_BATCH)
        self._move_rows(run, gradient.pop("embedding") * size)
        for name, slope in gradient.items():
            slope *= size
            squares = (slope * slope).mean(axis=-2, keepdims=True) * (1 - _KEPT)
            if (before := self.squares.get(name)) is not None:
                squares[..., : before.shape[-1]] += _KEPT * before
            self.squares[name], mean = squares, squares / (1 - _KEPT**step)
            # The first means rest on few slopes, so the first steps are short.
            rate = self.pace.rate * min(step / 10, 1) * _RATES.get(name, 1)
            slope *= rate / (np.sqrt(mean) + 0.1 * np.sqrt(mean.mean()) + 1e-9)
            self.weights[name] -= slope
            if self.anchor:
                self.weights[name] += self.pace.pull * (self.anchor[name] - self.weights[name])

    def finished(self) -> Weights:
        """Return the weights, rounded as they are stored."""
        weights, moves = self.weights, _on_grid(self.weights[MOVES])
        sizes = np.einsum("ij,ij->i", moves, moves)
        kept = np.sort(np.argsort(-sizes, kind="stable")[: min(MOST_ROWS, (sizes > 0).sum())])
        self.squares[ROWS] = self.squares[ROWS][kept]
        rounded = {name: weights[name].astype("f2").astype("f4") for name in dense(weights)}
        return weights | rounded | {ROWS: weights[ROWS][kept], MOVES: moves[kept]}

    def _move_rows(self, run: Pass, slopes: Array) -> None:
        """Take a step of AdaGrad on the rows of embeddings that the batch used."""
        tokens, features = np.nonzero(run.shares)
        used, places = np.unique(run.ids[tokens, features], return_inverse=True)
        shares = np.zeros((len(used), len(slopes)), np.float32)
        np.add.at(shares, (places, tokens), run.shares[tokens, features])
        by_row, old = shares @ slopes, self.weights[ROWS]
        rows = np.union1d(old, used).astype(np.int32)
        moves = np.zeros((len(rows), slopes.shape[1]), np.float32)
        squares, kept = np.zeros(len(rows), np.float32), np.searchsorted(rows, old)
        moves[kept], squares[kept] = self.weights[MOVES], self.squares[ROWS]
        at = np.searchsorted(rows, used)
        squares[at] += (by_row * by_row).mean(axis=1)
        moves[at] -= self.pace.embedding_rate * by_row / np.sqrt(squares[at, None] + 1e-6)
        self.weights |= {ROWS: rows, MOVES: moves}  # type: ignore[dict-item]
        self.squares[ROWS] = squares


_RATES = dict.fromkeys(OUTPUTS, 2.0) | {"projection": 1 / 8}
"""Outputs learn faster. The projection sums its step over very many inputs, so it learns slower."""


def _on_grid(moves: Array) -> Array:
    return np.asarray(np.round(moves.clip(-3.9, 3.9) * _GRID) / _GRID)
