"""Access to the inside of a model, for the other packages.

These are functions because `Model` is public, so its methods would have to be kept for ever.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from parser_core.chart import MAX_TOKENS, Calibration, Reranker
from parser_core.decoration import Decorator
from parser_core.model.parts import Parts
from parser_core.model.trained import Model
from parser_core.pcfg import PCFG, Counts, Grammar
from parser_core.schemes import Scheme
from parser_core.scorers import (
    Given,
    Scorer,
    fetch_encoder,
    load_encoder,
    local_encoder,
)
from parser_core.trees import Guide


def parts_of(model: Model) -> Parts:
    return model._parts


def grammar_of(model: Model, tokens: Sequence[str] = (), guides: Sequence[Guide] = ()) -> Grammar:
    """Return the model's grammar, which is built from its counts on first use.

    For a sentence with guides, it also has those of their tags that the model trusts.
    """
    return model._grammar_for(tokens, guides)


def decorator_of(model: Model) -> Decorator:
    return model._parts.decorator


def rules_of(model: Model) -> PCFG:
    return model._pcfg


def encoder_of(model: Model) -> str:
    """Return the name of the model's encoder, or "" if it has none."""
    return model._encoder


def has_its_encoder(model: Model) -> bool:
    """Say whether the model can parse without a download."""
    if not (model._encoder and (scorer := model._parts.network)):
        return True
    return bool(local_encoder(scorer.encoder, scorer.reading.revision))


def get_its_encoder(model: Model, tell: Callable[[str], object] = lambda text: None) -> None:
    """Download and open the model's encoder now, rather than at the first sentence."""
    if model._encoder and (scorer := model._parts.network):
        fetch_encoder(scorer.encoder, scorer.reading.revision, tell)
        load_encoder(scorer.encoder, scorer.reading.revision)


def experience_of(model: Model) -> float:
    """Return the number of trees that the model's probabilities rest on."""
    return model._experience


def vocabulary_of(model: Model) -> dict[str, float]:
    """Return how often each word occurs in the trees that the model learnt from."""
    counts: dict[str, float] = {}
    for (word, _, _), count in model._parts.counts.words.items():
        counts[word] = counts.get(word, 0) + count
    return counts


def file_content(model: Model) -> bytes:
    return model._bytes()


def with_parts(model: Model, parts: Parts) -> Model:
    """Return a model of these parts, which shares the grammar of `model` if the counts are its."""
    if parts.counts is model._parts.counts:
        return model._with_same_grammar(parts)
    return Model(parts, model._grammar)


def having_read(model: Model, sentences: Sequence[tuple[Sequence[str], Given]]) -> Model:
    """Return a model that analyses these sentences sooner, since it has read them all at once."""
    usable = [one for one in sentences if 0 < len(one[0]) <= MAX_TOKENS]
    if not (usable[1:] and (network := model._parts.network)):
        return model
    return with_parts(model, model._parts.having(network.having_read(usable)))


def with_scorer(model: Model, scorer: Scorer, calibration: Calibration) -> Model:
    return Model(model._parts.having(scorer)._replace(calibration=calibration))


def with_reranker(model: Model, reranker: Reranker | None) -> Model:
    return with_parts(model, model._parts._replace(reranker=reranker))


def with_decorator(model: Model, decorator: Decorator) -> Model:
    return with_parts(model, model._parts._replace(decorator=decorator))


def with_scheme(model: Model, scheme: Scheme) -> Model:
    return with_decorator(model, replace(model._parts.decorator, given=scheme))


def with_words(model: Model, added: Counts) -> Model | None:
    """Return the model with the words of `added`, sharing its rules, if those allow it."""
    return model._with_words(added)


def with_counts(model: Model, counts: Counts) -> Model:
    return with_parts(model, model._parts._replace(counts=counts))
