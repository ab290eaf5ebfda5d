"""The models and charts that this process keeps in memory."""

from __future__ import annotations

import io
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache

from django.db import connection
from django.db.models import QuerySet

from ippann.parsers.bundled import DIGEST_MARK, base_key
from ippann.parsers.chart_cache import ChartCache
from ippann.projects.models import BaseFile, Origin, ParserFile
from ippann.web.prepared import Prepared
from parser_core import Analysis, Constituent, InputError, Model, Tree, load_model, train
from parser_core.formats import TextOptions
from parser_core.model import grammar_of, model_from, vocabulary_of
from parser_core.training import Learner, TrainingExample, unpack_learner

BUILT_IN = {
    "english": "English (bundled)",
    "english-large": "English, large (bundled)",
    "english-biomedical": "English, biomedical (bundled)",
    "": "No parser",
}

_LONGEST_PREPARED = 100

_NP = (Constituent("NP", 0, 1), Constituent("N", 0, 1, True))

_charts, _preparing = ChartCache(), threading.Lock()


def is_stored(key: str) -> bool:
    return key in BUILT_IN or bool(_files(key))


@Prepared
def _files(key: str) -> QuerySet[ParserFile, tuple[int]]:
    return ParserFile.objects.filter(parser__key=key).values_list("parser")


def model_named(key: str) -> Model:
    """Threads that want the same version wait for one load."""
    if key in BUILT_IN:
        return _built_in(key)
    with _lock_of(key):
        return _loaded(key)


@cache
def _built_in(key: str) -> Model:
    return load_model(key) if key else train([])


@lru_cache(maxsize=64)
def _lock_of(key: str) -> threading.Lock:
    return threading.Lock()


@lru_cache(maxsize=12)
def _loaded(key: str) -> Model:
    if key.startswith(DIGEST_MARK):
        return model_from(io.BytesIO(BaseFile.objects.get(pk=key).content), "A stored parser")
    row = ParserFile.objects.filter(parser__key=key)
    columns = "content", "parser__origin", "parser__base", "parser__base_digest"
    if not (found := row.values_list(*columns).first()):
        raise InputError("That version of the parser has just been pruned. Try again.")
    content, origin, base = bytes(found[0]), found[1], base_key(*found[2:])
    if origin == Origin.ONLINE:
        model = unpack_learner(content, model_named(base), {}).model
    else:
        model = model_from(io.BytesIO(content), "A stored parser")
    grammar_of(model)
    return model


@lru_cache(maxsize=4)
def text_options(model: str, language: str) -> TextOptions:
    """How to cut running text for that model."""
    return TextOptions(language, vocabulary_of(model_named(model)) if model else {})


def analyse(model: str, tokens: Sequence[str]) -> Analysis:
    """Kept between requests, so that a correction finds its sentence's charts already filled."""
    return _charts.get((model, tuple(tokens)), lambda: model_named(model).analyse(tokens))


def forget(model: str, tokens: Sequence[str]) -> None:
    """Free the charts of a sentence that is finished."""
    _charts.forget((model, tuple(tokens)))


def prepare(model: str, tokens: Sequence[str] = ()) -> None:
    """Load a version and parse a sentence in the background, before the annotator gets to them."""

    def fill() -> None:
        try:
            with suppress(InputError):
                model_named(model)
                if 0 < len(tokens) <= _LONGEST_PREPARED:
                    analysis = analyse(model, tokens)
                    analysis.best()
                    analysis.alternatives(limit=1)
        finally:
            connection.close()
            _preparing.release()

    if model and (tokens or model not in BUILT_IN) and _preparing.acquire(blocking=False):
        threading.Thread(target=fill, daemon=True).start()


@cache
def warm_up(learning: bool = False) -> None:
    """Load the bundled model and compile every kernel, so that no annotator waits for that."""
    english = model_named("english")
    analysis = english.analyse(["Time", "flies", "."])
    analysis.posteriors(analysis.best().constituents)
    analysis.k_best(2)
    english.decorated(analysis.best())
    if learning:
        Learner.of(english).learning({0: TrainingExample.of("", Tree(("a",), _NP, ("-SBJ", "")))})
