"""Training a scorer's network from nothing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from parser_core.scorers import (
    RATE,
    Example,
    NetworkScorer,
    Sentence,
    Shape,
    Weights,
    descend,
    initial,
    load_encoder,
    rounded,
)
from parser_core.trees import Progress, Tree

Tell = Callable[[str], object]


def say_nothing(text: str) -> None:
    pass


def pass_counter(tell: Tell, doing: str, passes: int) -> Callable[[], object]:
    """Return a function that reports one more pass each time that it is called."""
    lines = (Progress(f"{doing}: {n} of {passes} passes done", n / passes) for n in count(1))
    return lambda: tell(next(lines))


def sentences_of(trees: Sequence[Tree], scorer: NetworkScorer, tell: Tell) -> list[Sentence]:
    if not scorer.encoder:
        return [scorer.spelling(tree.tokens) for tree in trees]
    found: list[Sentence] = []
    encoder = load_encoder(scorer.encoder, scorer.reading.revision)
    encoded = encoder.encode([tree.tokens for tree in trees], scorer.reading)
    for tree, vectors in zip(trees, encoded, strict=True):
        if len(found) % 200 == 0:
            tell(
                Progress(
                    f"Encoding sentence {len(found) + 1:,} of {len(trees):,}",
                    len(found) / len(trees),
                )
            )
        found.append(scorer.spelling(tree.tokens)._replace(vectors=vectors))
    return found


def fit_network(
    scorer: NetworkScorer,
    examples: Sequence[Example],
    seed: int,
    tell: Tell,
    what: str = "the scorer",
) -> Weights:
    """Train one network. A small treebank is gone through more often, to give it enough steps."""
    shape = _shape(scorer, examples[0].sentence)
    tokens = sum(len(example.tags) for example in examples)
    epochs = min(max(round(700_000 / tokens), 20 if shape.vector else 10), 30)
    random = np.random.default_rng(seed)
    weights = initial(shape, random)
    descend(
        weights,
        examples,
        epochs,
        random,
        rate=0.7 * RATE if shape.vector else RATE,
        on_epoch=pass_counter(tell, f"Learning {what}", epochs),
    )
    return rounded(weights)


def _shape(scorer: NetworkScorer, sentence: Sentence) -> Shape:
    shape = Shape(len(scorer.chains) + 1, len(scorer.tags))
    if sentence.words is not None:
        return shape._replace(word_vector=sentence.words.shape[1])
    if sentence.vectors is None:
        return shape
    return shape._replace(vector=sentence.vectors.shape[1], state=128, hidden=256)
