"""From trees to a model: the grammar, the decorator, and a scorer tuned on held-out trees.

Two networks are trained side by side, each without a different sample of the trees. Each sample
then shows how far its network can be trusted, and no tree is lost to both.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import TypeVar

import joblib
import numpy as np

from parser_core.chart import MAX_TOKENS, Analysis, Calibration, Judged, LearntScores
from parser_core.evaluation import corrections, judge
from parser_core.model import Model, count_trees, estimate, parts_of, with_scorer
from parser_core.pcfg import Grammar, Settings
from parser_core.scorers import (
    ENGLISH_ENCODER,
    RATE,
    Example,
    Reading,
    Scorer,
    Sentence,
    Shape,
    Weights,
    WordVectors,
    descend,
    fetch_encoder,
    initial,
    inventories,
    learn_vectors,
    load_encoder,
    rounded,
)
from parser_core.training.fine_tuning import fine_tuned_scorer
from parser_core.training.processes import safe_path
from parser_core.trees import InputError, Tree

FEWEST_TREES = 50
"""With fewer, no scorer can be shown to help, so there is none."""

NETWORKS = 2
SPAN_WEIGHTS = (0.0, 0.4, 0.8, 1.3)
USUAL_WEIGHT, WEIGHT_WITH_FEW_TREES = 0.8, 0.4
FEW_TREES = 1500
"""Networks that have only so many, and no encoder, are surer than they should be."""
_LONGEST_HELD_OUT = 50

_Item = TypeVar("_Item")
Tell = Callable[[str], object]


def train(
    trees: Iterable[Tree],
    *,
    scorer: str = "features",
    horizontal: int = 1,
    vertical: int = 2,
    credit: str = "",
    progress: Tell | None = None,
    fine_tune: bool = False,
    text: Iterable[Sequence[str]] = (),
) -> Model:
    """`scorer` is "none", "features", or a Hugging Face encoder's name or folder.

    `progress` is given a line of text now and then. With no trees at all, the model proposes
    flat trees. With `fine_tune`, the encoder learns from the trees too. From `text`, which is
    unannotated sentences as lists of tokens, the "features" scorer learns which words are alike.
    """
    settings, tell = Settings(horizontal, vertical), progress or _say_nothing
    encoder = "" if scorer in ("none", "features") else scorer
    if encoder:
        encoder = str(Path(encoder).resolve()) if Path(encoder).is_dir() else encoder
        fetch_encoder(encoder, tell=tell)
        load_encoder(encoder)  # to fail before the slow steps
    elif fine_tune:
        raise InputError(
            f"Only an encoder can be fine-tuned. Name one, like {ENGLISH_ENCODER.name}."
        )
    trees, text = list(trees), iter(text)
    if (first := next(text, None)) is not None and scorer != "features":
        tell('Only the scorer "features" learns from unannotated text, so it is left out.')
    usable = sorted((t for t in trees if len(t.tokens) <= MAX_TOKENS), key=lambda t: len(t.tokens))
    if scorer == "none":
        return estimate(trees, settings, credit)
    if len(usable) < FEWEST_TREES:
        tell(f"With under {FEWEST_TREES} trees, the model is the grammar alone.")
        return estimate(trees, settings, credit)

    if fine_tune:
        model = estimate(trees, settings, credit)
        return fine_tuned(model, usable, _folds(usable)[0], encoder, tell)

    reading = load_encoder(encoder).reading() if encoder else Reading()
    words = None if encoder or first is None else _word_vectors(usable, chain([first], text), tell)
    blank = Scorer(
        *inventories(usable), encoder=encoder, reading=reading, words=words, one_spelling=True
    )
    examples = blank.examples(usable, _sentences(usable, blank, tell))
    folds = _folds(usable)
    shape = _shape(blank, examples[0].sentence)
    with joblib.parallel_config(
        "loky", inner_max_num_threads=max(joblib.cpu_count() // NETWORKS, 1)
    ):
        # The first network is trained here, so that `progress` runs in the caller's process.
        jobs = (
            joblib.delayed(_fit)(shape, _without(examples, fold), seed, _say_nothing)
            for seed, fold in enumerate(folds[1:], 1)
        )
        with safe_path():
            pending = joblib.Parallel(NETWORKS, return_as="generator", max_nbytes=None)(jobs)
        with closing(pending):
            model = estimate(trees, settings, credit)
            networks = (_fit(shape, _without(examples, folds[0]), 0, tell), *pending)

    unseen = {at for fold in folds for at in fold}
    grammar = Grammar(count_trees(_without(usable, unseen), settings), settings)
    tell("Tuning on held-out trees")
    trials = [
        (usable[at], replace(blank, networks=(weights,)).scores(examples[at].sentence, grammar))
        for weights, fold in zip(networks, folds, strict=True)
        for at in sorted(fold)
    ]
    usual = USUAL_WEIGHT if encoder or len(usable) > FEW_TREES else WEIGHT_WITH_FEW_TREES
    return _weighted(model, replace(blank, networks=networks), _tune(grammar, trials, usual), tell)


def fine_tuned(
    model: Model, trees: Sequence[Tree], held_out: set[int], encoder: str, tell: Tell
) -> Model:
    """The model with a scorer on a fine-tuned encoder. The trees at `held_out` set its weight."""
    scorer = fine_tuned_scorer(trees, held_out, encoder, tell)
    return with_tuned_scorer(model, scorer, trees, held_out, tell)


def with_tuned_scorer(
    model: Model, scorer: Scorer, trees: Sequence[Tree], held_out: set[int], tell: Tell
) -> Model:
    """The trees at `held_out`, which the scorer has not learnt, set its weight."""
    settings = parts_of(model).settings
    grammar = Grammar(count_trees(_without(trees, held_out), settings), settings)
    tests = [trees[at] for at in sorted(held_out)]
    sentences = _sentences(tests, scorer, _say_nothing)
    tell("Tuning on held-out trees")
    trials = [(t, scorer.scores(one, grammar)) for t, one in zip(tests, sentences, strict=True)]
    return _weighted(model, scorer, _tune(grammar, trials, USUAL_WEIGHT), tell)


def _weighted(model: Model, scorer: Scorer, tuned: tuple[float, Calibration], tell: Tell) -> Model:
    weight, calibration = tuned
    if not weight:
        tell("The scorer did not help on held-out trees, so the model is the grammar alone.")
    return with_scorer(model, replace(scorer, weight=weight) if weight else None, calibration)


def _word_vectors(
    trees: Sequence[Tree], text: Iterable[Sequence[str]], tell: Tell
) -> WordVectors | None:
    tell("Learning from the unannotated text")
    return learn_vectors(chain((tree.tokens for tree in trees), text))


def _sentences(trees: Sequence[Tree], scorer: Scorer, tell: Tell) -> list[Sentence]:
    if not scorer.encoder:
        return [scorer.spelling(tree.tokens) for tree in trees]
    found: list[Sentence] = []
    encoded = load_encoder(scorer.encoder).encode([t.tokens for t in trees], scorer.reading)
    for tree, vectors in zip(trees, encoded, strict=True):
        if len(found) % 200 == 0:
            tell(f"Encoding sentence {len(found) + 1:,} of {len(trees):,}")
        found.append(scorer.spelling(tree.tokens)._replace(vectors=vectors))
    return found


def _folds(trees: Sequence[Tree]) -> list[set[int]]:
    short = sum(len(tree.tokens) <= _LONGEST_HELD_OUT for tree in trees)
    size = min(len(trees) // 6, max(len(trees) // 20, 80), 300)
    chosen = np.random.default_rng(0).permutation(max(short, NETWORKS * size))[: NETWORKS * size]
    return [set(fold.tolist()) for fold in np.split(chosen, NETWORKS)]


def _without(items: Sequence[_Item], left_out: set[int]) -> list[_Item]:
    return [item for at, item in enumerate(items) if at not in left_out]


def _shape(scorer: Scorer, sentence: Sentence) -> Shape:
    shape = Shape(len(scorer.chains) + 1, len(scorer.tags))
    if sentence.words is not None:
        return shape._replace(word_vector=sentence.words.shape[1])
    if sentence.vectors is None:
        return shape
    return shape._replace(vector=sentence.vectors.shape[1], state=128, hidden=256)


def _fit(shape: Shape, examples: Sequence[Example], seed: int, tell: Tell) -> Weights:
    """A small treebank is gone through more often, so that the network still gets enough steps."""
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
        on_epoch=lambda: tell(f"Learning the scorer: {next(done)} of {epochs} passes done"),
    )
    return rounded(weights)


def _tune(
    grammar: Grammar, trials: Sequence[tuple[Tree, LearntScores]], usual_weight: float
) -> tuple[float, Calibration]:
    """The usual weight, unless another saves clearly more; 0 unless the scorer clearly helps."""

    def analysed(trial: tuple[Tree, LearntScores], weight: float) -> Analysis:
        return Analysis(grammar, trial[0].tokens, {}, True, trial[1].weighted(weight))

    def efforts(trial: tuple[Tree, LearntScores]) -> list[int]:
        analyses = (analysed(trial, weight) for weight in SPAN_WEIGHTS)
        return [len(list(corrections(one.best(), trial[0], one.best))) for one in analyses]

    def judged(trial: tuple[Tree, LearntScores]) -> list[Judged]:
        analysis = analysed(trial, weight)
        nodes = analysis.best().constituents
        return judge(nodes, analysis.posteriors(nodes), trial[0])

    with ThreadPoolExecutor(NETWORKS) as pool:
        table = np.array(list(pool.map(efforts, trials)))
        usual, best = SPAN_WEIGHTS.index(usual_weight), int(table.sum(axis=0).argmin())
        best = best if _clearly_fewer(table[:, best], table[:, usual]) else usual
        weight = SPAN_WEIGHTS[best] if _clearly_fewer(table[:, best], table[:, 0]) else 0.0
        return weight, Calibration.fit([one for some in pool.map(judged, trials) for one in some])


def _clearly_fewer(ours: np.ndarray, theirs: np.ndarray) -> bool:
    """By more than the standard error of the difference, sentence by sentence."""
    saved = theirs - ours
    return bool(saved.sum() > math.sqrt(saved @ saved))


def _say_nothing(text: str) -> None:
    pass
