"""A project's search index.

Each block notes the revision at which it saw each sentence, and a search believes it only about
those that are still at that revision. So no change to a tree has to tell the index, and a block
that is missing or behind makes a search slower, but never wrong.
"""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from django.db import connection
from django.db.models import Count, F, QuerySet, Sum, TextField
from django.db.models.functions import Cast
from numpy.typing import NDArray

from ippann.jobs.models import UNFINISHED
from ippann.jobs.queue import enqueue
from ippann.jobs.running import Run
from ippann.jobs.selectors import is_awaited
from ippann.projects.models import DONE, TREE, Project, Sentence
from ippann.search.models import Block
from parser_core.formats import Entry
from parser_core.search import FORMAT, Index, index_bytes

IDS_A_BLOCK = 1024
MOST_BEHIND = 100
"""How many sentences a search reads one by one before it asks for the index to be updated."""
_BLOCKS_IN_MEMORY = 400
_MOST_IN_A_PATCH = 0.4
_PRIME = 2**31 - 1

Ids = NDArray[np.int64]


class Part(NamedTuple):
    """The sentences that one block has as they are now. `places` are their positions among the ids
    that were asked for, and `rows` their positions in the block."""

    block: Index
    places: NDArray[np.intp]
    rows: NDArray[np.intp]


class Within(NamedTuple):
    """Where to look: in the documents with these ids, or in all, and only in confirmed trees."""

    documents: tuple[int, ...] | None = None
    confirmed_only: bool = False


EVERYWHERE = Within()


class Corpus:
    """A project's sentences as they stand, in the order of its documents. It may be limited, also
    to the `sentences` with some ids. `documents` has the id of each sentence's document."""

    def __init__(
        self,
        project: Project,
        within: Within = EVERYWHERE,
        sentences: Collection[int] | None = None,
    ) -> None:
        self.project = project
        stamps = _stamps(project)
        kept = np.ones(len(stamps[0]), bool)
        for column, wanted in ((stamps[2], within.documents), (stamps[0], sentences)):
            if wanted is not None:
                kept &= np.isin(column, list(wanted))
        if within.confirmed_only:
            confirmed = project.sentences.filter(status__in=DONE).order_by().values_list("pk")
            kept &= np.isin(stamps[0], _numbers(confirmed, 1))
        self.ids, self.revisions, self.documents = (column[kept] for column in stamps)
        blocks = Block.objects.filter(project=project, format=FORMAT)
        self._keys = dict(blocks.values_list("number", "key"))

    def parts(self, ids: Ids, revisions: Ids) -> Iterator[Part]:
        numbers = ids // IDS_A_BLOCK
        for number in np.unique(numbers).tolist():
            places = np.flatnonzero(numbers == number)
            for key in filter(None, map(self._keys.get, _main_and_patch(number))):
                if block := _loaded(key):
                    rows, fresh = _find(block[0], ids[places], revisions[places])
                    yield Part(block[1], places[fresh], rows[fresh])
                    places = places[~fresh]

    def ask_for_indexing(self) -> None:
        if not self.project.jobs.filter(kind="index", state__in=UNFINISHED).exists():
            enqueue(self.project.pk, "index")


def index(run: Run) -> bool:
    """Bring a project's index up to date. Return True to give way to other quick work."""
    project = run.job.project
    ids, revisions, _ = _stamps(project)
    blocks, numbers = Block.objects.filter(project=project), ids // IDS_A_BLOCK
    rows = blocks.filter(format=FORMAT).values_list("number", "stamps")
    stored = {number: _unpacked(stamps) for number, stamps in rows}
    ranges, has_written = np.unique(numbers).tolist(), False
    blocks.filter(number__in=[n for n in stored if n // 2 not in ranges]).delete()
    for done, number in enumerate(ranges):
        (main, patch), own = _main_and_patch(number), np.flatnonzero(numbers == number)
        behind = own[~_find(stored[main], ids[own], revisions[own])[1]] if main in stored else own
        if not len(behind) or (
            patch in stored and _find(stored[patch], ids[behind], revisions[behind])[1].all()
        ):
            continue
        if has_written and is_awaited(run.job):
            return True
        run.tell("", done / len(ranges))
        is_patch, has_written = len(behind) < _MOST_IN_A_PATCH * len(own), True
        _write(run, patch if is_patch else main, ids[behind if is_patch else own].tolist(), patch)
    return False


def entry_of(stored: dict[str, Any] | None) -> Entry | None:
    return Entry.from_json(stored) if stored else None


def _main_and_patch(number: int) -> tuple[int, int]:
    """A range of ids has a main block, and may have a small one for what has changed since."""
    return 2 * number, 2 * number + 1


def _find(stamps: Ids, ids: Ids, revisions: Ids) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """Return each sentence's row in a block, and whether the block has it as it is now."""
    rows = np.searchsorted(stamps[0], ids).clip(max=stamps.shape[1] - 1)
    return rows, (stamps[0, rows] == ids) & (stamps[1, rows] == revisions)


def _write(run: Run, number: int, ids: list[int], old_patch: int) -> None:
    own = Sentence.everything.filter(pk__in=ids).order_by("pk")
    if not (rows := list(own.values_list("pk", "revision", "tokens", Cast(TREE, TextField())))):
        return
    # One tree is unpacked at a time, to spare memory and the garbage collector.
    content = index_bytes(
        (tokens, entry_of(json.loads(tree or "null"))) for _, _, tokens, tree in rows
    )
    stamps = np.array([row[:2] for row in rows], "<i8").T.tobytes()
    with run.committing():
        Block.objects.filter(project=run.job.project, number__in=[number, old_patch]).delete()
        new = {"key": uuid4().hex, "format": FORMAT, "stamps": stamps, "content": content}
        Block.objects.create(project=run.job.project, number=number, **new)


def _unpacked(stamps: bytes | memoryview) -> Ids:
    return np.frombuffer(stamps, "<i8").reshape(2, -1)


@lru_cache(maxsize=_BLOCKS_IN_MEMORY)
def _loaded(key: str) -> tuple[Ids, Index] | None:
    """Load a block's stamps and index, or return None if it has been rewritten meanwhile."""
    for stamps, content in Block.objects.filter(key=key).values_list("stamps", "content"):
        return _unpacked(stamps), Index.from_bytes(bytes(content))
    return None


def _stamps(project: Project) -> tuple[Ids, Ids, Ids]:
    """Return the ids, revisions and documents of a project's sentences. The lists are cached under
    a few sums, which change whenever the lists do, since a revision only ever rises."""
    scattered = F("pk") % _PRIME * 48_271 % _PRIME
    sums = project.sentences.aggregate(
        count=Count("*"), ids=Sum(scattered * scattered % _PRIME), revisions=Sum("revision")
    )
    which = (project.pk, project.created_at, sums["count"], sums["ids"])
    ids, documents = _in_order(*which)
    return ids, _revisions(sums["revisions"], *which), documents


@lru_cache(maxsize=16)
def _in_order(project: int, created_at: datetime, *sums: int) -> Ids:
    rows = Sentence.objects.filter(project=project).values_list("pk", "document")
    return np.ascontiguousarray(_numbers(rows, 2).T)


@lru_cache(maxsize=16)
def _revisions(total: int, project: int, created_at: datetime, *sums: int) -> Ids:
    ids: Ids = _in_order(project, created_at, *sums)[0]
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
