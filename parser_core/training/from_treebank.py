"""From trees to a model: the grammar, the decorator, a scorer and a re-ranker.

Two networks are trained side by side, each without a different sample of the trees. Each sample
then shows how far its network can be trusted, and no tree is lost to both.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TypeVar

import numpy as np

from parser_core.chart import MAX_TOKENS
from parser_core.model import Model, count_trees, estimate, parts_of, with_reranker, with_scorer
from parser_core.pcfg import Grammar, Settings
from parser_core.scorers import (
    ENGLISH_ENCODER,
    Scorer,
    Sentence,
    WordVectors,
    fetch_encoder,
    learn_vectors,
    load_encoder,
)
from parser_core.training.fine_tuning import fine_tuned_scorer
from parser_core.training.jackknife import Decisions, jackknife, reranker_from
from parser_core.training.networks import Tell, fit_network, say_nothing, sentences_of
from parser_core.training.processes import side_by_side
from parser_core.training.tuning import Setting, tune
from parser_core.trees import InputError, Tree

FEWEST_TREES = 50
"""With fewer, no scorer can be shown to help, so there is none."""

NETWORKS = 2
USUAL_WEIGHT, WEIGHT_WITH_FEW_TREES = 0.8, 0.4
FEW_TREES = 1500
"""Networks that have only so many, and no encoder, are surer than they should be."""
_LONGEST_HELD_OUT = 50
_WITHOUT_ENCODER = ("none", "features")

_Item = TypeVar("_Item")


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
    settings, tell = Settings(horizontal, vertical), progress or say_nothing
    scorer = ready_scorer(scorer, tell)  # to fail before the slow steps
    if fine_tune and scorer in _WITHOUT_ENCODER:
        raise InputError(
            f"Only an encoder can be fine-tuned. Name one, like {ENGLISH_ENCODER.name}."
        )
    trees = list(trees)
    model = estimate(trees, settings, credit)
    return with_new_scorer(model, trees, scorer, tell, text, fine_tune)


def ready_scorer(name: str, tell: Tell) -> str:
    """Its full name. An encoder is fetched and opened."""
    if name not in _WITHOUT_ENCODER:
        name = str(Path(name).resolve()) if Path(name).is_dir() else name
        fetch_encoder(name, tell=tell)
        load_encoder(name)
    return name


def with_new_scorer(
    model: Model,
    trees: Sequence[Tree],
    scorer: str,
    tell: Tell,
    text: Iterable[Sequence[str]] = (),
    fine_tune: bool = False,
) -> Model:
    """The model, which has none, with a scorer and a re-ranker learnt from these trees."""
    if (first := next(text := iter(text), None)) is not None and scorer != "features":
        tell('Only the scorer "features" learns from unannotated text, so it is left out.')
    usable = sorted((t for t in trees if len(t.tokens) <= MAX_TOKENS), key=lambda t: len(t.tokens))
    if scorer == "none":
        return model
    if len(usable) < FEWEST_TREES:
        tell(f"With under {FEWEST_TREES} trees, the model is the grammar alone.")
        return model
    folds, settings = _folds(usable), parts_of(model).settings
    if fine_tune:
        return fine_tuned(model, usable, folds[0], scorer, tell)

    if scorer != "features":
        blank = _on_encoder(usable, scorer)
    else:
        words = None if first is None else _word_vectors(usable, chain([first], text), tell)
        weight = USUAL_WEIGHT if len(usable) > FEW_TREES else WEIGHT_WITH_FEW_TREES
        blank = replace(Scorer.blank(usable), words=words, weight=weight)
    sentences = sentences_of(usable, blank, tell)
    examples = blank.examples(usable, sentences)
    tasks = [partial(fit_network, blank, _without(examples, f), n) for n, f in enumerate(folds)]
    networks = tuple(side_by_side(tasks, tell))
    tests = {
        at: (replace(blank, networks=(weights,)), sentences[at])
        for weights, fold in zip(networks, folds, strict=True)
        for at in sorted(fold)
    }
    decisions = jackknife(blank, usable, examples, settings, tell)
    return _tuned(model, replace(blank, networks=networks), usable, tests, decisions, tell)


def fine_tuned(
    model: Model, trees: Sequence[Tree], held_out: set[int], encoder: str, tell: Tell
) -> Model:
    """The model with a scorer on a fine-tuned encoder. The trees at `held_out` set its weight."""
    scorer = fine_tuned_scorer(trees, held_out, encoder, tell)
    return with_tuned_scorer(model, scorer, trees, held_out, tell)


def with_tuned_scorer(
    model: Model, scorer: Scorer, trees: Sequence[Tree], held_out: set[int], tell: Tell
) -> Model:
    """The trees at `held_out`, which the scorer has not learnt, set its weight.

    The re-ranker learns from the errors of a scorer like it, but with an encoder that is not
    fine-tuned.
    """
    like = _on_encoder(trees, scorer.encoder) if scorer.encoder else Scorer.blank(trees)
    like = replace(like, words=scorer.words, weight=USUAL_WEIGHT)
    settings = parts_of(model).settings
    examples = like.examples(trees, sentences_of(trees, like, tell))
    decisions = jackknife(like, trees, examples, settings, tell)
    sentences = sentences_of([trees[at] for at in sorted(held_out)], scorer, say_nothing)
    tests = {at: (scorer, one) for at, one in zip(sorted(held_out), sentences, strict=True)}
    scorer = replace(scorer, weight=USUAL_WEIGHT)
    return _tuned(model, scorer, trees, tests, decisions, tell)


def _on_encoder(trees: Sequence[Tree], name: str) -> Scorer:
    reading = load_encoder(name).reading()
    return replace(Scorer.blank(trees), encoder=name, reading=reading, weight=USUAL_WEIGHT)


def _tuned(
    model: Model,
    scorer: Scorer,
    trees: Sequence[Tree],
    tests: dict[int, tuple[Scorer, Sentence]],
    decisions: Decisions,
    tell: Tell,
) -> Model:
    """`tests` has, by a tree's position, a scorer that has not learnt it."""
    tell("Tuning on held-out trees")
    counts, settings, *_ = parts_of(model)
    grammar = Grammar(counts.plus(count_trees((trees[at] for at in tests), settings), -1), settings)
    trials = [(trees[at], own.scores(sentence, grammar)) for at, (own, sentence) in tests.items()]
    usual = Setting(scorer.weight, reranker_from(decisions, tests))
    (weight, reranks), calibration = tune(grammar, trials, usual)
    if not weight:
        tell("The scorer did not help on held-out trees, so the model is the grammar alone.")
    model = with_scorer(model, replace(scorer, weight=weight) if weight else None, calibration)
    return with_reranker(model, reranker_from(decisions) if reranks else None)


def _word_vectors(
    trees: Sequence[Tree], text: Iterable[Sequence[str]], tell: Tell
) -> WordVectors | None:
    tell("Learning from the unannotated text")
    return learn_vectors(chain((tree.tokens for tree in trees), text))


def _folds(trees: Sequence[Tree]) -> list[set[int]]:
    short = sum(len(tree.tokens) <= _LONGEST_HELD_OUT for tree in trees)
    size = min(len(trees) // 6, max(len(trees) // 20, 80), 300)
    chosen = np.random.default_rng(0).permutation(max(short, NETWORKS * size))[: NETWORKS * size]
    return [set(fold.tolist()) for fold in np.split(chosen, NETWORKS)]


def _without(items: Sequence[_Item], left_out: set[int]) -> list[_Item]:
    return [item for at, item in enumerate(items) if at not in left_out]
