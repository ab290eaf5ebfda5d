"""Searching. It reads only finished and imported trees, never anyone's own annotation."""

from __future__ import annotations

import re
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import NamedTuple

from django.db.models import TextField
from django.db.models.functions import Cast

from ippann.projects import selectors
from ippann.projects.models import DONE, TREE, Project, Sentence
from ippann.search.hits import Hit, Match, hit_at
from ippann.search.indexing import EVERYWHERE, Within, entry_of
from ippann.search.scanning import Trees, Words, scan, warnings_about
from ippann.tag_sets import queries
from ippann.tag_sets.heads import head_rules
from ippann.web.chunks import in_chunks
from parser_core import InputError
from parser_core.counting import Columns
from parser_core.formats import Entry, Node, descendants
from parser_core.search import (
    SECONDS_A_TREE,
    Deadline,
    Layout,
    TooSlowError,
    is_corpussearch,
    is_only_tgrep,
    parse_pattern,
    tgrep,
)

PAGE_SIZE = 30
MAX_QUERY = 500
SECONDS = 10
GLANCE = 0.15
"""Once a page is full, the search goes on to count the rest only until it has taken this long."""
KINDS = ("words", "tregex", "corpussearch", "tgrep")
ASTRAY = "That looks like a pattern, and this was a search for words."

_PATTERN_SIGNS = re.compile(r"[<>]|\s!?\$|^@|^__|^/.+/|\{\w+:|^[A-Z][A-Z$-]+$|[A-Z] [.,]+ [A-Z@/]")
_searching = threading.Semaphore(2)


class Results(NamedTuple):
    """A page of hits. `found` counts the matching sentences from the page's start onwards, and
    `hit_count` the hits in them, once all are found. The next page starts `after` a sentence."""

    hits: list[Hit]
    found: int
    is_complete: bool
    after: int | None
    message: str = ""
    warnings: Sequence[str] = ()
    hit_count: int | None = None


class Page(NamedTuple):
    """A page of `Results` whose sentences have not been read yet."""

    ids: list[int]
    found: int
    is_complete: bool
    after: int | None
    message: str = ""
    hit_count: int = 0


def search(
    project: Project,
    query: str,
    by: str = "words",
    after: int | None = None,
    counting: float = GLANCE,
    size: int = PAGE_SIZE,
    within: Within = EVERYWHERE,
) -> Results:
    if not (question := question_of(project, query, by)):
        return _by_tgrep(project, query, after, within)
    page = first_page(project, question, after, counting, size, within)
    try:
        hits = list(hits_in(page.ids, question, Deadline(SECONDS)))
    except TooSlowError as error:
        return Results([], 0, False, None, str(error))
    count = page.hit_count if page.is_complete else None
    results = Results(hits, page.found, page.is_complete, page.after, page.message, (), count)
    if isinstance(question, Words) and not hits and _PATTERN_SIGNS.search(query):
        return results._replace(warnings=[ASTRAY])
    if isinstance(question, Words) or page.message or size < PAGE_SIZE:
        return results
    trees = (hit.entry for hit in hits if hit.entry)
    return results._replace(warnings=warnings_about(project, question.pattern, trees))


def question_of(project: Project, query: str, by: str) -> Words | Trees | None:
    """Read a query. Return None for a tgrep pattern that has to be left to NLTK."""
    if language_of(query, by) == "corpussearch":  # which has its own, longer limit
        return Trees(queries.parse(project, query))
    if len(query) > MAX_QUERY:
        raise InputError(f"The limit for a search is {MAX_QUERY} characters.")
    if by not in ("tregex", "tgrep"):
        return Words(query)
    if by == "tregex":
        return Trees(queries.parse(project, query))
    try:
        pattern = parse_pattern(query, as_tgrep=True, heads=lambda: head_rules(project))
    except InputError:
        return None
    return None if is_only_tgrep(query) else Trees(pattern)


def language_of(query: str, by: str) -> str:
    """Return how a query is read. CorpusSearch is recognised, whatever was chosen."""
    return "corpussearch" if is_corpussearch(query) else by


