"""The models and charts that this process keeps in memory."""

from __future__ import annotations

import io
import math
import threading
import time
from collections.abc import Callable, Sequence
from functools import lru_cache

from django.db.models import QuerySet

from ippann.parsers import readiness
from ippann.parsers.bundled import DIGEST_MARK, base_key
from ippann.parsers.people import at_work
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

MEGABYTE = 2**20
_NOTHING = Given()
_IDLE_SECONDS = 100

has_dropped = threading.Event()
"""It is set when a version leaves the cache, so that the server can collect the garbage."""
_used_at = math.inf


def _allowance(least: int, each: int, most: int) -> Callable[[], int]:
    """Return a limit that grows with the people at work. The arguments are in megabytes."""
    return lambda: min(least + each * at_work(), most) * MEGABYTE


def _drop_charts_of(version: str) -> None:
    """Drop a version's charts, which would otherwise keep its grammar in memory."""
    _charts.clear(lambda key: key[0] == version)
    has_dropped.set()


# Each person needs the version that their sentence began with, and the charts of two sentences.
_built_in = RecentlyUsed[str, Model](lambda: math.inf)
_versions = RecentlyUsed[str, Model](
    _allowance(50, 50, 600), 3, [_built_in], _drop_charts_of, grows_in=100
)
_charts = RecentlyUsed[tuple[str, tuple[str, ...], Given], Analysis](
    _allowance(40, 20, 2000), 2, [_built_in, _versions]
)


def is_loaded(key: str) -> bool:
    return key in _built_in or key in _versions


def is_stored(key: str) -> bool:
    return key in BUILT_IN or bool(_files(key))


@Prepared
def _files(key: str) -> QuerySet[ParserFile, tuple[int]]:
    return ParserFile.objects.filter(parser__key=key).values_list("parser")


def model_named(key: str) -> Model:
    """Return a bundled model or a stored version. Threads that want the same one share a load."""
    global _used_at
    _used_at = time.monotonic()
    with _lock_of(key):
        return (_built_in if key in BUILT_IN else _versions).get(key, lambda: _load(key))


def release_if_idle() -> bool:
    """Once after each spell of work, let go of all but the latest charts and versions."""
    global _used_at
    if is_idle := time.monotonic() - _used_at > _IDLE_SECONDS:
        _used_at = math.inf
        _charts.shrink(0)
        _versions.shrink(0)
    return is_idle


@lru_cache(maxsize=64)
def _lock_of(key: str) -> threading.Lock:
    return threading.Lock()


def _load(key: str) -> Model:
    if key in BUILT_IN:
        return load_model(key) if key else train([])
    if key.startswith(DIGEST_MARK):
        return model_from(io.BytesIO(BaseFile.objects.get(pk=key).content), "A stored parser")
    row = ParserFile.objects.filter(parser__key=key)
    columns = "content", "parser__origin", "parser__start", "parser__base", "parser__base_digest"
    if not (found := row.values_list(*columns).first()):
        raise InputError("That version of the parser has just been pruned. Try again.")
    content, origin, start, base = bytes(found[0]), found[1], found[2], base_key(*found[3:])
    if origin == Origin.ONLINE:
        open_start = None if start == found[3] else lambda: model_named(start)
        model = unpack_learner(content, model_named(base), {}, open_start).model
    else:
        model = model_from(io.BytesIO(content), "A stored parser")
    grammar_of(model)
    return model


@lru_cache(maxsize=4)
def text_options(model: str, language: str) -> TextOptions:
    """Return the options with which running text is cut for that model."""
    return TextOptions(language, vocabulary_of(model_named(model)) if model else {})


def analyse(model: str, tokens: Sequence[str], given: Given = _NOTHING) -> Analysis:
    """Return the sentence's analysis. It is kept, so a correction finds its charts filled."""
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
