"""A project's confirmed trees, divided into those to learn from and those that are held out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from django.db.models import QuerySet

from ippann.parsers.given import GUIDES, guides_of
from ippann.parsers.model_cache import model_named
from ippann.projects.locks import treebank_locked
from ippann.projects.models import Project, Sentence
from ippann.web.chunks import in_chunks
from parser_core import Tree
from parser_core.decoration import skeleton
from parser_core.formats import Entry
from parser_core.training import LEARNT_FIRST, MOST_HELD_OUT, has_a_new_label, is_reserved

_ANNOTATED_AT_ONCE = 50
"""More new trees than this are an import, and are held out whatever their labels."""


def confirmed(project: Project) -> QuerySet[Sentence]:
    return project.sentences.filter(confirmed_at__isnull=False)


def for_training(project: Project) -> QuerySet[Sentence]:
    return confirmed(project).filter(held_out=False).order_by("confirmed_at", "pk")


def held_out(project: Project) -> QuerySet[Sentence]:
    return confirmed(project).filter(held_out=True).order_by("pk")


def unannotated(project: Project) -> Iterator[Sequence[str]]:
    """Yield the tokens of each sentence that has no tree yet, unless it is or may be held out."""
    waiting = project.sentences.filter(confirmed_at=None, hidden=False).exclude(held_out=True)
    for (tokens,) in in_chunks(waiting.order_by("pk"), "tokens"):
        if tokens and not is_reserved(tokens):
            yield tokens


def has_room(project: Project) -> bool:
    return held_out(project).count() < MOST_HELD_OUT


def is_holding_out(project: Project) -> bool:
    return has_room(project) and for_training(project)[LEARNT_FIRST - 1 :].exists()


def divide(project: Project) -> None:
    """Decide, once and for all, which side each new tree is on."""
    undecided = confirmed(project).filter(held_out=None).exclude(tokens=[])
    if not (rows := list(undecided.order_by("pk").values_list("pk", "tokens"))):
        return
    learnt = for_training(project).count()
    held = [" ".join(tokens) for tokens in held_out(project).values_list("tokens", flat=True)]
    reserved = [row for row in rows[max(LEARNT_FIRST - learnt, 0) :] if is_reserved(row[1])]
    if len(rows) <= _ANNOTATED_AT_ONCE:
        reserved = [row for row in reserved if not _has_a_new_label(project, row[0])]
    room = max(MOST_HELD_OUT - len(held), 0)
    if len(reserved) > room:  # from all over a large import, not from its first documents
        reserved = [reserved[at * len(reserved) // room] for at in range(room)]
    texts = {*held, *(" ".join(tokens) for _, tokens in reserved)}
    for side in (True, False):
        ids = [pk for pk, tokens in rows if (" ".join(tokens) in texts) == side]
        for some in _chunks(ids):
            with treebank_locked(project.pk):
                Sentence.objects.filter(pk__in=some, held_out=None).update(held_out=side)


def _has_a_new_label(project: Project, sentence: int) -> bool:
    model = model_named(project.model)
    return any(has_a_new_label(model, tree) for *_, tree in trees([sentence]))


def stamps(sentences: QuerySet[Sentence]) -> dict[int, int]:
    """Return each tree's revision, by its sentence."""
    return dict(sentences.values_list("pk", "revision"))


def trees(ids: Iterable[int]) -> Iterator[tuple[int, str, Tree]]:
    """Yield each sentence's id, stamp and skeleton, made continuous, with its guides."""
    for some in _chunks(ids):
        rows = Sentence.objects.only("revision", "confirmed", *GUIDES).in_bulk(some)
        for pk in some:
            if (row := rows.get(pk)) and row.confirmed:
                tree = skeleton(Entry.from_json(row.confirmed))
                if tree.tokens:
                    guides = guides_of(row, tree.tokens)
                    yield pk, str(row.revision), replace(tree, guides=guides)


def _chunks(ids: Iterable[int]) -> Iterator[list[int]]:
    rest = iter(ids)
    while some := list(islice(rest, 500)):
        yield some
