"""Running many patterns over a project, in one pass over its index."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from django.db.models import TextField
from django.db.models.functions import Cast
from numpy.typing import NDArray

from ippann.projects.models import TREE, Project, Sentence
from ippann.search.indexing import (
    EVERYWHERE,
    IDS_A_BLOCK,
    MOST_BEHIND,
    Corpus,
    Ids,
    Part,
    Within,
    entry_of,
)
from parser_core.counting import Finder, Hits
from parser_core.search import Deadline, Index, Layout, Pattern, TooSlowError, index_bytes

SECONDS_A_BLOCK = 20


class Batch(NamedTuple):
    """Up to about a thousand sentences that have trees, with the hits of each pattern in them.

    The first four arrays have an item for each sentence, and `hits[n].sentences` are positions in
    them. `hits[n]` is None from the batch in which that pattern has proved too slow. `searched`
    and `total` count sentences, to show progress.
    """

    ids: Ids
    revisions: Ids
    documents: Ids
    words: NDArray[np.intp]
    hits: list[Hits | None]
    searched: int
    total: int


def tally(
    project: Project,
    patterns: Sequence[Pattern],
    within: Within = EVERYWHERE,
    seconds: float = SECONDS_A_BLOCK,
    sentences: Collection[int] | None = None,
) -> Iterator[Batch]:
    """Find every hit of every pattern, `within` some limits and among the `sentences` with
    these ids. Each pattern has `seconds` for each batch. Batches come in no particular order."""
    corpus, searched = Corpus(project, within, sentences), 0
    finders: list[Finder | None] = [Finder(pattern) for pattern in patterns]
    for index, places, rows in _parts(corpus):
        searched += len(places)
        has_tree = np.diff(index.starts)[rows] > 0
        places, rows = places[has_tree], rows[has_tree]
        trees, hits = _StoredTrees(corpus.ids[places].tolist()), list[Hits | None]()
        for number, finder in enumerate(finders):
            try:
                hits.append(finder.hits(index, rows, trees, Deadline(seconds)) if finder else None)
            except TooSlowError:
                hits.append(None)
                finders[number] = None
        about = corpus.ids[places], corpus.revisions[places], corpus.documents[places]
        yield Batch(*about, index.word_counts[rows], hits, searched, len(corpus.ids))


def _parts(corpus: Corpus) -> Iterator[Part]:
    """Cover the corpus with its stored blocks, and with new ones for the sentences they lack."""
    indexed = np.zeros(len(corpus.ids), bool)
    for part in corpus.parts(corpus.ids, corpus.revisions):
        indexed[part.places] = True
        yield from [part] * bool(len(part.places))
    if len(rest := np.flatnonzero(~indexed)) > MOST_BEHIND:
        corpus.ask_for_indexing()
    for first in range(0, len(rest), IDS_A_BLOCK):
        ids = corpus.ids[places := rest[first : first + IDS_A_BLOCK]].tolist()
        rows = _stored(ids)
        stored = (rows.get(pk, ([], None)) for pk in ids)
        content = index_bytes(
            (tokens, entry_of(json.loads(tree or "null"))) for tokens, tree in stored
        )
        yield Part(Index.from_bytes(content), places, np.arange(len(ids)))


def _stored(ids: Sequence[int]) -> dict[int, tuple[list[str], str | None]]:
    """Read the sentences' tokens, and their trees as JSON text."""
    own = Sentence.everything.filter(pk__in=ids).order_by()
    rows = own.values_list("pk", "tokens", Cast(TREE, TextField()))
    return {pk: (tokens, tree) for pk, tokens, tree in rows}


class _StoredTrees:
    """The trees of one batch. Each is read when a pattern first needs it, and kept for the rest."""

    def __init__(self, ids: list[int]) -> None:
        self._ids, self._read = ids, dict[int, Layout]()

    def __call__(self, places: list[int]) -> list[Layout | None]:
        ids = [self._ids[place] for place in places]
        for pk, (_, tree) in _stored([pk for pk in ids if pk not in self._read]).items():
            if entry := entry_of(json.loads(tree or "null")):
                self._read[pk] = Layout(entry)
        return [self._read.get(pk) for pk in ids]
