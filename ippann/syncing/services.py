"""The project's side of a sync, which both back ends reach. `backend.Backend` describes it."""

from __future__ import annotations

from django.db import transaction
from django.db.models import Max
from django.urls import reverse

from ippann.accounts.models import User
from ippann.projects.locks import lock_treebank
from ippann.projects.models import Document, Project, Sentence
from ippann.syncing.backend import Added, Fetched, Listed, Listing, Push, Pushed
from ippann.syncing.bases import Base, chosen_base
from ippann.syncing.contents import bytes_of, digest, packed, source_named
from ippann.transfer import importing
from ippann.transfer.exporting import ORIGINAL, Export
from ippann.transfer.twins import original_of
from ippann.trash.services import delete_documents, restorable
from ippann.updates.selectors import conflict_counts, stamps
from ippann.updates.services import update
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.formats import safe_name

_ATTEMPTS = 5


def listing(project: Project) -> Listing:
    stamped, conflicts, export = (
        stamps(project),
        conflict_counts(project),
        Export(project, ORIGINAL),
    )
    finished = project.documents.filter(upload__finished=True).select_related("upload")
    kept = finished.filter(deleted_at=None) | finished.filter(restorable())
    documents = [
        Listed(
            id=one.pk,
            name=one.name,
            file=str(export.name(one)),
            stamp=stamped.get(one.pk, ""),
            imported=one.upload.created_at.timestamp(),
            latest=one.latest.timestamp() if one.latest else 0,
            conflicts=conflicts.get(one.pk, 0),
            page=reverse("disputes", args=[project.slug]),
            deleted=one.deleted_at is not None,
        )
        for one in kept.annotate(latest=Max("versions__created_at")).order_by("pk")
    ]
    return Listing(f"{project.slug} {project.created_at.timestamp():.0f}", documents)


def fetch(document: Document, preview: bool) -> Fetched:
    project = document.project
    export = Export(project, ORIGINAL, document.pk, remembers=not preview)
    after = stamps(project).get(document.pk, "")
    # An export reads in chunks, so a sentence that is split meanwhile could come twice.
    for _ in range(_ATTEMPTS):
        files = {str(path): b"".join(pieces) for path, pieces in export.files(document)}
        stamp, after = after, stamps(project).get(document.pk, "")
        if stamp == after:
            break
    else:
        raise ConflictError("its document kept changing while it was exported. Sync again.")
    is_folder = files and export.has_sentence_files(document)
    content = packed(files) if is_folder else b"".join(files.values())
    conflicts = conflict_counts(project).get(document.pk, 0)
    return Fetched(content, stamp, _latest(document), conflicts)


def push(document: Document, user: User, pushed: Push) -> Pushed:
    versions = list(document.versions.filter(has_trees=True))
    uploads = [one.created_at.timestamp() for one in versions if one.origin != one.Origin.EXPORTED]
    # To a folder with no record, whatever came before the last upload is an older copy.
    since = pushed.since if pushed.base else max(uploads, default=0) - 1e-6
    stored = (Base(bytes_of(one.source()), one.created_at.timestamp() <= since) for one in versions)
    base = chosen_base(pushed, stored)
    done = update(
        document,
        user,
        source_named(document.name, pushed.file),
        base=base and source_named(document.name, base.content),
        preview=pushed.preview,
        encoding=pushed.encoding,
    )
    counts = done.changed, done.added, done.removed, done.conflicts
    if not base:
        return Pushed(*counts, [*done.notes], "", False)
    return Pushed(*counts, [*done.notes], digest(base.content), base.is_older)


def add(
    project: Project, user: User, name: str, file: bytes, kind: str, encoding: str | None
) -> Added:
    choices = importing.Choices(kind, encoding=encoding, unique_name=True)
    source = source_named(_checked(name), file)
    if original := original_of(project, source, choices):
        raise InputError(
            f"it seems to be a copy of {original.name}, so it is not imported. Remove it, or "
            "list it in .ippannignore. To have both, import it on the project's page."
        )
    done = importing.import_all(project, user, [source], choices)
    document = done.documents.get()
    stamp, own = stamps(project).get(document.pk, ""), Sentence.everything.filter(document=document)
    if own.exclude(revision=0, hidden=False).exists() or project.revisions.filter(
        document=document
    ):
        stamp = ""
    imported = done.created_at.timestamp()
    return Added(document.pk, imported, stamp, _latest(document), done.sentences, done.warnings)


def rename(document: Document, name: str) -> None:
    Document.objects.filter(pk=document.pk).update(name=_checked(name))


@transaction.atomic
def trash(document: Document, stamp: str) -> None:
    lock_treebank(document.project_id)
    if stamps(document.project).get(document.pk, "") != stamp:
        raise ConflictError("its document has just been edited, so it is kept.")
    delete_documents(document.project, [document])


def _latest(document: Document) -> float:
    latest = document.versions.aggregate(latest=Max("created_at"))["latest"]
    return latest.timestamp() if latest else 0


def _checked(name: str) -> str:
    if not name or name != safe_name(name):
        raise InputError("a document cannot have that name. Give the file a plainer one.")
    return name
