"""The trend of a project's effort, and a forecast of when it will be done."""

from __future__ import annotations

import math
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Sum, TextField, Value
from django.db.models.functions import Cast, Length, Replace
from django.utils import timezone

from ippann.projects.models import Project, Status

PACE_DAYS = 14
_LONGEST_WAIT = 100 * 365
_LATEST, _MOST_RUNS, _SHORTEST_RUN = 2000, 20, 5
_SECOND_COPY_BEGUN = (Status.HALF_DONE, Status.DISPUTED, Status.RETURNED)


class Run(NamedTuple):
    """The mean edits and minutes over consecutive annotations, the last of which was number
    `until`."""

    until: int
    edits: float
    minutes: float


class Forecast(NamedTuple):
    tokens_left: int
    finishing_date: date | None


def trend(project: Project, total: int) -> list[Run]:
    """Cut the latest of a project's `total` annotations into runs of equal length, oldest first."""
    rows = list(project.efforts.order_by("-pk").values_list("whole_edits", "seconds")[:_LATEST])
    size = max(len(rows) // _MOST_RUNS, _SHORTEST_RUN)
    runs = []
    for back in range(0, len(rows) - size + 1, size):
        edits, seconds = map(sum, zip(*rows[back : back + size], strict=True))
        runs.append(Run(total - back, edits / size, seconds / 60 / size))
    return runs[::-1]


def forecast(project: Project) -> Forecast:
    """Count the tokens left, and estimate the finishing date.

    The pace is that of the last two weeks, or of all the days so far if those are fewer.
    """
    text = Cast("tokens", TextField())  # a JSON list, whose separators the database can count
    count = Length(text) - Length(Replace(text, Value('", "'), Value('","'))) + 1
    waiting = project.sentences.filter(confirmed_at=None).order_by()
    left = to_annotate = 0
    for double, status, tokens in waiting.values_list("double", "status").annotate(n=Sum(count)):
        left += tokens
        to_annotate += tokens * (2 if double and status not in _SECOND_COPY_BEGUN else 1)

    today = timezone.now().date()
    recent = project.efforts.filter(day__gt=today - timedelta(PACE_DAYS))
    done = recent.aggregate(tokens=Sum("tokens"))["tokens"]
    began = project.efforts.order_by("pk").values_list("day", flat=True).first()
    if not (left and done and began):
        return Forecast(left, None)
    days = math.ceil(to_annotate * min((today - began).days + 1, PACE_DAYS) / done)
    return Forecast(left, today + timedelta(min(days, _LONGEST_WAIT)))
