"""Searching. It reads only confirmed and imported trees, never anyone's own annotation."""

from __future__ import annotations

import re
import threading
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast, Coalesce

from ippann.projects import selectors
from ippann.projects.models import Project, Sentence
from ippann.web.chunks import in_chunks
from parser_core import InputError
from parser_core.formats import Entry, Node, descendants, marked_svg
from parser_core.search import tgrep

PAGE_SIZE = 30
MAX_QUERY = 500
SECONDS = 10

_searching = threading.Semaphore(2)


class Match(NamedTuple):
    start: int
    end: int
    label: str = ""


class Hit(NamedTuple):
    sentence: Sentence
    matches: list[Match]
    drawing: str = ""

    @property
    def at(self) -> str:
        """Where the editor should open."""
        return "-".join(map(str, self.matches[0]))

    @property
    def pieces(self) -> list[tuple[str, bool]]:
        """Each token, and whether it is marked."""
        marked = {at for match in self.matches for at in range(match.start, match.end)}
        return [(token, at in marked) for at, token in enumerate(self.sentence.tokens)]


class Results(NamedTuple):
    """`found` counts the sentences from the starting point, and `after` where to go on."""

    hits: list[Hit]
    found: int
    is_complete: bool
    after: int | None
    message: str = ""


def search(project: Project, query: str, by: str = "words", after: int | None = None) -> Results:
    if len(query) > MAX_QUERY:
        raise InputError(f"The limit for a search is {MAX_QUERY} characters.")
    sentences = project.sentences.all()
    if after and (anchor := sentences.filter(pk=after).first()):
        sentences = selectors.following(sentences, anchor)
    query = unicodedata.normalize("NFC", query)
    return _by_pattern(sentences, query) if by == "tgrep" else _by_words(sentences, query)


def _by_words(sentences: QuerySet[Sentence], query: str) -> Results:
    if not (words := query.lower().split()):
        return Results([], 0, True, None)
    rows = sentences.alias(text=Cast("tokens", TextField()))
    for word in (word for word in words if word.isascii() and word.isalnum()):
        rows = rows.filter(text__icontains=f'"{word}"')
    # A word with punctuation in it, like "don't", may have been cut into tokens anywhere.
    spelt = (("" if word.isalnum() else "\n?").join(map(re.escape, word)) for word in words)
    pattern = re.compile("^" + "\n".join(spelt) + "$", re.MULTILINE)
    found = [
        pk
        for pk, tokens in rows.values_list("pk", "tokens")
        if pattern.search("\n".join(tokens).lower())
    ]
    hits = [Hit(one, list(_spans(pattern, one.tokens))) for one in _page(found)]
    return Results(hits, len(found), True, found[PAGE_SIZE - 1] if found[PAGE_SIZE:] else None)


def _spans(pattern: re.Pattern[str], tokens: Sequence[str]) -> Iterator[Match]:
    text = "\n".join(tokens).lower()
    for match in pattern.finditer(text):
        yield Match(text.count("\n", 0, match.start()), text.count("\n", 0, match.end()) + 1)


def _by_pattern(sentences: QuerySet[Sentence], pattern: str) -> Results:
    trees = sentences.exclude(confirmed__isnull=True, source__isnull=True)
    rows = in_chunks(trees, "pk", Cast(Coalesce("confirmed", "source"), TextField()))
    if not _searching.acquire(blocking=False):  # or searches could take every thread
        raise InputError("Two patterns are being searched for already. Try again in a moment.")
    try:
        outcome = tgrep(pattern, rows, PAGE_SIZE + 1, SECONDS)
    finally:
        _searching.release()
    found, total = list(outcome.matches), trees.count()
    hits = [_hit(one, outcome.matches[one.pk]) for one in _page(found)]
    is_complete, message = outcome.searched >= total, ""
    if outcome.timed_out and not is_complete:
        message = (
            f"The pattern ran too long, and was stopped after {outcome.searched:,} of {total:,} "
            "trees. Make it simpler, or go on from there."
        )
    after = found[PAGE_SIZE - 1] if found[PAGE_SIZE:] else None if is_complete else outcome.last
    return Results([hit for hit in hits if hit.matches], len(found), is_complete, after, message)


def _page(found: Sequence[int]) -> list[Sentence]:
    rows = Sentence.objects.select_related("document").in_bulk(found[:PAGE_SIZE])
    return [rows[pk] for pk in found[:PAGE_SIZE] if pk in rows]


def _hit(sentence: Sentence, places: Sequence[int]) -> Hit:
    entry = Entry.from_json(sentence.confirmed or sentence.source or {})
    nodes, before, count = list(descendants(entry.root)), dict[Node, int](), 0
    for leaf in entry.leaves():
        before[leaf], count = count, count + (not leaf.empty)
    matched, matches = [nodes[at] for at in places if at < len(nodes)], []
    for node in matched:
        leaves = [leaf for leaf in descendants(node) if leaf in before]
        start = min(before[leaf] for leaf in leaves)
        end = max(before[leaf] + (not leaf.empty) for leaf in leaves)
        matches.append(Match(start, end, node.label))
    return Hit(sentence, matches, marked_svg(entry, dict.fromkeys(matched, "")))
