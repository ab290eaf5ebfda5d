"""Bringing files into a project: all of them or, if any is broken, none.

Sentences go in hidden, a batch at a time, so that memory stays flat and annotators are never kept
waiting for the database. One last transaction shows them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import islice
from typing import Any, NamedTuple

from django.conf import settings
from django.db import transaction
from django.db.models import Case, Value, When
from django.utils import timezone

from ippann.accounts.models import User
from ippann.jobs.queue import enqueue
from ippann.projects import selectors
from ippann.projects.double_annotation import choose_doubles
from ippann.projects.locks import share_treebank
from ippann.projects.models import Document, Import, Kind, LinkDictionary, Project, Sentence, Status
from ippann.schemes import surveying
from ippann.schemes.selectors import text_options
from ippann.tag_sets import services as tag_sets
from ippann.transfer import versions
from ippann.transfer.models import Version
from ippann.trash.services import erase
from ippann.web.planner import refresh_statistics
from ippann.web.rest import ConflictError
from parser_core import FormatError, InputError, SentenceTooLongError
from parser_core.chart import check_length
from parser_core.formats import (
    Definitions,
    Entry,
    Format,
    Options,
    Report,
    Source,
    flat_entry,
    gathered,
    read,
    safe_name,
    source_of,
    unpack,
)
from parser_core.schemes import Survey
from parser_core.trees import PLACEHOLDER

_BATCH = 500
_ABANDONED_AFTER = timedelta(days=1)
_MOST_WARNINGS = 20


@dataclass(frozen=True)
class Choices:
    """What the user chose on the import page, or sent to the API."""

    kind: str
    format: str | None = None
    encoding: str | None = None
    skip_bad: bool = False
    keep_tags: bool = False
    continuous: bool = False
    parser_output: bool = False
    language: str | None = None
    """The language of running text, if it is not the project's."""
    unique_name: bool = False
    """Whether to refuse a file if the project has a document of its name."""

    @property
    def for_reading(self) -> dict[str, Any]:
        """The choices that are needed to read the same file in the same way again."""
        names = "format", "encoding", "keep_tags", "continuous", "language"
        return {name: getattr(self, name) for name in names}

    @property
    def wants_trees(self) -> bool:
        return self.kind in (Kind.DRAFT, Kind.GOLD)


@dataclass
class Findings:
    """What an import's trees and headers show about the project's tag set and scheme."""

    labels: set[tuple[str, str]] = field(default_factory=set)
    survey: Survey = field(default_factory=Survey)
    definitions: Definitions = field(default_factory=Definitions)

    def add(self, entry: Entry, is_finished: bool) -> None:
        self.labels |= tag_sets.used_in(entry)
        self.survey.add(entry, is_finished=is_finished)
        self.definitions.add(entry)

    def add_labels(self, project: Project) -> list[str]:
        """Add the labels to the tag set. Return a warning if it is closed and lacks some."""
        if not (refused := tag_sets.add(project, self.labels)):
            return []
        shown = ", ".join(sorted({name for _, name in refused})[:_MOST_WARNINGS])
        return [
            f"The tag set is closed, and lacks {len(refused):,} of these trees' labels: {shown}"
        ]


class Progress(NamedTuple):
    sentences: int
    fraction: float


def uploaded(uploads: Sequence[Any]) -> list[Source]:
    """Return the files of an upload, with zip archives unpacked.

    Files of one sentence each are one document: those of each archive, and those sent loose.
    """
    files: list[Source] = []
    size = 0
    for upload in uploads:
        name = safe_name(upload.name or "") or "Upload"
        inside = [*gathered(unpack(source_of(name, upload)), name)]
        files += inside
        if (size := size + sum(file.size for file in inside)) > settings.MAX_UPLOAD_BYTES:
            limit = settings.MAX_UPLOAD_BYTES >> 20
            raise InputError(f"The limit for one upload is {limit} MB, unpacked. Send it in parts.")
    return [*gathered(files, "Uploaded sentences")]


def import_all(project: Project, user: User, files: Sequence[Source], choices: Choices) -> Import:
    *_, done = run(project, user, files, choices)
    assert isinstance(done, Import)
    return done


def run(
    project: Project, user: User, files: Sequence[Source], choices: Choices
) -> Iterator[Progress | Import]:
    """Import files. Yield the progress after each batch, and then the finished import."""
    for abandoned in Import.objects.filter(
        finished=False, created_at__lt=timezone.now() - _ABANDONED_AFTER
    ):
        _discard(abandoned)
    upload, report = project.imports.create(created_by=user), Report(choices.skip_bad)
    found = Findings()
    size = sum(file.size for file in files) or 1
    try:
        for file in files:
            sentences = _sentences(upload, file, choices, report, found)
            while batch := list(islice(sentences, _BATCH)):
                Sentence.everything.bulk_create(batch)
                upload.sentences += len(batch)
                yield Progress(upload.sentences, min(report.characters / size, 1))
        if not upload.sentences:
            raise InputError(
                next(iter(report.skipped), f"There are no sentences in {files[0].name}.")
            )
        if upload.sentences > _BATCH:
            refresh_statistics(Document, Sentence)
        _finish(upload, report, found, choices.unique_name)
    except BaseException:  # a closed connection too
        _discard(upload)
        raise
    refresh_statistics(Sentence)
    yield upload


