"""Creating projects and bringing documents into them."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.text import slugify

from ippann.accounts.models import User
from ippann.projects.models import Document, Kind, Label, Project, Sentence, Status
from parser_core import Constituent, FormatError, SentenceTooLongError
from parser_core.analysis import check_length
from parser_core.formats.brackets import read_brackets
from parser_core.formats.files import decode_lines
from parser_core.formats.skeleton import skeleton
from parser_core.formats.text import read_text, read_tokenised
from parser_core.trees import PLACEHOLDER

SAMPLE = Path(__file__).with_name("sample.txt")


@dataclass(frozen=True)
class Imported:
    document: Document
    sentences: int
    warnings: list[str]


@transaction.atomic
def create_project(user: User, name: str, model: str) -> Project:
    """With a slug made from the name."""
    stem = slugify(name)[:40].strip("-") or "project"
    slugs = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    slug = next(slug for slug in slugs if not Project.objects.filter(slug=slug).exists())
    return Project.objects.create(slug=slug, name=name, model=model, created_by=user)


@transaction.atomic
def create_sample(user: User) -> Project:
    project = create_project(user, "Sample", "english")
    import_document(project, user, "Sample sentences", SAMPLE.read_bytes(), Kind.TEXT)
    return project


def import_upload(project: Project, user: User, upload: UploadedFile[bytes], kind: str) -> Imported:
    name = upload.name or "Upload"
    if (upload.size or 0) > settings.MAX_UPLOAD_BYTES:
        limit = settings.MAX_UPLOAD_BYTES >> 20
        raise FormatError(f"the limit for one file is {limit} MB. Split it into parts.", name)
    return import_document(project, user, name, upload.read(), kind)


def import_document(project: Project, user: User, name: str, content: bytes, kind: str) -> Imported:
    """All of the file is imported or, if it is broken anywhere, none of it."""
    lines = decode_lines(io.BytesIO(content), name)
    sentences, warnings = [], []
    labels: set[tuple[str, bool]] = set()
    for position, (sentence, nodes) in enumerate(_read(lines, name, kind)):
        sentence.project, sentence.position = project, position
        labels.update((node.label, node.is_tag) for node in nodes)
        sentences.append(sentence)
        try:
            check_length(len(sentence.tokens))
        except SentenceTooLongError as error:
            warnings.append(f"Sentence {position + 1} is kept, but cannot be edited. {error}")
            if sentence.status == Status.NEW:
                sentence.status = Status.TOO_LONG
    if not sentences:
        raise FormatError("there are no sentences in it.", name)

    # Reading is over before writing begins, so annotators wait only for the inserts.
    with transaction.atomic():
        document = project.documents.create(name=name, kind=kind, created_by=user)
        for sentence in sentences:
            sentence.document = document
        Sentence.objects.bulk_create(sentences, batch_size=500)
        add_labels(project, labels)
    return Imported(document, len(sentences), warnings)


def add_labels(project: Project, labels: Iterable[tuple[str, bool]]) -> None:
    rows = [
        Label(project=project, name=name, is_tag=is_tag)
        for name, is_tag in set(labels)
        if name != PLACEHOLDER
    ]
    Label.objects.bulk_create(rows, ignore_conflicts=True)


def _read(
    lines: Iterable[str], name: str, kind: str
) -> Iterator[tuple[Sentence, tuple[Constituent, ...]]]:
    if kind in (Kind.TEXT, Kind.TOKENS):
        for tokens in read_text(lines) if kind == Kind.TEXT else read_tokenised(lines):
            yield Sentence(tokens=tokens), ()
        return
    for source in read_brackets(lines, name):
        tree = skeleton(source, name)
        sentence = Sentence(tokens=tree.tokens, source=str(source))
        # A tree of empty elements alone leaves nothing to correct, and must not drop out.
        if kind == Kind.GOLD or not tree.tokens:
            sentence.status, sentence.confirmed = Status.CONFIRMED, tree.constituents
            sentence.export = sentence.source
        yield sentence, tree.constituents
