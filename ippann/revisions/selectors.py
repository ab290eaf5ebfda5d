"""What a revision would do, and what revisions have done."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from ippann.projects.models import Project, Sentence
from ippann.revisions.models import Change
from ippann.search.indexing import entry_of
from ippann.search.scanning import Trees
from ippann.search.selectors import GLANCE, Page, first_page, sentences_in
from parser_core.formats import Entry, Report, marked_svg, write
from parser_core.search import Excerpt, Hit, Rule

HITS_A_PAGE = 30
_MOST_READ = 300
"""Trees, for one page of a script that leaves most of its matches as they are."""


class Proposal(NamedTuple):
    """One hit. `before` and `after` are its whole tree, the second with all its hits revised."""

    sentence: Sentence
    hit: Hit
    before: Entry
    after: Entry

    @property
    def id(self) -> str:
        return f"{self.sentence.pk}-{self.sentence.revision}-{self.hit.key}"

    @property
    def drawings(self) -> list[str]:
        return drawings(self.hit.excerpts or ())


class Preview(NamedTuple):
    proposals: list[Proposal]
    page: Page


def preview(project: Project, rule: Rule, after: int | None = None) -> Preview:
    page, proposals = first_page(project, Trees(rule.pattern), after, GLANCE, _MOST_READ), []
    for sentence in sentences_in(page.ids):
        if not sentence.is_blind and (entry := entry_of(sentence.confirmed, sentence.source)):
            new, hits = rule.apply(entry, explain=True)
            proposals += [Proposal(sentence, hit, entry, new or entry) for hit in hits]
        if len(proposals) >= HITS_A_PAGE and sentence.pk != page.ids[-1]:
            return Preview(proposals, page._replace(after=sentence.pk))
    return Preview(proposals, page)


def drawings(excerpts: Iterable[Excerpt]) -> list[str]:
    return [marked_svg(entry, dict.fromkeys(marked, "")) for entry, marked in excerpts]


def in_brackets(entry: Entry) -> str:
    return "".join(write([entry], "ptb", Report())).rstrip("\n")


def history(sentence: Sentence) -> list[Change]:
    applied = sentence.changes.filter(applied=True)
    return list(applied.select_related("revision__user", "revision__project"))


def event(change: Change) -> dict[str, Any]:
    """As a step of the sentence's history. Its id is below zero, where no action's is."""
    revision = change.revision
    return {
        "id": -change.pk,
        "user": revision.user.username,
        "kind": "revision",
        "deed": "undid a revision" if revision.undoes_id else "revised it",
        "detail": str(revision).removeprefix("Undo: "),
        "created_at": change.created_at,
        "change": change.pk,
        "revision": revision.get_absolute_url(),
    }