def first_page(
    project: Project,
    question: Words | Trees,
    after: int | None,
    counting: float,
    size: int,
    within: Within = EVERYWHERE,
) -> Page:
    found, step, message, until = list[int](), None, "", time.monotonic() + counting
    count, is_pattern = 0, isinstance(question, Trees)
    try:
        with _turn() if is_pattern else nullcontext():
            deadline = Deadline(SECONDS) if is_pattern else None
            for step in scan(project, question, after, deadline, within):
                found += step.found
                count += step.hits
                if found[size:] and time.monotonic() > until:
                    break
        is_complete = not step or step.searched == step.total
    except TooSlowError:
        is_complete = False
        message = "" if found[size:] else _stopped(step.searched if step else 0)
    onward = found[size - 1] if found[size:] else None if is_complete or not step else step.last
    return Page(found[:size], len(found), is_complete, onward, message, count)


def hits_in(
    ids: Sequence[int],
    question: Words | Trees,
    deadline: Deadline | None = None,
    columns: Columns | None = None,
) -> Iterator[Hit]:
    for sentence in sentences_in(ids):
        if isinstance(question, Words):
            hit = Hit(sentence, [Match(*span) for span in question.spans(sentence.tokens)])
        elif entry := entry_of(sentence.tree):
            tree, limit = Layout(entry), deadline or Deadline(SECONDS_A_TREE)
            found, marks = list(question.pattern.hits(tree, limit)), dict[Node, str]()
            for top in found:
                for at, name in question.pattern.matched_nodes(tree, top, limit).items():
                    marks[tree.nodes[at]] = marks.get(tree.nodes[at]) or name
            places = {tree.nodes[at]: at for at in found}  # a word and its tag are one hit
            hit = hit_at(sentence, entry, list(places), marks)
            if columns:
                hit = hit._replace(cells=[columns.cells(tree, at, limit) for at in places.values()])
        else:
            continue
        yield from [hit] * bool(hit.matches)  # the tree may have changed since the scan


def sentences_in(ids: Sequence[int]) -> Iterator[Sentence]:
    for first in range(0, len(ids), 200):
        some = ids[first : first + 200]
        rows = Sentence.everything.select_related("document").order_by().in_bulk(some)
        yield from (rows[pk] for pk in some if pk in rows and not rows[pk].hidden)


@contextmanager
def _turn() -> Iterator[None]:
    if not _searching.acquire(timeout=1):  # slow patterns must not take every thread
        raise InputError("Two patterns are being searched for already. Try again in a moment.")
    try:
        yield
    finally:
        _searching.release()


def _stopped(searched: int) -> str:
    return (
        f"The pattern ran too long, and was stopped after {searched:,} sentences. "
        "Make it simpler, or go on from there."
    )


def _by_tgrep(project: Project, pattern: str, after: int | None, within: Within) -> Results:
    sentences = project.sentences.all()
    if within.documents is not None:
        sentences = sentences.filter(document__in=within.documents)
    if within.confirmed_only:
        sentences = sentences.filter(status__in=DONE)
    if after and (anchor := sentences.filter(pk=after).first()):
        sentences = selectors.following(sentences, anchor)
    trees = sentences.exclude(confirmed__isnull=True, checked__isnull=True, source__isnull=True)
    rows = in_chunks(trees, "pk", Cast(TREE, TextField()))
    outcome = None
    with _turn(), suppress(InputError):
        outcome = tgrep(pattern, rows, PAGE_SIZE + 1, SECONDS)
    if not outcome:  # Tregex may read it, and otherwise has the plainer message
        return search(project, pattern, "tregex", after, within=within)
    found, hits = list(outcome.matches), []
    for sentence in sentences_in(found[:PAGE_SIZE]):
        entry = Entry.from_json(sentence.tree or {})
        nodes = list(descendants(entry.root))
        matched = [nodes[at] for at in outcome.matches[sentence.pk] if at < len(nodes)]
        hits += [hit_at(sentence, entry, matched, dict.fromkeys(matched, ""))] * bool(matched)
    is_complete = outcome.searched >= trees.count()
    message = _stopped(outcome.searched) if outcome.timed_out and not is_complete else ""
    after = found[PAGE_SIZE - 1] if found[PAGE_SIZE:] else None if is_complete else outcome.last
    count = sum(map(len, outcome.matches.values())) if is_complete else None
    return Results(hits, len(found), is_complete, after, message, hit_count=count)
