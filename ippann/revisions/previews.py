"""Previews of a replacement. Each records the trees as they stood, and is applied at most once."""

from __future__ import annotations

import hashlib
import json
import zlib
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet
from django.utils import timezone

from ippann.accounts.models import User
from ippann.projects.models import Project, Sentence
from ippann.revisions.models import Preview, Revision
from ippann.schemes.selectors import scheme_of
from ippann.search.indexing import Corpus
from ippann.tag_sets.heads import head_rules
from ippann.tag_sets.queries import definitions_of
from ippann.web.rest import ConflictError
from parser_core.formats import head_rules_text
from parser_core.search import Rule, parse_query
from parser_core.trees import HeadRules

KEPT = timedelta(days=7)
REPEATED_WITHIN = timedelta(minutes=10)
"""For this long, a request that names no preview is taken to repeat the one that applied it."""


class Replacement(NamedTuple):
    """A pattern and a script as the user wrote them, and whether they may change words."""

    pattern: str
    script: str
    change_words: bool = False

    def rule(self, project: Project) -> Rule:
        rule = Rule.parse(
            *self, heads=lambda: head_rules(project), definitions=definitions_of(project)
        )
        return replace(rule, scheme=scheme_of(project))

    @property
    def digest(self) -> str:
        lines = [text.strip().splitlines() for text in (self.pattern, self.script)]
        return _digest(json.dumps([*lines, self.change_words]))


def begin(project: Project, user: User, replacement: Replacement) -> Preview:
    """Record the trees as they stand. If an unused preview has just these trees, return that."""
    corpus, blind = Corpus(project), project.sentences.filter(double=True, confirmed_at=None)
    shown = ~np.isin(corpus.ids, list(blind.values_list("pk", flat=True)))
    trashed = np.array(in_trash(project).values_list("pk", "revision"), "<i8").reshape(-1, 2).T
    stamps = np.hstack([np.array([corpus.ids[shown], corpus.revisions[shown]], "<i8"), trashed])
    stamps[0] = np.diff(stamps[0], prepend=0)  # ids mostly run on, so their steps pack well
    packed, heads = zlib.compress(stamps.tobytes()), heads_digest(project, replacement.pattern)
    last = _own(project, user, replacement).filter(created_at__gt=timezone.now() - KEPT / 2).last()
    if last and (bytes(last.stamps), last.heads) == (packed, heads) and not revision_of(last):
        return last
    old = project.previews.filter(created_at__lt=timezone.now() - KEPT)
    old.exclude(revisions__state=Revision.State.PENDING).only("pk").delete()
    return project.previews.create(user=user, rule=replacement.digest, heads=heads, stamps=packed)


def find(project: Project, user: User, replacement: Replacement, pk: int | None) -> Preview | None:
    """Return the preview that a request goes on from: the one that it names, or else the user's
    latest of the same replacement, unless that was applied long ago or has been undone."""
    previews = _own(project, user, replacement)
    if pk:
        if not (named := previews.filter(pk=pk).first()):
            raise ConflictError(
                f"That preview is over {KEPT.days} days old, or is of another pattern or script. "
                "Preview again."
            )
        return named
    latest = previews.filter(created_at__gt=timezone.now() - KEPT).last()
    if latest and (done := revision_of(latest)) and done.applied_at:
        is_old = done.applied_at < timezone.now() - REPEATED_WITHIN
        return None if is_old or done.undoings.exists() else latest
    return latest


def revision_of(preview: Preview) -> Revision | None:
    """Return the revision that has applied a preview, or is about to."""
    return preview.revisions.exclude(state=Revision.State.FAILED).first()


def stamps_in(preview: Preview) -> dict[int, int]:
    """Map the id of each sentence that was previewed to its `revision` at that time."""
    steps, revisions = np.frombuffer(zlib.decompress(preview.stamps), "<i8").reshape(2, -1)
    return dict(zip(np.cumsum(steps).tolist(), revisions.tolist(), strict=True))


def heads_digest(project: Project, pattern: str) -> str:
    """Return a digest of the head rules or definitions that a pattern depends on, or else ""."""
    asked: list[HeadRules] = []

    def heads() -> HeadRules:
        asked.append(head_rules(project))
        return asked[0]

    if files := parse_query(pattern, heads=heads, definitions=definitions_of(project)).files:
        return _digest(json.dumps(files))
    return _digest(head_rules_text(asked[0])) if asked else ""


def in_trash(project: Project) -> QuerySet[Sentence]:
    """Select the sentences that would come back if their documents were restored."""
    documents = project.documents.exclude(deleted_at=None)
    sentences = Sentence.everything.filter(document__in=documents, cut_into=[], removed=False)
    return sentences.order_by("pk")


def _own(project: Project, user: User, replacement: Replacement) -> QuerySet[Preview]:
    return project.previews.filter(user=user, rule=replacement.digest).order_by("pk")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()
