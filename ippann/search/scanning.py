"""Going through a project's sentences, by its index where it has them, and otherwise one by one."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ippann.projects.models import TREE, Project, Sentence
from ippann.search.indexing import EVERYWHERE, IDS_A_BLOCK, MOST_BEHIND, Corpus, Within, entry_of
from parser_core.counting import Finder
from parser_core.formats import Entry
from parser_core.search import (
    Deadline,
    Index,
    Layout,
    Pattern,
    TooSlowError,
    UnseenTerms,
    index_bytes,
    searchable,
)

_READ_AT_ONCE = 40
_SECONDS_A_STEP = 60
_SECONDS_FOR_WARNINGS = 5
_MOST_COUNTED_AFRESH = 2000


class Words:
    """A search for words that stand whole and in a row, in upper or lower case."""

    is_exact = True

    def __init__(self, query: str) -> None:
        words = unicodedata.normalize("NFC", query).replace("\0", "").lower().split()
        # A word with punctuation in it, like "don't", may have been cut into tokens anywhere.
        spelt = (("" if word.isalnum() else "\n?").join(map(re.escape, word)) for word in words)
        self._expression = re.compile("\n" + "\n".join(spelt) + "(?=\n)" if words else "(?!)")

    def counts(self, index: Index, deadline: Deadline) -> NDArray[np.intp]:
        return index.occurrences(self._expression)

    def among(self, ids: Sequence[int], deadline: Deadline) -> dict[int, int]:
        rows = Sentence.everything.filter(pk__in=ids).order_by().values_list("pk", "tokens")
        return {pk: len([*self.spans(tokens)]) for pk, tokens in rows}

    def spans(self, tokens: Sequence[str]) -> Iterator[tuple[int, int]]:
        text = searchable(tokens)
        for match in self._expression.finditer(text):
            yield text.count("\n", 0, match.start()), text.count("\n", 0, match.end())


class Trees(Finder):
    """A search for a pattern. `counts` gives each sentence's hits by an index, which may be too
    many unless the pattern `is_exact`, and `among` gives them by the stored trees."""

    def counts(self, index: Index, deadline: Deadline) -> NDArray[np.intp]:
        sentences = self.candidates(index, deadline).sentences
        return np.bincount(sentences, minlength=len(index.starts) - 1)

    def among(self, ids: Sequence[int], deadline: Deadline) -> dict[int, int]:
        return {pk: len(self.in_tree(Layout(tree), deadline)) for pk, tree in _trees(ids)}


class Step(NamedTuple):
    """One step of a scan: the sentences that it `found`, the number of `hits` in them, and the
    `last` sentence that it searched."""

    found: list[int]
    last: int
    searched: int
    total: int
    hits: int


def scan(
    project: Project,
    query: Words | Trees,
    after: int | None = None,
    deadline: Deadline | None = None,
    within: Within = EVERYWHERE,
) -> Iterator[Step]:
    """Search the sentences that come `after` one, in the order of the documents. With no deadline
    for the whole search, each step has its own."""
    corpus, behind = Corpus(project, within), 0
    start = next(iter(np.flatnonzero(corpus.ids == after).tolist()), -1) + 1
    ids, revisions, sifted = corpus.ids[start:], corpus.revisions[start:], {}
    for first in range(0, len(ids), IDS_A_BLOCK):
        some, limit = ids[first : first + IDS_A_BLOCK], deadline or Deadline(_SECONDS_A_STEP)
        hits, indexed = np.ones(len(some), np.intp), np.zeros(len(some), bool)
        for index, places, rows in corpus.parts(some, revisions[first : first + IDS_A_BLOCK]):
            if index not in sifted:
                sifted[index] = query.counts(index, limit)
            hits[places], indexed[places] = sifted[index][rows], True
        if behind <= MOST_BEHIND < (behind := behind + int((~indexed).sum())):
            corpus.ask_for_indexing()
        unsure, done = np.flatnonzero((hits > 0) & ~(indexed & query.is_exact)), 0
        while done < len(some):
            now, unsure = unsure[:_READ_AT_ONCE], unsure[_READ_AT_ONCE:]
            until = int(unsure[0]) if len(unsure) else len(some)
            if tried := some[now].tolist():
                matching = query.among(tried, deadline or Deadline(_SECONDS_A_STEP))
                hits[now] = [matching.get(pk, 0) for pk in tried]
            found = some[done:until][hits[done:until] > 0].tolist()
            yield Step(
                found, int(some[until - 1]), first + until, len(ids), int(hits[done:until].sum())
            )
            done = until


def label_counts(project: Project) -> Counter[tuple[str, str]] | None:
    """Count the uses of each label, by its kind and name, in the trees that a search sees. Return
    None until the index has caught up."""
    counts = Counter[tuple[str, str]]()
    for part in _every_tree(project):
        if not part:
            return None
        counts.update(part[0].label_counts(part[1]))
    return counts


def warnings_about(project: Project, pattern: Pattern, found: Iterable[Entry]) -> list[str]:
    """Say which labels and words of a pattern no tree has, and what else may surprise in it.

    The trees that the pattern has `found` usually have them all, which spares a look at the rest.
    """
    unseen, deadline = UnseenTerms(pattern), Deadline(_SECONDS_FOR_WARNINGS)
    with suppress(TooSlowError):
        for entry in takewhile(lambda _: unseen, found):
            unseen.look_in(Layout(entry), deadline)
        for part in _every_tree(project) if unseen else ():
            if part:
                unseen.look_in_index(*part, deadline)
            if not (part and unseen):
                break
        else:
            return [*unseen.warnings(), *pattern.cautions]
    return [*pattern.cautions]


def _every_tree(project: Project) -> Iterator[tuple[Index, NDArray[np.bool_]] | None]:
    """Yield indexes that cover the project, each with a mask of the sentences that it has as they
    are now. The last item is None if too many sentences are in no index yet."""
    corpus = Corpus(project)
    indexed = np.zeros(len(corpus.ids), bool)
    for index, places, rows in corpus.parts(corpus.ids, corpus.revisions):
        indexed[places], chosen = True, np.zeros(len(index.starts) - 1, bool)
        chosen[rows] = True
        yield index, chosen
    if len(rest := corpus.ids[~indexed].tolist()) > MOST_BEHIND:
        corpus.ask_for_indexing()
    if len(rest) > _MOST_COUNTED_AFRESH:
        yield None
        return
    index = Index.from_bytes(index_bytes(([], tree) for _, tree in _trees(rest)))
    yield index, np.ones(len(index.starts) - 1, bool)


def _trees(ids: Sequence[int]) -> Iterator[tuple[int, Entry]]:
    rows = Sentence.everything.filter(pk__in=ids).order_by()
    for pk, stored in rows.values_list("pk", TREE):
        if entry := entry_of(stored):
            yield pk, entry
