"""A project's trees as one file, or as a zip archive with a file for each document."""

from __future__ import annotations

import io
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count, starmap
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from django.db import DatabaseError
from django.db.models import Count, Q, QuerySet

from ippann.annotation.selectors import needing_confirmation
from ippann.projects import selectors
from ippann.projects.models import UNRESOLVED, Document, Project, Sentence, Status
from ippann.schemes.selectors import scheme_of
from ippann.tag_sets.heads import head_rules
from ippann.tag_sets.services import definitions
from ippann.transfer import versions
from ippann.transfer.models import Version
from ippann.web.chunks import in_chunks
from parser_core.decoration import function_tags, with_functions
from parser_core.formats import (
    LINE_BREAK,
    OWN_FILE,
    WRITABLE,
    Conllu,
    Entry,
    Report,
    safe_name,
    write,
    write_as_read,
    write_sentence_files,
    write_sentence_files_as_read,
)
from parser_core.schemes import PENN, Scheme
from parser_core.trees import HeadRules

ORIGINAL = "original"
TARGETS = {ORIGINAL: "As imported"} | {name: format.title for name, format in WRITABLE.items()}
CHECKED_COMMENT, CHECKED_TAG = "QUICK-CHECKED", "QUICKCHECKED"
COLUMNS = "confirmed", "checked", "source", "conllu", "dependencies"
_UNMARKED = ("tokens", "tagged")


class Counted(NamedTuple):
    """How many sentences are exported, and how many of each status are not."""

    wanted: int
    left_out: Counter[str]


