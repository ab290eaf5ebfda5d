"""Loads the live version, and parses each person's next sentence, while they work on this one.

A chart serves only the version that filled it. So nothing is parsed while an update is on its way,
and a chart that was made in vain is dropped when the next one is made for that person.
"""

from __future__ import annotations

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from django.db import connection
from django.db.models import QuerySet

from ippann.jobs.models import UNFINISHED, Job
from ippann.parsers import model_cache
from ippann.parsers.given import given_for
from ippann.projects.models import Project, Sentence
from ippann.web.prepared import Prepared
from parser_core import InputError
from parser_core.scorers import Given

_LONGEST = 100


@dataclass
class _Upcoming:
    project: int
    tokens: Sequence[str]
    given: Given
    model: str = field(default="", compare=False)
    """The version that has parsed it, if any has."""


_upcoming: dict[int, _Upcoming] = {}
_busy = threading.Lock()


def look_ahead(user: int, sentence: Sentence, model: str, following: Sentence | None) -> None:
    """Note that `user` has opened `sentence` with `model`, and will probably get `following`."""
    before, after = _upcoming.pop(user, None), None
    if following and 0 < len(tokens := following.tokens) <= _LONGEST:
        after = _Upcoming(sentence.project_id, tokens, given_for(following, tokens))
        _upcoming[user] = before if before and before == after else after  # equal after a reload
    if before and before != after and (before.tokens, before.model) != (sentence.tokens, model):
        model_cache.forget(before.model, before.tokens, before.given)
    prepare(sentence.project, user)


def prepare(project: Project, user: int) -> None:
    """Do in the background whatever is still needed for the project's live version."""
    model, upcoming = project.model, _upcoming.get(user)
    if upcoming and (
        upcoming.project != project.pk or upcoming.model == model or is_being_updated(project)
    ):
        upcoming = None
    is_needed = model and (upcoming or not model_cache.is_loaded(model))
    if is_needed and _busy.acquire(blocking=False):
        threading.Thread(target=_fill, args=[model, upcoming], daemon=True).start()


def is_being_updated(project: Project) -> bool:
    return bool(_updates(project.pk))


@Prepared
def _updates(project: int) -> QuerySet[Job, tuple[int]]:
    return Job.objects.filter(project=project, kind="learn", state__in=UNFINISHED).values_list("pk")


def _fill(model: str, upcoming: _Upcoming | None) -> None:
    try:
        with suppress(InputError):
            model_cache.model_named(model)
            if upcoming:
                model_cache.forget(upcoming.model, upcoming.tokens, upcoming.given)
                upcoming.model = model
                analysis = model_cache.analyse(model, upcoming.tokens, upcoming.given)
                analysis.best()
                analysis.alternatives(limit=1)
    finally:
        connection.close()
        _busy.release()
