"""From trees to a model: the grammar, the decorator, scorers and a re-ranker.

Two networks are trained side by side, each without a different sample of the trees. Each sample
then shows how far its network can be trusted, and no tree is lost to both.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from parser_core.chart import MAX_TOKENS
from parser_core.formats import head_rules_in
from parser_core.model import Model, count_trees, estimate, parts_of
from parser_core.pcfg import Grammar, Settings
from parser_core.scorers import (
    ENGLISH_ENCODER,
    FEATURES,
    Given,
    NetworkScorer,
    Recipe,
    Sentence,
    WordVectors,
    fetch_encoder,
    learn_vectors,
    load_encoder,
    reweighted,
    tables_of,
    weights_of,
)
from parser_core.training.fine_tuning import fine_tuned_scorer
from parser_core.training.guided import learn_guides
from parser_core.training.jackknife import Untrained, jackknife, reranker_from
from parser_core.training.networks import Tell, fit_network, say_nothing, sentences_of
from parser_core.training.plan import Plan
from parser_core.training.processes import side_by_side
from parser_core.training.tuning import Setting, Trial, tune
from parser_core.trees import HeadRules, InputError, Tree

FEWEST_TREES = 50
"""With fewer trees, held-out ones cannot show that a scorer helps, so none is trained."""

NETWORKS = 2
USUAL_WEIGHT, WEIGHT_WITH_FEW_TREES = 0.8, 0.4
FEW_TREES = 1500
"""With no more trees than this, and no encoder, a network is surer than it should be."""
NETWORK_WEIGHTS: tuple[float, ...] = (0.4, 0.8, 1.3)
_LONGEST_HELD_OUT = 50

_Item = TypeVar("_Item")


class _Network(NamedTuple):
    """A trained network scorer, with what is needed to tune it.

    `tests` has, by a held-out tree's position, a scorer that has not learnt that tree. `like` is
    trained on each half of the trees, to make the errors that the re-ranker learns from.
    """

    scorer: NetworkScorer
    tests: dict[int, tuple[NetworkScorer, Sentence]]
    like: Untrained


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
    heads: str | Path | None = None,
) -> Model:
    """Estimate a model from trees.

    `scorer` is "none", "features", a Hugging Face encoder's name or folder, or a classic
    grammar: "latent", "lexicalised", "dop" or "head-driven". "+" joins those to any other.

    `progress` is given a line of text now and then, which is a `Progress` if the step is counted.
    With no trees at all, the model proposes
    flat trees. With `fine_tune`, the encoder learns from the trees too. From `text`, which is
    unannotated sentences as lists of tokens, the "features" scorer learns which words are alike.
    `heads` is a file of head rules for the classic grammars. Of trees that have `guides`, it learns
    what those are worth.
    """
    settings, tell = Settings(horizontal, vertical), progress or say_nothing
    recipe = ready_scorer(scorer, tell)  # to fail before the slow steps
    rules = head_rules_in(Path(heads)) if heads else None
    if fine_tune and not recipe.encoder:
        raise InputError(
            f"Only an encoder can be fine-tuned. Name one, like {ENGLISH_ENCODER.name}."
        )
    trees = list(trees)
    model = estimate(trees, settings, credit)
    return with_new_scorer(model, trees, recipe, tell, text, fine_tune, rules)


def ready_scorer(name: str, tell: Tell) -> Recipe:
    """Read a scorer's name, and fetch and open the encoder that it asks for."""
    recipe = Recipe.named(name).checked()
    if encoder := recipe.encoder:
        encoder = str(Path(encoder).resolve()) if Path(encoder).is_dir() else encoder
        fetch_encoder(encoder, tell=tell)
        load_encoder(encoder)
        return recipe._replace(network=encoder)
    return recipe


def with_new_scorer(
    model: Model,
    trees: Sequence[Tree],
    recipe: Recipe,
    tell: Tell,
    text: Iterable[Sequence[str]] = (),
    fine_tune: bool = False,
    heads: HeadRules | None = None,
) -> Model:
    """Add scorers and a re-ranker, learnt from these trees, to a model that has none."""
    if (first := next(text := iter(text), None)) is not None and recipe.network != FEATURES:
        tell('Only the scorer "features" learns from unannotated text, so it is left out.')
    usable = sorted((t for t in trees if len(t.tokens) <= MAX_TOKENS), key=lambda t: len(t.tokens))
    settings = parts_of(model).settings
    if not any(recipe) or len(usable) < FEWEST_TREES:
        if any(recipe):
            tell(f"With under {FEWEST_TREES} trees, the model is the grammar alone.")
        guides = learn_guides(usable, settings, tell)
        return Model(parts_of(model).having(guides.tallying(usable))) if guides else model
    folds, network = _folds(usable), None
    if fine_tune:
        scorer = fine_tuned_scorer(usable, folds[0], recipe.encoder, tell)
        network = _trained_elsewhere(scorer, usable, folds[0], tell)
    elif recipe.encoder:
        network = _fitted(_on_encoder(usable, recipe.encoder), usable, folds, tell)
    elif recipe.network:
        words = None if first is None else _word_vectors(usable, chain([first], text), tell)
        weight = USUAL_WEIGHT if len(usable) > FEW_TREES else WEIGHT_WITH_FEW_TREES
        blank = replace(NetworkScorer.blank(usable), words=words, weight=weight)
        network = _fitted(blank, usable, folds, tell)
    plan = Plan(recipe, settings, heads, any(tree.guides for tree in usable))
    held_out = [*network.tests] if network else sorted(chain(*folds))
    return _tuned(model, usable, held_out, network, plan, tell)


