"""A project's search index.

Each block notes the revision at which it saw each sentence, and a search believes it only about
those that are still at that revision. So no change to a tree has to tell the index, and a block
that is missing or behind makes a search slower, but never wrong.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from django.db import connection
from django.db.models import Count, F, QuerySet, Sum
from numpy.typing import NDArray

from ippann.jobs.models import UNFINISHED
from ippann.jobs.queue import enqueue
from ippann.jobs.running import Run
from ippann.jobs.selectors import is_awaited
from ippann.projects.models import Project, Sentence
from ippann.search.models import Block
from parser_core.formats import Entry
from parser_core.search import FORMAT, Index, index_bytes

IDS_A_BLOCK = 1024
MOST_BEHIND = 100
"""Sentences that a search reads one by one, before it asks for the index to be brought up."""
_BLOCKS_IN_MEMORY = 256
_PRIME = 2**31 - 1

Ids = NDArray[np.int64]


class Part(NamedTuple):
    """Some sentences that a block has as they are: their `places` in a list, and their `rows`."""

    index: Index
    places: NDArray[np.intp]
    rows: NDArray[np.intp]


class Corpus:
    """A project's sentences as they stand, in the order of its documents."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.ids, self.revisions = _stamps(project)
        blocks = Block.objects.filter(project=project, format=FORMAT)
        self._keys = dict(blocks.values_list("number", "key"))

    def parts(self, ids: Ids, revisions: Ids) -> Iterator[Part]:
        numbers = ids // IDS_A_BLOCK
        for number in np.unique(numbers).tolist():
            if number in self._keys and (block := _loaded(self._keys[number])):
                (known, seen_at), index = block
                places = np.flatnonzero(numbers == number)
                rows = np.searchsorted(known, ids[places]).clip(max=len(known) - 1)
                fresh = (known[rows] == ids[places]) & (seen_at[rows] == revisions[places])
                yield Part(index, places[fresh], rows[fresh])

    def ask_for_indexing(self) -> None:
        if not self.project.jobs.filter(kind="index", state__in=UNFINISHED).exists():
            enqueue(self.project.pk, "index")


def index(run: Run) -> bool:
    """The job. It gives way to other quick work."""
    project = run.job.project
    ids, revisions = _stamps(project)
    order = np.argsort(ids)
    stamps, numbers = np.stack([ids[order], revisions[order]]), ids[order] // IDS_A_BLOCK
    blocks = Block.objects.filter(project=project)
    stored = dict(blocks.filter(format=FORMAT).values_list("number", "stamps"))
    wanted = np.unique(numbers).tolist()
    behind = [n for n in wanted if bytes(stored.get(n, b"")) != _packed(stamps[:, numbers == n])]
    blocks.filter(number__in=stored.keys() - set(wanted)).delete()
    for done, number in enumerate(behind):
        if done and is_awaited(run.job):
            return True
        run.tell("", 1 - (len(behind) - done) / len(wanted))
        _write(run, number)
    return False


def entry_of(confirmed: dict[str, Any] | None, source: dict[str, Any] | None) -> Entry | None:
    """The tree that a search sees."""
    return Entry.from_json(stored) if (stored := confirmed or source) else None


def _write(run: Run, number: int) -> None:
    first, project = number * IDS_A_BLOCK, run.job.project
    own = Sentence.everything.filter(pk__gte=first, pk__lt=first + IDS_A_BLOCK).order_by("pk")
    fields = ("project", "hidden", "pk", "revision", "tokens", "confirmed", "source")
    # By the ids alone, or SQLite would go through the whole project.
    rows = [row[2:] for row in own.values_list(*fields) if row[:2] == (project.pk, False)]
    if not rows:
        return
    content = index_bytes((tokens, entry_of(*trees)) for _, _, tokens, *trees in rows)
    stamps = _packed(np.array([row[:2] for row in rows]).T)
    with run.committing():
        Block.objects.filter(project=project, number=number).delete()
        new = {"key": uuid4().hex, "format": FORMAT, "stamps": stamps, "content": content}
        Block.objects.create(project=project, number=number, **new)


def _packed(stamps: Ids) -> bytes:
    return stamps.astype("<i8").tobytes()


@lru_cache(maxsize=_BLOCKS_IN_MEMORY)
def _loaded(key: str) -> tuple[Ids, Index] | None:
    """None if it has been rewritten meanwhile."""
    for stamps, content in Block.objects.filter(key=key).values_list("stamps", "content"):
        return np.frombuffer(stamps, "<i8").reshape(2, -1), Index.from_bytes(bytes(content))
    return None


def _stamps(project: Project) -> tuple[Ids, Ids]:
    """A few sums tell whether the lists in memory still hold, since revisions only ever rise."""
    scattered = F("pk") % _PRIME * 48_271 % _PRIME
    sums = project.sentences.aggregate(
        count=Count("*"), ids=Sum(scattered * scattered % _PRIME), revisions=Sum("revision")
    )
    which = (project.pk, project.created_at, sums["count"], sums["ids"])
    return _in_order(*which), _revisions(sums["revisions"], *which)


@lru_cache(maxsize=16)
def _in_order(project: int, created_at: datetime, *sums: int) -> Ids:
    return _numbers(Sentence.objects.filter(project=project).values_list("pk"), 1)[:, 0]


@lru_cache(maxsize=16)
def _revisions(total: int, project: int, created_at: datetime, *sums: int) -> Ids:
    ids = _in_order(project, created_at, *sums)
    changed = Sentence.objects.filter(project=project, revision__gt=0).order_by()
    rows, revisions = _numbers(changed.values_list("pk", "revision"), 2), np.zeros_like(ids)
    _, here, there = np.intersect1d(ids, rows[:, 0], assume_unique=True, return_indices=True)
    revisions[here] = rows[there, 1]
    return revisions


def _numbers(rows: QuerySet[Any, Any], width: int) -> Ids:
    with connection.cursor() as cursor:  # twice as fast as the query set's own loop
        cursor.execute(*rows.query.sql_with_params())
        return np.fromiter((n for row in cursor.fetchall() for n in row), np.int64).reshape(
            -1, width
        )
