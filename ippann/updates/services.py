"""Updating a document from a file, or previewing that."""

from __future__ import annotations

from typing import NamedTuple

from ippann.accounts.models import User
from ippann.projects import selectors as projects
from ippann.projects.locks import treebank_locked
from ippann.projects.models import Document
from ippann.revisions.models import Revision
from ippann.transfer import versions
from ippann.transfer.models import Version
from ippann.updates import applying, files, planning, selectors
from ippann.updates.files import Base
from ippann.updates.models import Conflict
from ippann.updates.planning import Plan, Snapshot
from ippann.updates.writing import set_exported_as
from ippann.web.rest import ConflictError
from parser_core.formats import Source

MOVED_ON = "The document has changed since the preview, so nothing was updated. Look again."


class Outcome(NamedTuple):
    """What an update did, or would do. `conflicts` are all that the document has open after it.

    `stamp` stands for a preview, and `revision` is what an undo takes back.
    """

    changed: int
    added: int
    removed: int
    conflicts: int
    stamp: str = ""
    notes: tuple[str, ...] = ()
    revision: Revision | None = None


def update(
    document: Document,
    user: User,
    file: Source,
    *,
    base: Base = None,
    preview: bool = False,
    stamp: str | None = None,
    encoding: str | None = None,
) -> Outcome:
    """Merge a file into its document, all at once or not at all.

    `base` is the version that the file began from, if the caller knows it. With the `stamp` of a
    preview, the update does what that showed, or else raises a `ConflictError`.
    """
    plan = previewed(document, file, base, encoding)
    if not plan or preview:
        return outcome_of(document, plan)
    # The merge is made before the lock is taken, so that annotators wait only for the writing.
    with treebank_locked(document.project_id):
        if not projects.documents(document.project).filter(pk=document.pk).exists():
            raise ConflictError("That document has been deleted meanwhile.")
        if Snapshot.of(document) != plan.snapshot:
            plan = previewed(document, file, base, encoding)
        if not plan:
            return outcome_of(document, None)
        if stamp and stamp != plan.stamp:
            raise ConflictError(MOVED_ON)
        outcome = outcome_of(document, plan)
        if plan.base and plan.base.origin == Version.Origin.IMPORTED and not plan.base.pk:
            versions.store(plan.base)  # which could not be worked out again afterwards
        versions.store(plan.upload)
        if not plan.does_something:
            return outcome
        done = applying.apply(document, user, f"Update of {document.name} from a file", plan.steps)
        Conflict.objects.filter(pk__in=plan.replaced).update(closed_by=done)
        done.version, done.notes = plan.upload, [*outcome.notes, *done.notes]
        set_exported_as(document, plan.exported_as, done)
        done.save()
    return outcome._replace(notes=tuple(done.notes), revision=done.revision)


def previewed(
    document: Document, file: Source, base: Base = None, encoding: str | None = None
) -> Plan | None:
    """Plan an update. Return None if the file is the one that was uploaded last."""
    last, named = versions.last_upload(document), files.stored_version(document, base)
    if last and last.digest == versions.digest_of(file):
        # If it began from a later export, it takes back what that had changed.
        is_newer = isinstance(base, Source) or bool(named and named.pk > last.pk)
        if not is_newer:
            return None
    upload = files.read_upload(document, file, encoding)
    plan = planning.plan(document, upload, files.base_of(upload, named or base), file.name)
    if base is None and last and (guess := plan.base) and guess.pk and guess.pk < last.pk:
        plan.notes.append(f"It seems to have begun from {guess}, so later changes are kept.")
    return plan


def outcome_of(document: Document, plan: Plan | None) -> Outcome:
    if not plan:
        return Outcome(0, 0, 0, selectors.open_conflicts(document).count())
    notes = list(plan.notes)
    if plan.moved:
        notes.append(f"Sentences moved to another place: {plan.moved:,}.")
    if relaid := sum(step.is_only_layout for step in plan.steps):
        notes.append(f"Sentences with another layout or other comments around them: {relaid:,}.")
    return Outcome(*plan.counts, plan.conflicts, plan.stamp, tuple(notes))
