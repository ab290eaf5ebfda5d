"""Training a scorer's network from nothing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from parser_core.scorers import (
    RATE,
    Example,
    Scorer,
    Sentence,
    Shape,
    Weights,
    descend,
    initial,
    load_encoder,
    rounded,
)
from parser_core.trees import Tree

Tell = Callable[[str], object]


def say_nothing(text: str) -> None:
    pass


def sentences_of(trees: Sequence[Tree], scorer: Scorer, tell: Tell) -> list[Sentence]:
    if not scorer.encoder:
        return [scorer.spelling(tree.tokens) for tree in trees]
    found: list[Sentence] = []
    encoder = load_encoder(scorer.encoder, scorer.reading.revision)
    encoded = encoder.encode([tree.tokens for tree in trees], scorer.reading)
    for tree, vectors in zip(trees, encoded, strict=True):
        if len(found) % 200 == 0:
            tell(f"Encoding sentence {len(found) + 1:,} of {len(trees):,}")
        found.append(scorer.spelling(tree.tokens)._replace(vectors=vectors))
    return found


def fit_network(
    scorer: Scorer, examples: Sequence[Example], seed: int, tell: Tell, what: str = "the scorer"
) -> Weights:
    """A small treebank is gone through more often, so that the network still gets enough steps."""
    shape = _shape(scorer, examples[0].sentence)
    tokens = sum(len(example.tags) for example in examples)
    epochs = min(max(round(700_000 / tokens), 20 if shape.vector else 10), 30)
    random, done = np.random.default_rng(seed), count(1)
    weights = initial(shape, random)
    descend(
        weights,
        examples,
        epochs,
        random,
        rate=0.7 * RATE if shape.vector else RATE,
        on_epoch=lambda: tell(f"Learning {what}: {next(done)} of {epochs} passes done"),
    )
    return rounded(weights)


def _shape(scorer: Scorer, sentence: Sentence) -> Shape:
    shape = Shape(len(scorer.chains) + 1, len(scorer.tags))
    if sentence.words is not None:
        return shape._replace(word_vector=sentence.words.shape[1])
    if sentence.vectors is None:
        return shape
    return shape._replace(vector=sentence.vectors.shape[1], state=128, hidden=256)
