"""What the other packages may know of a model. As its methods, these would be public for ever."""

from __future__ import annotations

from collections.abc import Callable

from parser_core.chart import Calibration, Reranker
from parser_core.decoration import Decorator
from parser_core.model.file import Parts
from parser_core.model.trained import Model
from parser_core.pcfg import PCFG, Counts, Grammar
from parser_core.scorers import (
    GuideWeights,
    Recall,
    Scorer,
    fetch_encoder,
    load_encoder,
    local_encoder,
)


def parts_of(model: Model) -> Parts:
    return model._parts


def grammar_of(model: Model) -> Grammar:
    """It is built on first use."""
    return model._grammar


def decorator_of(model: Model) -> Decorator:
    return model._parts.decorator


def rules_of(model: Model) -> PCFG:
    return model._pcfg


def encoder_of(model: Model) -> str:
    """Its name, or nothing if the model has none."""
    return model._encoder


def has_its_encoder(model: Model) -> bool:
    """Whether it can parse without a download."""
    if not (model._encoder and (scorer := model._parts.scorer)):
        return True
    return bool(local_encoder(scorer.encoder, scorer.reading.revision))


def get_its_encoder(model: Model, tell: Callable[[str], object] = lambda text: None) -> None:
    """Download and open it now, if the model has one, rather than at the first sentence."""
    if model._encoder and (scorer := model._parts.scorer):
        fetch_encoder(scorer.encoder, scorer.reading.revision, tell)
        load_encoder(scorer.encoder, scorer.reading.revision)


def experience_of(model: Model) -> float:
    """How many trees its probabilities rest on."""
    return model._experience


def vocabulary_of(model: Model) -> dict[str, float]:
    """How often each word occurs in the trees that it learnt from."""
    counts: dict[str, float] = {}
    for (word, _, _), count in model._parts.counts.words.items():
        counts[word] = counts.get(word, 0) + count
    return counts


def file_content(model: Model) -> bytes:
    return model._bytes()


def with_scorer(model: Model, scorer: Scorer | None, calibration: Calibration) -> Model:
    return Model(model._parts._replace(scorer=scorer, calibration=calibration))


def with_reranker(model: Model, reranker: Reranker | None) -> Model:
    return model._with_same_grammar(model._parts._replace(reranker=reranker))


def with_guides(model: Model, guides: GuideWeights | None) -> Model:
    return model._with_same_grammar(model._parts._replace(guides=guides))


def with_recall(model: Model, recall: Recall) -> Model:
    return model._with_same_grammar(model._parts._replace(recall=recall))


def with_decorator(model: Model, decorator: Decorator) -> Model:
    return model._with_same_grammar(model._parts._replace(decorator=decorator))


def with_counts(model: Model, counts: Counts) -> Model:
    return Model(model._parts._replace(counts=counts), model._grammar.index)
