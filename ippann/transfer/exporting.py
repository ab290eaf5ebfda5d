"""A project's trees as one file, or as a zip archive with a file for each document."""

from __future__ import annotations

import io
import unicodedata
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from pathlib import PurePosixPath
from typing import Any

from django.db.models import Q, QuerySet

from ippann.projects import selectors
from ippann.projects.models import UNRESOLVED, Document, Project, Sentence
from ippann.tag_sets.heads import head_rules
from ippann.web.chunks import in_chunks
from parser_core.formats import DECOMPOSED, FORMATS, LINES, Entry, Report, safe_name, write
from parser_core.trees import HeadRules

ORIGINAL = "original"
TARGETS = {ORIGINAL: "As imported"} | {name: format.title for name, format in FORMATS.items()}


@dataclass
class Export:
    """`original` gives each document its own name and format, and all the trees it came with."""

    project: Project
    target: str
    document: int | None = None
    zip: bool = False
    unconfirmed: bool = False
    report: Report = field(default_factory=Report)
    trees: int = 0

    def file(self) -> tuple[str, str, Iterator[str] | Iterator[bytes]]:
        """Its name, its media type and its content."""
        documents = self._documents()
        if self.zip or (self.target == ORIGINAL and not (self.document and documents)):
            return f"{self.project.slug}.zip", "application/zip", self._zipped()
        if self.document and documents:
            name, target = self._name(documents[0]).name, self._target(documents[0])
            return name, FORMATS[target].media_type, self._text(documents)
        format = FORMATS[self.target]
        return self.project.slug + format.extension, format.media_type, self._text(documents)

    def notes(self) -> dict[str, Any]:
        """Found by writing the whole export and throwing it away."""
        documents = self._documents()
        apart = self.zip or self.target == ORIGINAL
        for group in [[document] for document in documents] if apart else [documents]:
            for _ in self._text(group):
                pass
        unresolved = self.unresolved()
        left_out = self._sentences(documents).count() - self.trees - unresolved
        self.report.count("Sentences left out because their annotators disagree", unresolved)
        self.report.count("Sentences left out because they are not confirmed", left_out)
        return {"trees": self.trees, "unresolved": unresolved, "notes": self.report.notes}

    def unresolved(self) -> int:
        disputed = self._sentences(self._documents()).filter(status__in=UNRESOLVED)
        return disputed.exclude(self._wanted()).count()

    @cached_property
    def _heads(self) -> HeadRules:
        return head_rules(self.project)

    def _documents(self) -> list[Document]:
        documents = selectors.documents(self.project)
        return list(documents.filter(pk=self.document) if self.document else documents)

    def _sentences(self, documents: list[Document]) -> QuerySet[Sentence]:
        sentences = self.project.sentences.all()
        return sentences if len(documents) > 1 else sentences.filter(document__in=documents)

    def _wanted(self) -> Q:
        wanted = Q(confirmed__isnull=False)
        if self.unconfirmed or self.target == ORIGINAL:
            wanted |= Q(source__isnull=False) & ~Q(document__format="")
        if self.unconfirmed and self.target == "conllu":
            wanted |= Q(source__isnull=False, conllu__isnull=False)
        return wanted

    def _target(self, document: Document) -> str:
        return (document.format or "ptb") if self.target == ORIGINAL else self.target

    def _name(self, document: Document) -> PurePosixPath:
        name = PurePosixPath(safe_name(document.name) or "document")
        # Formats that are only read are kept as `ptb`, which their old extension would belie.
        if self.target == ORIGINAL and document.format not in ("", "ptb"):
            return name
        stem = name.stem if name.suffix[1:].isalnum() else name.name
        return name.with_name(stem + FORMATS[self._target(document)].extension)

    def _text(self, documents: list[Document]) -> Iterator[str]:
        sentences = self._sentences(documents)
        whole = len(documents) == 1 and not sentences.exclude(self._wanted()).exists()
        decomposed = False

        def entries() -> Iterator[Entry]:
            nonlocal decomposed
            rows = in_chunks(
                sentences.filter(self._wanted()), "confirmed", "source", "conllu", "dependencies"
            )
            for confirmed, source, imported, guide in rows:
                entry = Entry.from_json(confirmed or source or {})
                entry.extras |= {LINES: lines} if (lines := guide or imported) else {}
                decomposed = self.target == ORIGINAL and DECOMPOSED in entry.style
                self.trees += 1
                self.report.count("Trees that are as imported, not confirmed", not confirmed)
                yield entry

        target = self._target(documents[0]) if documents else self.target
        heads = self._heads if target == "conllu" else None
        for piece in write(entries(), target, self.report, whole, heads):
            yield unicodedata.normalize("NFD", piece) if decomposed else piece

    def _zipped(self) -> Iterator[bytes]:
        taken: set[str] = set()
        with zipfile.ZipFile(pipe := _Pipe(), "w", zipfile.ZIP_DEFLATED) as archive:
            for document in self._documents():
                if not self._sentences([document]).filter(self._wanted()).exists():
                    continue
                name = self._name(document)
                names = (name.with_stem(f"{name.stem} ({n})") if n > 1 else name for n in count(1))
                free = next(str(one) for one in names if str(one).casefold() not in taken)
                taken.add(free.casefold())
                with archive.open(free, "w") as member:
                    for piece in self._text([document]):
                        member.write(piece.encode())
                        if len(pipe.waiting) > 2**16:
                            yield pipe.take()
        yield pipe.take()


class _Pipe(io.RawIOBase):
    """Since it cannot seek, `zipfile` writes an archive that can be sent as it is made."""

    def __init__(self) -> None:
        self.waiting = bytearray()

    def write(self, data: Any) -> int:
        self.waiting += data
        return len(data)

    def take(self) -> bytes:
        taken, self.waiting = bytes(self.waiting), bytearray()
        return taken
