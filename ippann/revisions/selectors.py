"""What a revision would do, and what revisions have done."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from ippann.projects.models import Sentence
from ippann.revisions.models import Change, Preview
from ippann.revisions.previews import stamps_in
from ippann.search.indexing import entry_of
from ippann.search.scanning import Trees, warnings_about
from ippann.search.selectors import GLANCE, Page, first_page, sentences_in
from ippann.web.figures import marked_figure
from parser_core.formats import Entry, write
from parser_core.search import Excerpt, Hit, Rule

HITS_A_PAGE = 30
_MOST_READ = 300
"""The most trees that one page reads, which matters if the script changes few of its matches."""


class Proposal(NamedTuple):
    """One hit in a preview. `before` is its whole tree, and `after` that with all hits revised."""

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


class PreviewPage(NamedTuple):
    """One page of the hits of the preview with this `id`."""

    id: int
    proposals: list[Proposal]
    page: Page
    warnings: list[str]


def preview_page(preview: Preview, rule: Rule, after: int | None) -> PreviewPage:
    """List the hits that come after a sentence. Trees that have changed since the preview began
    are left out, as they will be when it is applied."""
    project, stamps, proposals = preview.project, stamps_in(preview), list[Proposal]()
    page = first_page(project, Trees(rule.pattern), after, GLANCE, _MOST_READ)
    for sentence in sentences_in(page.ids):
        is_previewed = stamps.get(sentence.pk) == sentence.revision and not sentence.is_blind
        if is_previewed and (entry := entry_of(sentence.tree)):
            new, hits = rule.apply(entry, explain=True)
            proposals += [Proposal(sentence, hit, entry, new or entry) for hit in hits]
        if len(proposals) >= HITS_A_PAGE and sentence.pk != page.ids[-1]:
            page = page._replace(after=sentence.pk)
            break
    warnings = warnings_about(project, rule.pattern, (one.before for one in proposals))
    return PreviewPage(preview.pk, proposals, page, [*warnings, *rule.script.cautions])


def drawings(excerpts: Iterable[Excerpt]) -> list[str]:
    return [marked_figure(entry, dict.fromkeys(marked, "")) for entry, marked in excerpts]


def in_brackets(entry: Entry) -> str:
    return "".join(write([entry], "ptb")).rstrip("\n")


def history(sentence: Sentence) -> list[Change]:
    applied = sentence.changes.filter(applied=True)
    return list(applied.select_related("revision__user", "revision__project"))


def event(change: Change) -> dict[str, Any]:
    """Describe a change as a step of its sentence's history. Its id is negative, to tell it from
    the ids of actions."""
    revision = change.revision
    deeds = ("revised it", "undid a revision")
    if revision.document_id:
        deeds = ("updated it", "undid an update")
    return {
        "id": -change.pk,
        "user": revision.user.username,
        "kind": "revision",
        "deed": deeds[bool(revision.undoes_id)],
        "detail": str(revision).removeprefix("Undo: "),
        "created_at": change.created_at,
        "change": change.pk,
        "revision": revision.get_absolute_url(),
    }
