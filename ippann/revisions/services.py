"""Previewing a revision, and asking for it or for its undoing."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from django.db import transaction

from ippann.accounts.models import User
from ippann.jobs.models import UNFINISHED
from ippann.jobs.queue import enqueue
from ippann.projects.models import Project
from ippann.revisions import previews, selectors
from ippann.revisions.applying import give_up
from ippann.revisions.models import Revision
from ippann.revisions.previews import Replacement
from ippann.revisions.renaming import Renaming
from ippann.tag_sets.queries import definitions_of
from ippann.teams.access import MANAGER, role_in
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.search import Rule

_HIT = re.compile(r"(\d{1,18})-(\d{1,9})-([\w.]*)")


def preview(
    project: Project,
    user: User,
    replacement: Replacement,
    preview_id: int | None = None,
    after: int | None = None,
) -> selectors.PreviewPage:
    """Show a page of hits. A first page begins a new preview, unless it names an unused one."""
    rule = replacement.rule(project)
    found = previews.find(project, user, replacement, preview_id) if preview_id or after else None
    if not found or previews.revision_of(found):
        found = previews.begin(project, user, replacement)
    return selectors.preview_page(found, rule, after)


@transaction.atomic
def replace(
    project: Project,
    user: User,
    replacement: Replacement,
    unticked: Iterable[str] = (),
    preview_id: int | None = None,
    **more: Any,
) -> Revision:
    """Queue a replacement in the trees as the user previewed them, or in all if there was no
    preview. `unticked` are ids of hits. A repeated request gets the first one's revision."""
    Rule.parse(replacement.pattern, replacement.script, definitions=definitions_of(project))
    hits = [_HIT.fullmatch(hit) for hit in unticked]
    if not all(hits):
        raise InputError("Name the hits to leave out by the ids that the preview gave them.")
    skipped = sorted([int(hit[1]), int(hit[2]), hit[3]] for hit in hits if hit)
    project.lock()
    clear_stopped(project)
    fields = {"user": user, "unticked": skipped, **replacement._asdict()}
    seen = previews.find(project, user, replacement, preview_id)
    if seen and (earlier := previews.revision_of(seen)):
        if earlier.unticked == skipped:
            return earlier
        if preview_id:
            raise ConflictError("That preview has been applied with other ticks. Preview again.")
        seen = None
    last = None if seen else project.revisions.filter(state=Revision.State.PENDING).first()
    if last and all(getattr(last, name) == value for name, value in fields.items()):
        return last
    return _queue(project, preview=seen, **fields, **more)


def rename(
    project: Project,
    user: User,
    renaming: Renaming,
    unticked: Iterable[str],
    preview_id: int | None = None,
) -> Revision:
    if project.closed and not renaming.is_a_merge(project) and role_in(project, user) != MANAGER:
        raise InputError(f"The tag set is closed, so only a manager can add {renaming.new} to it.")
    more = {"title": renaming.title(project), "renaming": renaming._asdict()}
    return replace(project, user, renaming.replacement, unticked, preview_id, **more)


@transaction.atomic
def undo(revision: Revision, user: User) -> Revision:
    """Queue the undoing of those changes of a revision that have not been put back yet."""
    revision.project.lock()
    clear_stopped(revision.project)
    revision.refresh_from_db(fields=["state"])
    if reason := why_not_undo(revision):
        raise ConflictError(reason)
    title, document = f"Undo: {revision}", revision.document
    return _queue(revision.project, user=user, title=title, undoes=revision, document=document)


def why_not_undo(revision: Revision) -> str:
    """Return the reason why a revision cannot be undone, or "" if it can."""
    states = set(revision.undoings.values_list("state", flat=True))
    if revision.state == Revision.State.FAILED:
        return "That revision was not applied, so there is nothing to undo."
    if Revision.State.PENDING in states:
        return "That revision is being undone already."
    if Revision.State.APPLIED in states and not revision.standing_changes().exists():
        return "That revision has been undone already."
    return ""


def clear_stopped(project: Project) -> None:
    """Give up the revisions whose job was cancelled or failed, so that no later job runs them."""
    pending, jobs = project.revisions.filter(state="pending"), project.jobs.filter(kind="revise")
    if not pending.exists() or jobs.filter(state__in=UNFINISHED).exists():
        return
    with transaction.atomic():
        project.lock()
        if not jobs.filter(state__in=UNFINISHED).exists():
            cause = jobs.filter(pk__in=jobs.values("pk")[:1], state="failed").first()
            for revision in pending:
                give_up(revision, cause.detail if cause else "It was cancelled.")


def _queue(project: Project, **fields: Any) -> Revision:
    enqueue(project.pk, "revise")
    return project.revisions.create(**fields)
