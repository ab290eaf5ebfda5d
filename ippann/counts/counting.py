"""Counting for a table, in stages if it takes long.

A count is kept in this process. A request works on it for a few seconds, and the next request for
the same table goes on from there. Once finished, it serves until a tree changes.
"""

from __future__ import annotations

import hashlib
import threading
import time
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ippann.counts.models import Query
from ippann.projects.models import Project
from ippann.search.indexing import Corpus, Within
from ippann.search.scanning import Trees
from ippann.search.selectors import question_of
from ippann.search.tallying import tally
from ippann.tag_sets.queries import definitions_of
from parser_core import InputError
from parser_core.counting import Base, Totals
from parser_core.search import Pattern

_ABANDONED_SECONDS = 60
_at_once = threading.Semaphore(2)  # slow queries must not take every thread


class Count:
    """The hits of some queries in some documents, which `within` must list in rising order."""

    def __init__(
        self, project: Project, queries: Sequence[Query], base: Base, within: Within
    ) -> None:
        documents = within.documents or ()
        self.patterns = [_parsed(project, query) for query in queries]
        self.totals = Totals(len(documents), len(queries), base)
        self.searched, self.total, self.is_finished = 0, 0, False
        self.worked_at = time.monotonic()
        self._names, self._documents = [query.name for query in queries], np.array(documents)
        self._batches = tally(project, self.patterns, within)

    def advance(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        for batch in self._batches:
            if slow := [name for name, own in zip(self._names, batch.hits, strict=True) if not own]:
                raise InputError(f"“{slow[0]}” ran too long, and was stopped. Make it simpler.")
            numbers = np.searchsorted(self._documents, batch.documents)
            self.totals.add(numbers, batch.words, [own for own in batch.hits if own])
            self.searched, self.total = batch.searched, batch.total
            self.worked_at = time.monotonic()
            if self.worked_at > until and self.searched < self.total:
                return
        self.is_finished = True


class _Slot:
    """Where the latest count for one table is kept, with a digest of the trees that it began on."""

    def __init__(self) -> None:
        self.lock, self.stamp = threading.Lock(), b""
        self.count: Count | None = None


def counted(
    project: Project, queries: Sequence[Query], base: Base, within: Within, seconds: float
) -> Count:
    """Count for about so many seconds, and return the count, finished or not."""
    settings = project.created_at, project.head_rules, *definitions_of(project).items()
    slot = _slot(project.pk, settings, tuple(one.text for one in queries), base, within)
    if not _at_once.acquire(timeout=10):
        raise InputError("Two tables are being counted already. Try again in a moment.")
    try:
        with slot.lock:
            count, stamp = slot.count, _stamp(Corpus(project, within))
            is_under_way = count and not count.is_finished and not _is_abandoned(count)
            if not count or not (is_under_way or stamp == slot.stamp):
                count, slot.stamp = Count(project, queries, base, within), stamp
            slot.count = None  # a count that fails must not be taken up again
            count.advance(seconds)
            slot.count = count
            return count
    finally:
        _at_once.release()


@lru_cache(maxsize=16)
def _slot(*table: object) -> _Slot:
    return _Slot()


def _is_abandoned(count: Count) -> bool:
    return time.monotonic() > count.worked_at + _ABANDONED_SECONDS


def _stamp(corpus: Corpus) -> bytes:
    return hashlib.sha256(corpus.ids.tobytes() + corpus.revisions.tobytes()).digest()


def pattern_of(project: Project, text: str) -> Pattern:
    """Read a query just as the search does, whose page must be able to show its hits."""
    question = question_of(project, text, "tregex")
    assert isinstance(question, Trees)
    return question.pattern


def _parsed(project: Project, query: Query) -> Pattern:
    try:
        return pattern_of(project, query.text)
    except InputError as error:
        raise InputError(f"“{query.name}” cannot be counted. {error}") from None