def fine_tuned(
    model: Model, trees: Sequence[Tree], held_out: set[int], encoder: str, tell: Tell
) -> Model:
    """Add a scorer on a fine-tuned encoder to a model. The trees at `held_out` set its weight."""
    scorer = fine_tuned_scorer(trees, held_out, encoder, tell)
    return with_tuned_scorer(model, scorer, trees, held_out, tell)


def with_tuned_scorer(
    model: Model, scorer: NetworkScorer, trees: Sequence[Tree], held_out: set[int], tell: Tell
) -> Model:
    """Add a scorer to a model. The trees at `held_out`, which it has not learnt, set its weight."""
    network = _trained_elsewhere(scorer, trees, held_out, tell)
    return _tuned(
        model, trees, sorted(held_out), network, Plan(Recipe(), parts_of(model).settings), tell
    )


def _fitted(
    blank: NetworkScorer, trees: Sequence[Tree], folds: list[set[int]], tell: Tell
) -> _Network:
    sentences = sentences_of(trees, blank, tell)
    examples = blank.examples(trees, sentences)
    tasks = [partial(fit_network, blank, _without(examples, f), n) for n, f in enumerate(folds)]
    networks = tuple(side_by_side(tasks, tell))
    tests = {
        at: (replace(blank, networks=(weights,)), sentences[at])
        for weights, fold in zip(networks, folds, strict=True)
        for at in sorted(fold)
    }
    return _Network(replace(blank, networks=networks), tests, Untrained(blank, examples))


def _trained_elsewhere(
    scorer: NetworkScorer, trees: Sequence[Tree], held_out: set[int], tell: Tell
) -> _Network:
    """Prepare to tune a finished scorer. The re-ranker sees the errors of one not fine-tuned."""
    like = _on_encoder(trees, scorer.encoder) if scorer.encoder else NetworkScorer.blank(trees)
    like = replace(like, words=scorer.words, weight=USUAL_WEIGHT)
    examples = like.examples(trees, sentences_of(trees, like, tell))
    sentences = sentences_of([trees[at] for at in sorted(held_out)], scorer, say_nothing)
    tests = {at: (scorer, one) for at, one in zip(sorted(held_out), sentences, strict=True)}
    return _Network(replace(scorer, weight=USUAL_WEIGHT), tests, Untrained(like, examples))


def _on_encoder(trees: Sequence[Tree], name: str) -> NetworkScorer:
    reading = load_encoder(name).reading()
    return replace(NetworkScorer.blank(trees), encoder=name, reading=reading, weight=USUAL_WEIGHT)


def _tuned(
    model: Model,
    trees: Sequence[Tree],
    held_out: list[int],
    network: _Network | None,
    plan: Plan,
    tell: Tell,
) -> Model:
    counts, settings, *_ = parts_of(model)
    others = plan.learn(trees, tell)
    decisions, unseen = jackknife(trees, network and network.like, plan, tell)
    tell("Tuning on held-out trees")
    counts = counts.plus(count_trees((trees[at] for at in held_out), settings), -1)
    grammar = Grammar(counts, settings)

    def trial(at: int) -> Trial:
        scores = tables_of(unseen[at], trees[at].tokens, grammar, Given(guides=trees[at].guides))
        if network:
            scorer, sentence = network.tests[at]
            scores.insert(0, scorer.table(sentence, grammar))
        return trees[at], scores

    usual = [(network.scorer.weight, NETWORK_WEIGHTS)] if network else []
    usual += [(one, (one / 2, one * 1.6)) for one in weights_of(others)]
    weights, choices = zip(*usual, strict=True)
    setting = Setting(weights, reranker_from(decisions, set(held_out)))
    (weights, reranks), calibration = tune(grammar, [*map(trial, held_out)], setting, choices)
    if not any(weights):
        tell("The scorer did not help on held-out trees, so the model is the grammar alone.")
    scorers = reweighted([network.scorer, *others] if network else others, weights)
    reranker = reranker_from(decisions) if reranks else None
    parts = parts_of(model)._replace(scorers=scorers, calibration=calibration, reranker=reranker)
    return Model(parts)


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