@transaction.atomic
def _finish(upload: Import, report: Report, found: Findings, unique_name: bool) -> None:
    share_treebank(upload.project_id)
    if unique_name:
        upload.project.lock()
        names = upload.documents.values("name")
        if twin := selectors.documents(upload.project).filter(name__in=names).first():
            raise ConflictError(f"The project has {twin.name} already. Update that document.")
    surveying.add_import(upload.project, found.survey, found.definitions)
    # With `document__upload`, an update would join the sentences to themselves.
    own = Sentence.everything.filter(document__in=upload.documents.all())
    own.update(
        hidden=False, confirmed_at=Case(When(status=Status.CONFIRMED, then=Value(timezone.now())))
    )
    upload.project.refresh_from_db()
    if share := upload.project.double_share:
        choose_doubles(own, share)
    upload.warnings += found.add_labels(upload.project)
    tag_sets.define(upload.project, found.definitions)
    upload.warnings += report.notes
    upload.finished, upload.skipped = True, report.skipped
    upload.save()
    if upload.documents.filter(kind=Kind.GOLD).exists():
        enqueue(upload.project_id, "learn")
    if upload.sentences > _BATCH:  # a search reads fewer than that quickly enough
        enqueue(upload.project_id, "index")
    if LinkDictionary.objects.filter(project=upload.project).exists():
        enqueue(upload.project_id, "link")
    if upload.project.campaigns.filter(ended_at=None).exists():
        enqueue(upload.project_id, "plan")


def _discard(upload: Import) -> None:
    erase(Sentence.everything.filter(document__upload=upload))
    upload.delete()


def entries_of(
    project: Project, file: Source, choices: Choices, report: Report
) -> tuple[Format, Iterator[Entry]]:
    """Return a file's format and its sentences, or refuse a file of the wrong kind."""
    fallback = "brackets" if choices.wants_trees else choices.kind
    options = Options(
        choices.format,
        choices.encoding,
        choices.continuous,
        fallback,
        lists_notes=True,
        exact=choices.wants_trees,
    )
    if (choices.format or fallback) == "text":
        language = project.language if choices.language is None else choices.language
        options = replace(options, text=text_options(project, language))
    format, entries = read(file, options, report)
    if choices.wants_trees and not format.has_trees:
        raise FormatError(f"{format.why_no_trees} Import it as tokens.", file.name)
    if choices.kind == Kind.TEXT and format.has_trees:
        raise FormatError(
            "this holds trees. Import them as trees to correct, or as finished.", file.name
        )
    return format, entries


def _sentences(
    upload: Import, file: Source, choices: Choices, report: Report, found: Findings
) -> Iterator[Sentence]:
    format, entries = entries_of(upload.project, file, choices, report)
    document: Document | None = None
    recording = versions.Recording.of(file)
    for position, entry in enumerate(entries):
        document = document or upload.documents.create(
            project=upload.project,
            name=file.name,
            kind=choices.kind,
            format=entry.format if choices.wants_trees else "",
            parser_output=choices.parser_output and choices.wants_trees,
        )
        sentence = Sentence(
            project=upload.project, document=document, position=position, hidden=True
        )
        sentence.tokens = entry.tokens()
        sentence.conllu = sentence.dependencies = entry.conllu or None
        if choices.wants_trees or has_tags(format, choices):
            entry = entry if choices.wants_trees else tagged(entry, choices.keep_tags)
            found.add(entry, is_finished=choices.kind == Kind.GOLD)
            _give_tree(sentence, entry, choices, report)
        try:
            check_length(len(sentence.tokens))
        except SentenceTooLongError as error:
            report.count("Sentences too long to edit")
            if len(upload.warnings) < _MOST_WARNINGS:
                upload.warnings.append(f"{file.name}, sentence {position + 1}: {error}")
            if sentence.status != Status.CONFIRMED:
                sentence.status = Status.TOO_LONG
        recording.note(entry if choices.wants_trees else flat_entry(sentence.tokens))
        yield sentence
    if document:
        origin = Version.Origin.IMPORTED
        recording.version(document, origin, choices.wants_trees, choices.for_reading).save()


def has_tags(format: Format, choices: Choices) -> bool:
    """Say whether a file that is not read as trees gives its sentences more than their words."""
    return format.structure == "tags" or (choices.keep_tags and format.has_trees)


def _give_tree(sentence: Sentence, entry: Entry, choices: Choices, report: Report) -> None:
    # A tree of empty elements alone leaves nothing to correct, and must not drop out.
    if choices.kind == Kind.GOLD or not sentence.tokens:
        sentence.status, sentence.confirmed = Status.CONFIRMED, entry.to_json()
    else:
        sentence.status = Status.DISCONTINUOUS if entry.discontinuous else Status.NEW
        sentence.source = entry.to_json()
    report.count("Discontinuous trees, kept as they are", entry.discontinuous)


def tagged(entry: Entry, keep_tags: bool) -> Entry:
    """Return a sentence's words alone, with their lemmas and features."""
    flat = flat_entry([], "tagged")
    flat.comment = entry.comment if entry.conllu else ""
    flat.root.children = [leaf for leaf in entry.leaves() if not leaf.empty] or entry.leaves()
    for leaf in flat.root.children:
        leaf.label, leaf.suffix, leaf.order = leaf.label if keep_tags else PLACEHOLDER, "", -1
    return flat
