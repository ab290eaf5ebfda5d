"""Training the network by Adam (Kingma and Ba 2015)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import cell_spans, cells_of, inlined, kernel
from parser_core.scorers.network.layers import Ids, Pass, Sentence, Weights, log_softmax
from parser_core.scorers.network.lstm import Array

RATE = 0.0035
EMBEDDING_RATE = 2.0
DROPOUT, DROPOUT_WITH_VECTORS = 0.2, 0.3
TOKENS_A_BATCH = 300
FEWEST_BATCHES = 30
SPANS_A_TOKEN = 5
"""The spans that are no phrase are sampled down to about this many, and weighted up to match."""

_FIRST, _SECOND = np.float32(0.9), np.float32(0.98)


class Example(NamedTuple):
    sentence: Sentence
    tags: Ids  # [token]
    phrases: Ids  # rows of (start, end, chain)


class Below(Protocol):
    """An encoder that makes the vectors which the network reads, and is trained with it."""

    def read(
        self, examples: Sequence[Example], chosen: Sequence[int], epoch: int
    ) -> list[Example]: ...

    def learn(self, run: Pass, size: np.float32) -> None: ...


def loss_gradient(
    weights: Weights, batch: Sequence[Example], random: np.random.Generator | None
) -> tuple[float, Pass, Weights]:
    """Return the cross-entropy of tags and spans per token, the pass, and the gradient.

    Without `random`, there is no dropout and every span counts.
    """
    dropout = DROPOUT_WITH_VECTORS if "projection" in weights else DROPOUT
    run = Pass(weights, [example.sentence for example in batch], random, dropout)
    spans, classes, shares = map(
        np.concatenate, zip(*(_spans(at, e, random) for at, e in enumerate(batch)), strict=True)
    )
    tag_logits = run.tag_logits()
    tags, present = np.zeros((2, len(tag_logits) // len(batch), len(batch)), np.int64)
    for at, example in enumerate(batch):
        tags[1 : len(example.tags) + 1, at], present[1 : len(example.tags) + 1, at] = (
            example.tags,
            1,
        )
    tokens = present.sum()
    tag_loss, d_tags = _cross_entropy(tag_logits, tags.ravel(), present.ravel() / tokens)
    span_loss, d_chains = _cross_entropy(run.chain_logits(spans), classes, shares / tokens)
    return tag_loss + span_loss, run, run.gradient(d_tags, d_chains)


def descend(
    weights: Weights,
    examples: Sequence[Example],
    epochs: int,
    random: np.random.Generator,
    rate: float = RATE,
    on_epoch: Callable[[], object] = lambda: None,
    below: Below | None = None,
) -> None:
    """Train the weights in place. The rate rises at first, and then falls to nothing."""
    # Fresh zeros take no memory until they are written to.
    moments = {name: np.zeros((2, *array.shape), np.float32) for name, array in weights.items()}
    summed = np.zeros(weights["embedding"].shape, np.float32)
    lengths, step = np.array([len(example.tags) + 2 for example in examples]), 0
    per_batch = np.clip(lengths.sum() // FEWEST_BATCHES, 40, TOKENS_A_BATCH)
    for epoch in range(epochs):
        order = np.argsort(lengths + 2 * random.random(len(lengths)))
        cuts = np.flatnonzero(np.diff(np.cumsum(lengths[order]) // per_batch)) + 1
        batches = np.split(order, cuts)
        for done, which in enumerate(random.permutation(len(batches))):
            chosen = batches[which].tolist()
            batch = below.read(examples, chosen, epoch) if below else [examples[n] for n in chosen]
            _, run, gradient = loss_gradient(weights, batch, random)
            step += 1
            progress = (epoch + (done + 0.5) / len(batches)) / epochs
            schedule = min(progress / 0.03, 1, 1.5 * (1 - progress))
            size = np.float32(rate * schedule * np.sqrt(1 - _SECOND**step) / (1 - _FIRST**step))
            if below:
                below.learn(run, size)
            rows, (first, second) = gradient.pop("embedding"), moments["embedding"]
            faster = size * np.float32(EMBEDDING_RATE)
            table = weights["embedding"]
            _adam_rows(table, first, second, summed, run.ids, run.shares, rows, faster)
            for name, slope in gradient.items():
                # A step is summed over all of a unit's inputs, and the projection has very many.
                own = size / 8 if name == "projection" else size
                first, second = moments[name].reshape(2, -1)
                adam(weights[name].ravel(), first, second, slope.ravel(), own)
        on_epoch()


@lru_cache(maxsize=128)
def span_rows(length: int) -> Ids:
    """Return a row of (0, start, end) for every span, in the order of the chart's cells."""
    starts, ends = cell_spans(length)
    return np.stack([np.zeros_like(starts), starts, ends], axis=1)


def _spans(
    number: int, example: Example, random: np.random.Generator | None
) -> tuple[Ids, Ids, NDArray[np.float64]]:
    length, (starts, ends, chains) = len(example.tags), example.phrases.T
    spans = span_rows(length)
    classes, shares = np.zeros(len(spans), np.int64), np.ones(len(spans))
    classes[cells_of(length, starts, ends)] = chains
    if random:
        # Those that start where a phrase does, and end where one does, are the hard ones.
        opens, closes = np.zeros((2, length + 1), bool)
        opens[starts], closes[ends] = True, True
        hard = (opens[spans[:, 1]] & closes[spans[:, 2]]) | (spans[:, 2] - spans[:, 1] < 3)
        chance = np.where(hard, 3, 0.5) * (2 * SPANS_A_TOKEN / length)
        chance = np.where(classes > 0, 1, np.minimum(chance, 1))
        kept = random.random(len(spans)) < chance
        spans, classes, shares = spans[kept], classes[kept], 1 / chance[kept]
    return spans + np.array([number, 0, 0]), classes, shares


def _cross_entropy(logits: Array, right: Ids, shares: NDArray[np.float64]) -> tuple[float, Array]:
    # Far below this, float32 turns subnormal, and every product with it is slow.
    log_p, rows = np.maximum(log_softmax(logits), -30), np.arange(len(right))
    slope = np.exp(log_p)
    slope[rows, right] -= 1
    slope *= shares.astype(logits.dtype)[:, None]
    return float(-log_p[rows, right] @ shares), slope


@inlined
def _step(weights: Array, first: Array, second: Array, slope: Array, size: np.float32) -> None:
    for at in range(len(weights)):
        first[at] = _FIRST * first[at] + (np.float32(1) - _FIRST) * slope[at] + np.float32(1e-20)
        second[at] = (
            _SECOND * second[at]
            + (np.float32(1) - _SECOND) * slope[at] * slope[at]
            + np.float32(1e-16)
        )
    for at in range(len(weights)):
        weights[at] -= size * first[at] / np.sqrt(second[at])


@kernel
def adam(weights: Array, first: Array, second: Array, slope: Array, size: np.float32) -> None:
    _step(weights, first, second, slope, size)


@kernel
def _adam_rows(
    table: Array,
    first: Array,
    second: Array,
    summed: Array,
    ids: NDArray[np.uint32],
    shares: Array,
    slopes: Array,
    size: np.float32,
) -> None:
    """Only the rows that the batch used move. `summed` is work space, and is left at zero."""
    for token in range(len(ids)):
        slope = slopes[token]
        for feature in range(ids.shape[1]):
            total, share = summed[ids[token, feature]], shares[token, feature]
            for at in range(len(total)):
                total[at] += share * slope[at]
    for row in ids.flat:
        if summed[row].any():
            _step(table[row], first[row], second[row], summed[row], size)
            summed[row] = 0
