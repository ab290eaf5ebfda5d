"""A scorer whose encoder learns too: one network, and adapters beside the pretrained weights."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from parser_core.scorers import (
    RATE,
    FineTuning,
    NetworkScorer,
    Shape,
    descend,
    initial,
    load_encoder,
    rounded,
)
from parser_core.training.networks import pass_counter
from parser_core.trees import Progress, Tree

_TOKENS_IN_ALL = 850_000
"""The adapted layers read so many tokens. A base-sized encoder takes 45 minutes for them."""


def fine_tuned_scorer(
    trees: Sequence[Tree], held_out: set[int], name: str, tell: Callable[[str], object]
) -> NetworkScorer:
    """Train a scorer that has all the trees' labels, but does not learn those at `held_out`."""
    encoder, random = load_encoder(name), np.random.default_rng(0)
    blank = replace(NetworkScorer.blank(trees), encoder=name)
    trees = [tree for at, tree in enumerate(trees) if at not in held_out]
    passes = min(max(round(_TOKENS_IN_ALL / sum(len(tree.tokens) for tree in trees)), 3), 10)
    epochs = FineTuning.epochs(passes)
    tuning = FineTuning(
        encoder.adaptable(),
        [encoder.split(tree.tokens, natural=True) for tree in trees],
        random,
        lambda number: tell(
            Progress(f"Encoding sentence {number:,} of {len(trees):,}", number / len(trees))
        ),
    )
    shape = Shape(len(blank.chains) + 1, len(blank.tags), tuning.width, state=128, hidden=256)
    weights = initial(shape, random)
    descend(
        weights,
        blank.examples(trees, [blank.spelling(tree.tokens) for tree in trees]),
        epochs,
        random,
        rate=0.7 * RATE,
        on_epoch=pass_counter(tell, "Fine-tuning", epochs),
        below=tuning,
    )
    reading = encoder.reading(rounded(tuning.adapters))
    return replace(blank, networks=(rounded(weights),), reading=reading)
