"""Searching. It reads only confirmed and imported trees, never anyone's own annotation."""

from __future__ import annotations

import re
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import NamedTuple

from django.db.models import TextField
from django.db.models.functions import Cast, Coalesce

from ippann.projects import selectors
from ippann.projects.models import Project, Sentence
from ippann.search.indexing import entry_of
from ippann.search.scanning import Trees, Words, scan
from ippann.tag_sets.heads import head_rules
from ippann.web.chunks import in_chunks
from parser_core import InputError
from parser_core.formats import Entry, Node, descendants, marked_svg
from parser_core.search import (
    SECONDS_A_TREE,
    Deadline,
    Layout,
    TooSlowError,
    is_only_tgrep,
    parse_pattern,
    tgrep,
)

PAGE_SIZE = 30
MAX_QUERY = 500
SECONDS = 10
GLANCE = 0.15
"""Once a page is full, the search goes on to count the rest only until it has taken this long."""
KINDS = ("words", "tregex", "tgrep")

_PATTERN_SIGNS = re.compile(r"[<>]|\s!?\$|^@|^__|^/.+/|\{\w+:|^[A-Z][A-Z$-]+$|[A-Z] [.,]+ [A-Z@/]")
_searching = threading.Semaphore(2)


class Match(NamedTuple):
    start: int
    end: int
    label: str = ""


class Hit(NamedTuple):
    """A search by words has no `entry` and no `nodes`."""

    sentence: Sentence
    matches: list[Match]
    entry: Entry | None = None
    nodes: Sequence[Node] = ()

    @property
    def at(self) -> str:
        """Where the editor should open."""
        return "-".join(map(str, self.matches[0]))

    @property
    def pieces(self) -> list[tuple[str, bool]]:
        """Each token, and whether it is marked."""
        marked = {at for match in self.matches for at in range(match.start, match.end)}
        return [(token, at in marked) for at, token in enumerate(self.sentence.tokens)]

    @property
    def drawing(self) -> str:
        return marked_svg(self.entry, dict.fromkeys(self.nodes, "")) if self.entry else ""


class Results(NamedTuple):
    """`found` counts the sentences from the starting point, and `after` where to go on."""

    hits: list[Hit]
    found: int
    is_complete: bool
    after: int | None
    message: str = ""


class Page(NamedTuple):
    """The same, before any sentence has been read."""

    ids: list[int]
    found: int
    is_complete: bool
    after: int | None
    message: str = ""


def search(
    project: Project,
    query: str,
    by: str = "words",
    after: int | None = None,
    counting: float = GLANCE,
    size: int = PAGE_SIZE,
) -> Results:
    if not (question := question_of(project, query, by)):
        return _by_tgrep(project, query, after)
    page = first_page(project, question, after, counting, size)
    try:
        hits = list(hits_in(page.ids, question, Deadline(SECONDS)))
    except TooSlowError as error:
        return Results([], 0, False, None, str(error))
    return Results(hits, *page[1:])


def question_of(project: Project, query: str, by: str) -> Words | Trees | None:
    """None for a tgrep pattern that only NLTK reads as it always has."""
    if len(query) > MAX_QUERY:
        raise InputError(f"The limit for a search is {MAX_QUERY} characters.")
    if by not in ("tregex", "tgrep"):
        return Words(query)
    try:
        pattern = parse_pattern(query, by == "tregex", lambda: head_rules(project))
    except InputError:
        if by == "tregex":
            raise
        return None
    return None if by == "tgrep" and is_only_tgrep(query) else Trees(pattern)


def looks_like_a_pattern(query: str) -> bool:
    return bool(_PATTERN_SIGNS.search(query))


def first_page(
    project: Project, question: Words | Trees, after: int | None, counting: float, size: int
) -> Page:
    found, step, message, until = list[int](), None, "", time.monotonic() + counting
    is_pattern = isinstance(question, Trees)
    try:
        with _turn() if is_pattern else nullcontext():
            for step in scan(project, question, after, Deadline(SECONDS) if is_pattern else None):
                found += step.found
                if found[size:] and time.monotonic() > until:
                    break
        is_complete = not step or step.searched == step.total
    except TooSlowError:
        is_complete = False
        message = "" if found[size:] else _stopped(step.searched if step else 0)
    onward = found[size - 1] if found[size:] else None if is_complete or not step else step.last
    return Page(found[:size], len(found), is_complete, onward, message)


def hits_in(
    ids: Sequence[int], question: Words | Trees, deadline: Deadline | None = None
) -> Iterator[Hit]:
    for sentence in sentences_in(ids):
        if isinstance(question, Words):
            hit = Hit(sentence, [Match(*span) for span in question.spans(sentence.tokens)])
        elif entry := entry_of(sentence.confirmed, sentence.source):
            tree = Layout(entry)
            found = question.pattern.hits(tree, deadline or Deadline(SECONDS_A_TREE))
            hit = _hit(sentence, entry, [*dict.fromkeys(tree.nodes[at] for at in found)])
        else:
            continue
        yield from [hit] * bool(hit.matches)  # it may have changed meanwhile


def sentences_in(ids: Sequence[int]) -> Iterator[Sentence]:
    for first in range(0, len(ids), 200):
        some = ids[first : first + 200]
        rows = Sentence.everything.select_related("document").order_by().in_bulk(some)
        yield from (rows[pk] for pk in some if pk in rows and not rows[pk].hidden)


def _hit(sentence: Sentence, entry: Entry, nodes: Sequence[Node]) -> Hit:
    before, count, matches = dict[Node, int](), 0, []
    for leaf in entry.leaves():
        before[leaf], count = count, count + (not leaf.empty)
    for node in nodes:
        leaves = [leaf for leaf in descendants(node) if leaf in before]
        start = min(before[leaf] for leaf in leaves)
        end = max(before[leaf] + (not leaf.empty) for leaf in leaves)
        matches.append(Match(start, end, node.label))
    return Hit(sentence, matches, entry, nodes)


@contextmanager
def _turn() -> Iterator[None]:
    if not _searching.acquire(timeout=1):  # or slow patterns could take every thread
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


def _by_tgrep(project: Project, pattern: str, after: int | None) -> Results:
    sentences = project.sentences.all()
    if after and (anchor := sentences.filter(pk=after).first()):
        sentences = selectors.following(sentences, anchor)
    trees = sentences.exclude(confirmed__isnull=True, source__isnull=True)
    rows = in_chunks(trees, "pk", Cast(Coalesce("confirmed", "source"), TextField()))
    outcome = None
    with _turn(), suppress(InputError):
        outcome = tgrep(pattern, rows, PAGE_SIZE + 1, SECONDS)
    if not outcome:  # Tregex may read it, and otherwise has the plainer message
        return search(project, pattern, "tregex", after)
    found, hits = list(outcome.matches), []
    for sentence in sentences_in(found[:PAGE_SIZE]):
        entry = Entry.from_json(sentence.confirmed or sentence.source or {})
        nodes = list(descendants(entry.root))
        matched = [nodes[at] for at in outcome.matches[sentence.pk] if at < len(nodes)]
        hits += [_hit(sentence, entry, matched)] * bool(matched)
    is_complete = outcome.searched >= trees.count()
    message = _stopped(outcome.searched) if outcome.timed_out and not is_complete else ""
    after = found[PAGE_SIZE - 1] if found[PAGE_SIZE:] else None if is_complete else outcome.last
    return Results(hits, len(found), is_complete, after, message)
