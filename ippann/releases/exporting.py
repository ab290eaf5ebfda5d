"""A release as files, written by the project's own export from what the release has stored."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.utils.text import slugify

from ippann.projects.models import UNRESOLVED, Document, Project, Status
from ippann.releases.models import Release
from ippann.releases.storage import Sort, StoredDocument, documents_of, rows_at, rows_of
from ippann.transfer.exporting import ORIGINAL, Counted, Export
from parser_core.formats import WRITABLE
from parser_core.schemes import Scheme
from parser_core.trees import HeadRules, HeadSearch


def settings_of(project: Project) -> dict[str, Any]:
    """Return what an export of the project depends on, besides its documents."""
    live = Export(project, ORIGINAL)
    return {
        "scheme": live.scheme.to_json(),
        "heads": {"searches": dict(live.heads.searches), "origin": live.heads.origin},
        "definitions": live.definitions,
    }


@dataclass
class ReleaseExport(Export):
    release: Release = field(kw_only=True)
    remembers: bool = False

    @property
    def stem(self) -> str:
        parts = (slugify(part, allow_unicode=True) for part in self.release.name.split("."))
        return f"{self.project.slug}-{'.'.join(filter(None, parts)) or self.release.pk}"

    @cached_property
    def _stored(self) -> dict[int, StoredDocument]:
        return {document.id: document for document in documents_of(self.release)}

    def unresolved(self) -> int:
        left_out = self.count(self.documents()).left_out
        return sum(left_out[status] for status in UNRESOLVED)

    @cached_property
    def heads(self) -> HeadRules:
        stored = self.release.settings["heads"]
        searches = {
            label: [HeadSearch(way, tuple(labels), by_place) for way, labels, by_place in own]
            for label, own in stored["searches"].items()
        }
        return HeadRules(searches, stored["origin"])

    @cached_property
    def scheme(self) -> Scheme:
        return Scheme.from_json(self.release.settings["scheme"])

    @cached_property
    def definitions(self) -> dict[str, dict[str, str]]:
        return dict(self.release.settings["definitions"])

    def documents(self) -> list[Document]:
        """Return unsaved stand-ins, since the documents themselves may have changed or gone."""
        chosen = (one for one in self._stored.values() if self.document in (None, one.id))
        return [
            Document(pk=one.id, name=one.name, format=one.format, exported_as=one.exported_as)
            for one in chosen
        ]

    def rows(self, documents: list[Document]) -> Iterator[tuple[Any, ...]]:
        for stored in (self._stored[document.pk] for document in documents):
            for at, row in rows_of(self.project.pk, stored):
                status = Status.CHECKED if row.is_checked else ""
                sort = Sort(
                    status, *(v is not None for v in (row.confirmed, row.source, row.conllu))
                )
                if self._takes(sort, stored):
                    yield stored.positions[at] if stored.positions else at, *row[2:]

    def first(self, document: Document) -> tuple[Any, ...]:
        rows = rows_at(self.project.pk, self._stored[document.pk], [0])
        return (rows[0].source, rows[0].confirmed) if rows else ()

    def count(self, documents: list[Document]) -> Counted:
        wanted, left_out = 0, Counter[str]()
        for stored in (self._stored[document.pk] for document in documents):
            for fields, sentences in stored.sorts:
                if self._takes(sort := Sort(*fields), stored):
                    wanted += sentences
                else:
                    left_out[sort.status] += sentences
        return Counted(wanted, left_out)

    def reopened(self, documents: list[Document]) -> int:
        return sum(self._stored[document.pk].reopened for document in documents)

    def _takes(self, sort: Sort, document: StoredDocument) -> bool:
        """Choose as the project's export does in its query."""
        if sort.has_confirmed or (self.checked and sort.status == Status.CHECKED):
            return True
        if self.target == ORIGINAL:
            return sort.has_source and bool(document.format)
        has_heads = sort.has_conllu and WRITABLE[self.target].needs_heads
        return self.unconfirmed and sort.has_source and (bool(document.format) or has_heads)
