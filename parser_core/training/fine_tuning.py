"""A scorer whose encoder learns too: one network, and adapters beside the pretrained weights."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from parser_core.scorers import (
    RATE,
    FineTuning,
    Scorer,
    Shape,
    descend,
    initial,
    load_encoder,
    rounded,
)
from parser_core.trees import Tree

_TOKENS_IN_ALL = 850_000
"""How much the adapted layers read: with a base-sized encoder, 45 minutes of one core."""


def fine_tuned_scorer(
    trees: Sequence[Tree], held_out: set[int], name: str, tell: Callable[[str], object]
) -> Scorer:
    """It has the labels of all the trees, but does not learn from those at `held_out`."""
    encoder, random = load_encoder(name), np.random.default_rng(0)
    blank = replace(Scorer.blank(trees), encoder=name)
    trees = [tree for at, tree in enumerate(trees) if at not in held_out]
    passes = min(max(round(_TOKENS_IN_ALL / sum(len(tree.tokens) for tree in trees)), 3), 10)
    epochs, done = FineTuning.epochs(passes), count(1)
    tuning = FineTuning(
        encoder.adaptable(),
        [encoder.split(tree.tokens, natural=True) for tree in trees],
        random,
        lambda number: tell(f"Encoding sentence {number:,} of {len(trees):,}"),
    )
    shape = Shape(len(blank.chains) + 1, len(blank.tags), tuning.width, state=128, hidden=256)
    weights = initial(shape, random)
    descend(
        weights,
        blank.examples(trees, [blank.spelling(tree.tokens) for tree in trees]),
        epochs,
        random,
        rate=0.7 * RATE,
        on_epoch=lambda: tell(f"Fine-tuning: {next(done)} of {epochs} passes done"),
        below=tuning,
    )
    reading = encoder.reading(rounded(tuning.adapters))
    return replace(blank, networks=(rounded(weights),), reading=reading)
