"""The models and charts that this process keeps in memory."""

from __future__ import annotations

import io
import math
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache

from django.db import connection
from django.db.models import QuerySet

from ippann.parsers import readiness
from ippann.parsers.bundled import DIGEST_MARK, base_key
from ippann.parsers.recently_used import RecentlyUsed
from ippann.projects.models import BaseFile, Origin, ParserFile
from ippann.web.prepared import Prepared
from parser_core import Analysis, InputError, Model, load_model, train
from parser_core.formats import TextOptions
from parser_core.model import grammar_of, model_from, vocabulary_of
from parser_core.scorers import Given
from parser_core.training import unpack_learner

BUILT_IN = {
    "english": "English (bundled)",
    "english-large": "English, large (bundled)",
    "english-biomedical": "English, biomedical (bundled)",
    "": "No parser",
}

_NOTHING = Given()
_LONGEST_PREPARED = 100

_IDLE_SECONDS = 100

# The two charts take up to 40 kB a span, and the higher limit is enough for a hundred people.
_charts = RecentlyUsed[Analysis](10_000, 50_000, lambda one: max(len(one.tokens) ** 2 // 2, 100))
_versions = RecentlyUsed[Model](4, 12)  # an update of `english` takes 35 MB
_preparing = threading.Lock()
_used_at = math.inf


def is_stored(key: str) -> bool:
    return key in BUILT_IN or bool(_files(key))


@Prepared
def _files(key: str) -> QuerySet[ParserFile, tuple[int]]:
    return ParserFile.objects.filter(parser__key=key).values_list("parser")


def model_named(key: str) -> Model:
    """Threads that want the same version wait for one load."""
    global _used_at
    _used_at = time.monotonic()
    with _lock_of(key):
        return _built_in(key) if key in BUILT_IN else _versions.get(key, lambda: _load(key))


def release_if_idle() -> bool:
    """Once after each spell of work, let go of all but the latest charts and versions."""
    global _used_at
    if is_idle := time.monotonic() - _used_at > _IDLE_SECONDS:
        _used_at = math.inf
        _charts.forget_unused()
        _versions.forget_unused()
    return is_idle


@cache
def _built_in(key: str) -> Model:
    return load_model(key) if key else train([])


@lru_cache(maxsize=64)
def _lock_of(key: str) -> threading.Lock:
    return threading.Lock()


def _load(key: str) -> Model:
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


def analyse(model: str, tokens: Sequence[str], given: Given = _NOTHING) -> Analysis:
    """Kept between requests, so that a correction finds its sentence's charts already filled."""
    readiness.wait()
    return _charts.get(
        (model, tuple(tokens), given),
        lambda: model_named(model).analyse(
            tokens, tags=given.tags, lemmas=given.lemmas, guides=given.guides
        ),
    )


def forget(model: str, tokens: Sequence[str], given: Given) -> None:
    """Free the charts of a sentence that is finished."""
    _charts.forget((model, tuple(tokens), given))


def prepare(model: str, tokens: Sequence[str] = (), given: Given = _NOTHING) -> None:
    """Load a version and parse a sentence in the background, before the annotator gets to them."""

    def fill() -> None:
        try:
            with suppress(InputError):
                model_named(model)
                if 0 < len(tokens) <= _LONGEST_PREPARED:
                    analysis = analyse(model, tokens, given)
                    analysis.best()
                    analysis.alternatives(limit=1)
        finally:
            connection.close()
            _preparing.release()

    is_loaded = model in BUILT_IN or model in _versions
    if model and (tokens or not is_loaded) and _preparing.acquire(blocking=False):
        threading.Thread(target=fill, daemon=True).start()
