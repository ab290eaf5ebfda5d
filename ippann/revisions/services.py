"""Asking for a revision, and for its undoing."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from django.db import transaction

from ippann.accounts.models import User
from ippann.jobs.models import UNFINISHED
from ippann.jobs.queue import enqueue
from ippann.projects.models import Project
from ippann.revisions.applying import give_up
from ippann.revisions.models import Revision
from ippann.revisions.renaming import Renaming
from ippann.teams.access import MANAGER, role_in
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.search import Rule

_HIT = re.compile(r"(\d{1,18})-(\d{1,9})-([\w.]*)")


def replace(
    project: Project,
    user: User,
    pattern: str,
    script: str,
    change_words: bool = False,
    unticked: Iterable[str] = (),
    **more: Any,
) -> Revision:
    """`unticked` are ids of hits, as a preview gives them."""
    Rule.parse(pattern, script)
    hits = [_HIT.fullmatch(hit) for hit in unticked]
    if not all(hits):
        raise InputError("Name the hits to leave out by the ids that the preview gave them.")
    skipped = [(int(hit[1]), int(hit[2]), hit[3]) for hit in hits if hit]
    rule = {"pattern": pattern, "script": script, "change_words": change_words}
    return _queue(project, user, unticked=skipped, **rule, **more)


def rename(project: Project, user: User, renaming: Renaming, unticked: Iterable[str]) -> Revision:
    if project.closed and not renaming.is_a_merge(project) and role_in(project, user) != MANAGER:
        raise InputError(f"The tag set is closed, so only a manager can add {renaming.new} to it.")
    more = {"title": renaming.title(project), "renaming": renaming._asdict()}
    return replace(project, user, renaming.pattern, renaming.script, False, unticked, **more)


@transaction.atomic
def undo(revision: Revision, user: User) -> Revision:
    revision.project.lock()
    clear_stopped(revision.project)
    check_can_undo(revision)
    return _queue(revision.project, user, title=f"Undo: {revision}", undoes=revision)


def check_can_undo(revision: Revision) -> None:
    revision.refresh_from_db(fields=["state"])
    if revision.state == Revision.State.FAILED:
        raise ConflictError("That revision was not applied, so there is nothing to undo.")
    if revision.undoings.exclude(state=Revision.State.FAILED).exists():
        raise ConflictError("That revision has been undone already.")


def clear_stopped(project: Project) -> None:
    """Those whose job was cancelled, or failed, must not be taken up by the next one."""
    pending, jobs = project.revisions.filter(state="pending"), project.jobs.filter(kind="revise")
    if not pending.exists() or jobs.filter(state__in=UNFINISHED).exists():
        return
    with transaction.atomic():
        project.lock()
        if not jobs.filter(state__in=UNFINISHED).exists():
            cause = jobs.filter(pk__in=jobs.values("pk")[:1], state="failed").first()
            for revision in pending:
                give_up(revision, cause.detail if cause else "It was cancelled.")


@transaction.atomic
def _queue(project: Project, user: User, **fields: Any) -> Revision:
    project.lock()
    clear_stopped(project)
    enqueue(project.pk, "revise")
    return project.revisions.create(user=user, **fields)
