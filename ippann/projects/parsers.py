"""The models and charts that this process keeps in memory."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path

from django.conf import settings

from parser_core import Analysis, Constituent, Model, Tree, load_model, train
from parser_core.learning.function_tags import FunctionTagger

DRAFT_BONUS = 15.0
"""In nats: enough that a re-parse keeps an imported node unless a correction tells against it."""

# The two charts take some 25 kB a span, so this is some hundreds of megabytes at most.
_MAX_CACHED_SPANS = 15_000
_MAX_CACHED_SENTENCES = 64
_LONGEST_PREPARED = 100

_NP = (Constituent("NP", 0, 1), Constituent("N", 0, 1, True))

_lock, _preparing = threading.Lock(), threading.Lock()
_analyses: OrderedDict[object, Analysis] = OrderedDict()


def path_of(key: str) -> Path:
    folder = Path(settings.DATA_DIR, "models")
    folder.mkdir(exist_ok=True)
    return folder / f"{key}.model"


@lru_cache(maxsize=8)
def model_named(name: str) -> Model:
    if not name:
        return train([])
    return load_model(name if name == "english" else path_of(name))


def analyse(model: str, tokens: Sequence[str], draft: Sequence[Constituent] = ()) -> Analysis:
    """Kept between requests, so that a correction finds its sentence's charts already filled."""
    key = model, tuple(tokens), tuple(draft)
    scores = dict.fromkeys(draft, DRAFT_BONUS)
    analysis = _analyses.get(key) or model_named(model).analyse(tokens, span_scores=scores)
    with _lock:
        _analyses[key] = analysis
        _analyses.move_to_end(key)
        while len(_analyses) > 2 and (
            len(_analyses) > _MAX_CACHED_SENTENCES
            or sum(len(kept.tokens) ** 2 // 2 for kept in _analyses.values()) > _MAX_CACHED_SPANS
        ):
            _analyses.popitem(last=False)
    return analysis


def prepare(model: str, tokens: Sequence[str]) -> None:
    """Score and parse a sentence in the background, before the annotator gets to it."""

    def fill() -> None:
        try:
            analysis = analyse(model, tokens)
            analysis.best()
            analysis.alternatives(limit=1)
        finally:
            _preparing.release()

    if model and 0 < len(tokens) <= _LONGEST_PREPARED and _preparing.acquire(blocking=False):
        threading.Thread(target=fill, daemon=True).start()


@cache
def warm_up() -> None:
    """Load the bundled model and compile every kernel, so that no annotator waits for that."""
    analysis = model_named("english").analyse(["Time", "flies", "."])
    analysis.posteriors(analysis.best().constituents)
    analysis.k_best(2)
    tagger = FunctionTagger()
    tagger.learn([Tree(("a",), _NP, ("", "")), Tree(("a",), _NP, ("-SBJ", ""))])
    tagger.propose(Tree(("a",), _NP))
