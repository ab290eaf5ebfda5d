"""Each project's function tagger, kept in memory and learnt from its own confirmed trees."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache

from ippann.projects.models import Project
from parser_core.decoration import FunctionTagger, skeleton
from parser_core.formats import Entry, make_continuous

MOST_TREES = 2000
"""Of those confirmed since it last learnt, the latest. More would keep an annotator waiting."""


@dataclass
class _Learner:
    until: datetime
    tagger: FunctionTagger = field(default_factory=FunctionTagger)
    lock: threading.Lock = field(default_factory=threading.Lock)


@lru_cache(maxsize=16)
def _learner(project: int, created_at: datetime) -> _Learner:
    return _Learner(created_at)


def tagger_for(project: Project) -> FunctionTagger:
    learner = _learner(project.pk, project.created_at)
    with learner.lock:
        fresh = project.sentences.filter(confirmed_at__gt=learner.until).order_by("-confirmed_at")
        if rows := list(fresh.values_list("confirmed_at", "confirmed")[:MOST_TREES]):
            entries = (Entry.from_json(tree) for _, tree in rows if tree)
            learner.tagger.learn([skeleton(make_continuous(entry)) for entry in entries])
            learner.until = rows[0][0] or learner.until
    return learner.tagger
