"""Giving sentences their guides: all of them or, if the files do not fit the sentences, none."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from ippann.guides.columns import store_column
from ippann.jobs.queue import enqueue
from ippann.parsers.model_cache import text_options
from ippann.projects.locks import lock_treebank
from ippann.projects.models import Document, LinkDictionary, Project, Sentence
from parser_core import Constituent, InputError
from parser_core.bilingual import check_paired, check_same_tokens, read_beside
from parser_core.decoration import skeleton
from parser_core.formats import (
    Options,
    Report,
    Source,
    make_continuous,
    read,
    read_dependencies,
    read_text,
)
from parser_core.scorers import check_dictionary, dictionary_in

DEPENDENCIES, TRANSLATION, LINKS = "dependencies", "translation", "link-grammar"


def add(
    project: Project,
    document: Document | None,
    kind: str,
    file: Sequence[Source],
    encoding: str | None,
    parser: str,
) -> int:
    """Add guides to a document, or to the whole project in its order, and return how many.

    `parser` is the bundled model for a translation that has no trees, or "" for none.
    """
    rows = {pk: own for pk, own in _in_order(project, document).values_list("pk", "tokens") if own}
    if not (rows and file):
        raise InputError("Choose a file." if rows else "There are no sentences. Import some first.")
    text, name = [*rows.values()], file[0].name if len(file) == 1 else "The upload"
    values: Sequence[object]
    if kind == DEPENDENCIES:
        found = read_beside(text, read_dependencies(file, encoding or None), name)
        check_same_tokens(text, found, name)
        if not any(one.has_heads for one in found):
            raise InputError(f"{name} has no heads. Fill in its HEAD column.")
        values = [one.text for one in found]
    else:
        own = read_beside(text, _translations(file, encoding or None), name)
        check_paired(text, [one.tokens for one in own], name)
        values = [one.to_json(parser) for one in own]
    with transaction.atomic():
        lock_treebank(project.pk)
        store_column(kind, dict(zip(rows, values, strict=True)))
        if kind == TRANSLATION:
            enqueue(project.pk, "align")
    return len(rows)


def set_dictionary(
    project: Project, code: str, files: Sequence[Source], encoding: str | None
) -> None:
    """Set the link dictionary: from the files, or else the Link Grammar parser's own for `code`."""
    if not (code or files):
        raise InputError("Give a dictionary: a file, or a code such as en.")
    name, text = (files[0].name, dictionary_in(files, encoding)) if files else (code, code)
    check_dictionary(text)
    with transaction.atomic():
        remove(project, None, LINKS)
        LinkDictionary.objects.create(project=project, name=name, text=text)
        enqueue(project.pk, "link")


@transaction.atomic
def remove(project: Project, document: Document | None, kind: str) -> None:
    lock_treebank(project.pk)
    sentences = Sentence.everything.filter(project=project)
    if kind == LINKS:
        LinkDictionary.objects.filter(project=project).delete()
        sentences.filter(linkage__isnull=False).update(linkage=None)
    else:
        own = sentences.filter(document=document) if document else _in_order(project, None)
        own.update(**{kind: None})


class _Translation(NamedTuple):
    """A translated sentence as it was read. Cutting a line into tokens is slow, so that waits."""

    tokens: Sequence[str]
    nodes: Sequence[Constituent] = ()
    is_uncut: bool = False

    def to_json(self, parser: str) -> dict[str, Any]:
        if self.nodes:
            return {"tokens": self.tokens, "nodes": self.nodes, "waiting": True}
        tokens = self.tokens
        if self.is_uncut:
            pieces = read_text([" ".join(tokens)], text_options(parser, ""))
            tokens = [token for piece in pieces for token in piece] or tokens
        return {"tokens": tokens, "parser": parser, "waiting": True}


def _translations(files: Sequence[Source], encoding: str | None) -> Iterator[_Translation]:
    for file in files:
        format, entries = read(file, Options(None, encoding, fallback="tokens"), Report())
        for entry in entries:
            if format.has_trees:
                if (tree := skeleton(make_continuous(entry))).tokens:
                    yield _Translation(tree.tokens, tree.constituents)
            elif tokens := entry.tokens():
                yield _Translation(tokens, is_uncut=format.name == "tokens")


def _in_order(project: Project, document: Document | None) -> QuerySet[Sentence]:
    return (document or project).sentences.all()
