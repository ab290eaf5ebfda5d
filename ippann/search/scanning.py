"""Going through a project for the sentences that match: by its index, and else one by one."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ippann.projects.models import Project, Sentence
from ippann.search.indexing import IDS_A_BLOCK, MOST_BEHIND, Corpus, entry_of
from parser_core.formats import Entry
from parser_core.search import Deadline, Index, Layout, Pattern, Sieve, index_bytes, searchable

_READ_AT_ONCE = 40
_SECONDS_A_STEP = 60
_MOST_COUNTED_AFRESH = 2000


class Words:
    """Whole and in a row, in any case."""

    is_exact = True

    def __init__(self, query: str) -> None:
        words = unicodedata.normalize("NFC", query).replace("\0", "").lower().split()
        # A word with punctuation in it, like "don't", may have been cut into tokens anywhere.
        spelt = (("" if word.isalnum() else "\n?").join(map(re.escape, word)) for word in words)
        self._expression = re.compile("\n" + "\n".join(spelt) + "(?=\n)" if words else "(?!)")

    def passing(self, index: Index, deadline: Deadline) -> NDArray[np.bool_]:
        return index.having_words(self._expression)

    def among(self, ids: Sequence[int], deadline: Deadline) -> set[int]:
        rows = Sentence.everything.filter(pk__in=ids).order_by().values_list("pk", "tokens")
        return {pk for pk, tokens in rows if self._expression.search(searchable(tokens))}

    def spans(self, tokens: Sequence[str]) -> Iterator[tuple[int, int]]:
        text = searchable(tokens)
        for match in self._expression.finditer(text):
            yield text.count("\n", 0, match.start()), text.count("\n", 0, match.end())


class Trees(Sieve):
    def __init__(self, pattern: Pattern) -> None:
        super().__init__(pattern)
        self.pattern = pattern

    def among(self, ids: Sequence[int], deadline: Deadline) -> set[int]:
        hits = ((pk, self.pattern.hits(Layout(tree), deadline)) for pk, tree in _trees(ids))
        return {pk for pk, found in hits if next(found, None) is not None}


class Step(NamedTuple):
    """The sentences `found` since the last step, which reached the one whose id is `last`."""

    found: list[int]
    last: int
    searched: int
    total: int


def scan(
    project: Project,
    query: Words | Trees,
    after: int | None = None,
    deadline: Deadline | None = None,
) -> Iterator[Step]:
    """In the order of the documents. With no deadline for the whole, each step has its own."""
    corpus, behind = Corpus(project), 0
    start = next(iter(np.flatnonzero(corpus.ids == after).tolist()), -1) + 1
    ids, revisions, sifted = corpus.ids[start:], corpus.revisions[start:], {}
    for first in range(0, len(ids), IDS_A_BLOCK):
        some, limit = ids[first : first + IDS_A_BLOCK], deadline or Deadline(_SECONDS_A_STEP)
        passes, indexed = np.ones(len(some), bool), np.zeros(len(some), bool)
        for index, places, rows in corpus.parts(some, revisions[first : first + IDS_A_BLOCK]):
            if index not in sifted:
                sifted[index] = query.passing(index, limit)
            passes[places], indexed[places] = sifted[index][rows], True
        if behind <= MOST_BEHIND < (behind := behind + int((~indexed).sum())):
            corpus.ask_for_indexing()
        unsure, done = np.flatnonzero(passes & ~(indexed & query.is_exact)), 0
        while done < len(some):
            now, unsure = unsure[:_READ_AT_ONCE], unsure[_READ_AT_ONCE:]
            until = int(unsure[0]) if len(unsure) else len(some)
            if tried := some[now].tolist():
                matching = query.among(tried, deadline or Deadline(_SECONDS_A_STEP))
                passes[now] = [pk in matching for pk in tried]
            found = some[done:until][passes[done:until]].tolist()
            yield Step(found, int(some[until - 1]), first + until, len(ids))
            done = until


def label_counts(project: Project) -> Counter[tuple[str, str]] | None:
    """By kind and name, in the trees that a search sees. None until the index has caught up."""
    corpus, counts = Corpus(project), Counter[tuple[str, str]]()
    indexed = np.zeros(len(corpus.ids), bool)
    for index, places, rows in corpus.parts(corpus.ids, corpus.revisions):
        indexed[places], chosen = True, np.zeros(len(index.starts) - 1, bool)
        chosen[rows] = True
        counts.update(index.label_counts(chosen))
    if len(rest := corpus.ids[~indexed].tolist()) > MOST_BEHIND:
        corpus.ask_for_indexing()
    if len(rest) > _MOST_COUNTED_AFRESH:
        return None
    index = Index.from_bytes(index_bytes(([], tree) for _, tree in _trees(rest)))
    return counts + index.label_counts(np.ones(len(index.starts) - 1, bool))


def _trees(ids: Sequence[int]) -> Iterator[tuple[int, Entry]]:
    rows = Sentence.everything.filter(pk__in=ids).order_by()
    for pk, *stored in rows.values_list("pk", "confirmed", "source"):
        if entry := entry_of(*stored):
            yield pk, entry
