"""Saving queries, and changing the metadata of documents."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.db import transaction

from ippann.counts.counting import pattern_of
from ippann.counts.models import Query
from ippann.projects import selectors
from ippann.projects.locks import share_treebank
from ippann.projects.models import Document, Project
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.counting import Metadata, fields_of, one_line, read_metadata, tidied
from parser_core.formats import Source

MAX_QUERIES, MAX_NAME = 500, 100


@transaction.atomic
def save_query(
    project: Project, name: str, text: str, pk: int | None = None, was: str | None = None
) -> Query:
    """Save a new query, or change the one with this `pk`, whose text the user saw as `was`."""
    name, text = one_line(name), _with_plain_line_ends(text)
    if not 0 < len(name) <= MAX_NAME:
        raise InputError(f"Give the query a name of 1 to {MAX_NAME} characters.")
    pattern_of(project, text)
    project.lock()
    if namesake := project.queries.filter(name=name).exclude(pk=pk or 0).first():
        if namesake.text == text and not pk:
            return namesake
        raise ConflictError(f"There is already a query called “{name}”. Choose another name.")
    if not pk:
        if project.queries.count() >= MAX_QUERIES:
            raise InputError(f"The limit is {MAX_QUERIES} saved queries. Delete some first.")
        return project.queries.create(name=name, text=text)
    if not (query := project.queries.filter(pk=pk).first()):
        raise ConflictError("Someone has deleted this query meanwhile. Save it as a new one.")
    if was is not None and query.text not in (text, _with_plain_line_ends(was)):
        raise ConflictError(
            f"Someone has meanwhile changed this query to “{query.text[:300]}”. "
            "Save again to replace that with yours."
        )
    query.name, query.text = name, text
    query.save()
    return query


def _with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\0", "").strip()


class Imported(NamedTuple):
    """What an import of metadata did. `replaced` counts the values that it changed, `unmatched`
    are the rows and files that named no document, and `missing` the documents that none named."""

    documents: int
    replaced: int
    unmatched: list[str]
    missing: list[str]
    notes: list[str]


def import_metadata(project: Project, files: Iterable[Source], encoding: str | None) -> Imported:
    """Add what the files say to the documents. A value that they leave out or empty stays."""
    documents = list(selectors.documents(project).values_list("pk", "name"))
    found = read_metadata(files, [name for _, name in documents], encoding)
    replaced = set_metadata(project, {documents[at][0]: own for at, own in found.metadata.items()})
    missing = [name for at, (_, name) in enumerate(documents) if at not in found.metadata]
    return Imported(len(found.metadata), replaced, found.unmatched, missing, found.notes)


@transaction.atomic
def set_metadata(
    project: Project, changes: Mapping[int, Metadata], seen: Mapping[int, Metadata] | None = None
) -> int:
    """Set some values of the documents with these ids, and return how many others they replaced.

    An empty value removes its field. Given the values that the user had `seen`, nothing is saved
    if someone else has changed one of the same values since.
    """
    documents, replaced = _locked(project), 0
    fields = fields_of(one.metadata for one in documents)
    spellings = {field.casefold(): field for field in fields}
    changed = [one for one in documents if one.pk in changes]
    for document in changed:
        for field, value in tidied(changes[document.pk], spellings).items():
            old = document.metadata.get(field, "")
            if seen is not None and old not in (value, seen[document.pk].get(field, "")):
                raise ConflictError(
                    f"{document.name} has meanwhile been given “{old[:100]}” as its {field}. "
                    "Nothing is saved yet. Save again to replace that with yours."
                )
            replaced += old not in ("", value)
            document.metadata[field] = value
        document.metadata = {field: value for field, value in document.metadata.items() if value}
    Document.objects.bulk_update(changed, ["metadata"], batch_size=200)
    return replaced


@transaction.atomic
def remove_field(project: Project, field: str) -> None:
    having = [one for one in _locked(project) if one.metadata.pop(field, None)]
    Document.objects.bulk_update(having, ["metadata"], batch_size=200)


def _locked(project: Project) -> list[Document]:
    """Return the documents, those in the trash too, with their metadata safe from other writers."""
    share_treebank(project.pk)
    project.lock()
    return list(project.documents.only("project", "name", "metadata"))