@dataclass
class Export:
    """One export of a project's trees.

    The target `original` gives each document its own name and format, and includes the imported
    trees that nobody has confirmed. A document that came as text gets the scheme's format.
    With `remembers`, each document's own file is kept as a version, for an update to begin from.

    The database is read only by the methods from `stem` to `reopened`, which releases override.
    """

    project: Project
    target: str
    document: int | None = None
    zip: bool = False
    unconfirmed: bool = False
    checked: bool = False
    report: Report = field(default_factory=Report)
    trees: int = 0
    remembers: bool = True
    _is_noting: bool = False

    def file(self) -> tuple[str, str, Iterator[bytes]]:
        """Return the file's name, its media type and its content."""
        documents = self.documents()
        if self.zip or (self.target == ORIGINAL and not (self.document and documents)):
            return f"{self.stem}.zip", "application/zip", self._zipped()
        if self.document and documents and self.has_sentence_files(documents[0]):
            if self.count(documents).wanted != 1:
                return f"{self.name(documents[0]).stem}.zip", "application/zip", self._zipped()
            for path, content in self.files(documents[0]):
                return path.name, self._media_type(documents[0]), content
        if self.document and documents:
            name, media_type = self.name(documents[0]).name, self._media_type(documents[0])
            return name, media_type, self._text(documents)
        format = WRITABLE[self.target]
        return self.stem + format.extension, format.media_type, self._text(documents)

    def notes(self) -> dict[str, Any]:
        """Find what the export leaves out or changes, by writing it and throwing it away."""
        documents, self._is_noting = self.documents(), True
        files = (text for one in documents for _, text in self.files(one, self.report))
        apart = self.zip or self.target == ORIGINAL
        for _ in chain.from_iterable(files) if apart else self._text(documents, self.report):
            pass
        statuses = self.count(documents).left_out
        unresolved, checked = sum(statuses[one] for one in UNRESOLVED), statuses[Status.CHECKED]
        left_out = statuses.total() - unresolved - checked
        self.report.count("Sentences left out because they are only quick-checked", checked)
        self.report.count("Sentences left out because their annotators disagree", unresolved)
        self.report.count("Sentences left out because they are not confirmed", left_out)
        what = "Sentences exported without their latest edits, which need confirming again"
        self.report.count(what, self.reopened(documents))
        return {"trees": self.trees, "unresolved": unresolved, "notes": self.report.notes}

    @property
    def stem(self) -> str:
        """The name of a file that holds every document, without its extension."""
        return self.project.slug

    def unresolved(self) -> int:
        disputed = self._sentences(self.documents()).filter(status__in=UNRESOLVED)
        return disputed.exclude(self._wanted()).count()

    @cached_property
    def heads(self) -> HeadRules:
        return head_rules(self.project)

    @cached_property
    def scheme(self) -> Scheme:
        return scheme_of(self.project)

    def documents(self) -> list[Document]:
        documents = selectors.documents(self.project)
        return list(documents.filter(pk=self.document) if self.document else documents)

    @cached_property
    def definitions(self) -> dict[str, dict[str, str]]:
        return definitions(self.project)

    def rows(self, documents: list[Document]) -> Iterator[tuple[Any, ...]]:
        """Yield the position and the `COLUMNS` of each sentence that is exported."""
        return in_chunks(self._sentences(documents).filter(self._wanted()), "position", *COLUMNS)

    def first(self, document: Document) -> tuple[Any, ...]:
        """Return the imported and the confirmed tree of a document's first sentence."""
        return self._sentences([document]).values_list("source", "confirmed").first() or ()

    def count(self, documents: list[Document]) -> Counted:
        sentences = self._sentences(documents).order_by()
        others = sentences.exclude(self._wanted()).values_list("status").annotate(n=Count("*"))
        left_out = Counter(dict(others))
        return Counted(sentences.count() - left_out.total(), left_out)

    def reopened(self, documents: list[Document]) -> int:
        return needing_confirmation(self._sentences(documents)).count()

    def _sentences(self, documents: list[Document]) -> QuerySet[Sentence]:
        sentences = self.project.sentences.all()
        return sentences if len(documents) > 1 else sentences.filter(document__in=documents)

    def _wanted(self) -> Q:
        wanted = Q(confirmed__isnull=False)
        if self.checked:
            wanted |= Q(status=Status.CHECKED)
        if self.unconfirmed or self.target == ORIGINAL:
            wanted |= Q(source__isnull=False) & ~Q(document__format="")
        if self.unconfirmed and self.target != ORIGINAL and WRITABLE[self.target].needs_heads:
            wanted |= Q(source__isnull=False, conllu__isnull=False)
        return wanted

    def _target(self, document: Document) -> str:
        return original_format(document, self.scheme) if self.target == ORIGINAL else self.target

    def _media_type(self, document: Document) -> str:
        """Return the format's own type, unless the file may not be UTF-8, which that implies."""
        forms = (Entry.from_json(tree).file_form for tree in self.first(document) if tree)
        if self.target == ORIGINAL and any(form and form.encoding != "utf-8" for form in forms):
            return "application/octet-stream"
        return WRITABLE[self._target(document)].media_type

    def name(self, document: Document) -> PurePosixPath:
        name = PurePosixPath(safe_name(document.name) or "document")
        # A format with no writer is exported as `ptb`, so its old extension would mislead.
        if self.target == ORIGINAL and document.format not in ("", "ptb"):
            return name
        stem = name.stem if name.suffix[1:].isalnum() else name.name
        format = WRITABLE[self._target(document)]
        if self.target == ORIGINAL and document.exported_as and format.syntax == "brackets":
            format = WRITABLE["ptb"]  # a new layout must not rename the file in a repository
        return name.with_name(stem + format.extension)

    def has_sentence_files(self, document: Document) -> bool:
        """Say whether each sentence gets a file. A collection that was one file stays one."""
        format = WRITABLE[self._target(document)]
        if not (format.writer and format.writer.sentence_file):
            return False
        if not (self.zip or self.target == ORIGINAL):
            return False
        if document.format != format.name:
            return True
        return any(OWN_FILE in tree.get("spelling", ()) for tree in self.first(document) if tree)

    def _entries(
        self, documents: list[Document], recording: versions.Recording | None = None
    ) -> Iterator[tuple[int, Entry]]:
        """Yield each tree with its sentence's number in its document."""
        for position, confirmed, checked, source, imported, guide in self.rows(documents):
            finished = confirmed or (self.checked and checked)
            entry = Entry.from_json(finished or source or {})
            # An edited tree may be stored with its new text, but only writing it finds its notes.
            if finished and source and (not entry.text or (self._is_noting and finished != source)):
                entry.text, entry.originals = "", _texts_of(source) or entry.originals
            entry.conllu = guide or imported or ""
            if imported and entry.conllu == imported and source:
                _as_read_from_conllu(entry, source)
            self.trees += 1
            self.report.count("Trees that are as imported, not confirmed", not finished)
            if finished and not confirmed:
                _mark_as_checked(entry, target := self._target(documents[0]))
                marked = "with no place for a mark" if target in _UNMARKED else "and marked so"
                self.report.count(f"Trees that are only quick-checked, {marked}", 1)
            if recording:
                recording.note(entry)
            yield position + 1, self.scheme.written(entry)

    def _text(self, documents: list[Document], report: Report | None = None) -> Iterator[bytes]:
        whole = len(documents) == 1 and not self.count(documents).left_out
        target = self._target(documents[0]) if documents else self.target
        heads = self.heads if WRITABLE[target].needs_heads else None
        recording = self._recording(documents, report)
        entries = (entry for _, entry in self._entries(documents, recording))
        arguments = entries, target, report, whole, heads, self.definitions
        is_exact = self.target == ORIGINAL
        pieces = write_as_read(*arguments) if is_exact else map(_in_utf8, write(*arguments))
        yield from recording.copied("file", pieces) if recording else pieces
        if recording:
            self._remember(recording, documents[0])

    def _recording(
        self, documents: list[Document], report: Report | None, has_members: bool = False
    ) -> versions.Recording | None:
        """Begin a version, if this is a download of one document that could update it later."""
        if not self.remembers or report or len(documents) != 1:
            return None
        format, own = WRITABLE[self._target(documents[0])], WRITABLE.get(documents[0].format)
        can_come_back = (
            format.has_trees and format.reader and format.syntax == (own or format).syntax
        )
        return versions.Recording(has_members) if can_come_back else None

    def _remember(self, recording: versions.Recording, document: Document) -> None:
        last = versions.last_upload(document) if self.target == ORIGINAL else None
        choices = {"encoding": last.choices.get("encoding")} if last and last.has_trees else {}
        if recording.fingerprints:
            # A download must work when the disk is full, which is when it is needed most.
            with suppress(DatabaseError):
                versions.store(recording.version(document, Version.Origin.EXPORTED, True, choices))

    def files(
        self, document: Document, report: Report | None = None
    ) -> Iterator[tuple[PurePosixPath, Iterator[bytes]]]:
        """Yield the name and the content of a document's file, or of each of its sentences'."""
        name, target = self.name(document), self._target(document)
        if not self.count([document]).wanted:
            return
        if not self.has_sentence_files(document):
            yield name, self._text([document], report)
            return

        def named(number: int, entry: Entry) -> Entry:
            # By its place in the document, a name stays the same as more trees are confirmed.
            new = f"{name.with_suffix('')}/{number}{WRITABLE[target].extension}"
            entry.spelling = {OWN_FILE: new, **entry.spelling}
            return entry

        recording = self._recording([document], report, has_members=True)
        entries = starmap(named, self._entries([document], recording))
        if self.target == ORIGINAL:
            files = write_sentence_files_as_read(entries, target, report)
        else:
            texts = write_sentence_files(entries, target, report)
            files = ((path, _in_utf8(text)) for path, text in texts)
        for path, content in files:
            if recording:
                recording.add(path, [content])
            yield PurePosixPath(path), iter([content])
        if recording:
            self._remember(recording, document)

    def _zipped(self) -> Iterator[bytes]:
        taken: set[str] = set()
        with zipfile.ZipFile(pipe := _Pipe(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in chain.from_iterable(map(self.files, self.documents())):
                names = (name.with_stem(f"{name.stem} ({n})") if n > 1 else name for n in count(1))
                free = next(str(one) for one in names if str(one).casefold() not in taken)
                taken.add(free.casefold())
                with archive.open(free, "w") as member:
                    for piece in content:
                        member.write(piece)
                        if len(pipe.waiting) > 2**16:
                            yield pipe.take()
        yield pipe.take()


def original_format(document: Document, scheme: Scheme) -> str:
    """Return the format in which a document is exported as imported."""
    usual = scheme.format if scheme.format and scheme.format not in PENN else "ptb"
    return document.format or document.exported_as or usual


def _in_utf8(text: str) -> bytes:
    """Encode a piece with line feeds. Trees keep their own line ends if their file mixed them."""
    return (LINE_BREAK.sub("\n", text) if "\r" in text else text).replace("\n\ufeff", "\n").encode()


def _texts_of(tree: dict[str, Any]) -> tuple[str, ...]:
    """Return the texts from which a stored tree was read. An editor's state does not carry them."""
    return (tree["text"],) if "text" in tree else tuple(tree.get("originals", ()))


def _mark_as_checked(entry: Entry, target: str) -> None:
    """Say in a comment that nobody has read the tree in full.

    Tools for Penn brackets would take a comment for a word, and some formats have none. There
    the top phrase gets a function tag instead.
    """
    entry.originals, entry.text, root = entry.edited_from(entry).originals, "", entry.root
    tops = root.children if root.is_wrapper else [root]
    phrases = (top for top in tops if top.children and Entry(top).tokens())
    has_comments = "comments" in WRITABLE[target].holds or WRITABLE[target].structure != "trees"
    if (target in ("ptb", "mrg") or not has_comments) and (top := next(phrases, None)):
        top.suffix = with_functions(top.suffix, [*function_tags(top.suffix), CHECKED_TAG])
    else:
        entry.comment = f"{CHECKED_COMMENT} {entry.comment}".strip()


def _as_read_from_conllu(entry: Entry, source: dict[str, Any]) -> None:
    """Let the writer know that a lemma or a comment which the tree lacks was removed."""
    entry.format = "conllu"
    if not source.get("comment"):  # earlier releases left it in the lines
        entry.comment = entry.comment or Conllu(entry.conllu).comment


class _Pipe(io.RawIOBase):
    """A stream that cannot seek, so that `zipfile` writes an archive that can be sent at once."""

    def __init__(self) -> None:
        self.waiting = bytearray()

    def write(self, data: Any) -> int:
        self.waiting += data
        return len(data)

    def take(self) -> bytes:
        taken, self.waiting = bytes(self.waiting), bytearray()
        return taken
