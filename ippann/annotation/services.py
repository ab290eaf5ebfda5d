"""Doing actions on an annotation. Each is on disk before its caller gets the answer."""

from __future__ import annotations

from typing import Any

from django.db import transaction

from ippann.accounts.models import User
from ippann.annotation import confirmation, log
from ippann.annotation.actions import BY_KIND, Command
from ippann.annotation.actions.base import unchanged
from ippann.annotation.actions.structure import MakeContinuous
from ippann.annotation.catching_up import changers, open_up_to_date, require_up_to_date
from ippann.annotation.log import StaleVersionError
from ippann.annotation.models import CATCHING_UP, Action
from ippann.annotation.working_copy import WorkingCopy
from ippann.projects import selectors
from ippann.projects.locks import lock_sentence, lock_treebank
from ippann.projects.models import Sentence


def act(work: WorkingCopy, command: Command, version: int, request_id: str = "") -> WorkingCopy:
    """Do one action on the annotation as it was at `version`.

    Sending an action again under the same `request_id`, after losing the answer, does no harm.
    After a split or a merge, the result is the work on the first of the new sentences.
    """
    try:
        if version != work.latest.version:
            raise StaleVersionError
        return _do(work, command.meant(work), request_id)
    except StaleVersionError:
        if not (latest := _done_already(work, version, request_id)):
            raise
        return _current(latest)


def make_continuous(sentence: Sentence, user: User) -> WorkingCopy:
    """Remove the crossing branches as an edit, so that undo brings them back."""
    work = open_up_to_date(sentence, user)
    is_crossed = work.state.entry.discontinuous
    return act(work, MakeContinuous(), work.latest.version) if is_crossed else work


def take_over(work: WorkingCopy, replacement: Action, **fields: Any) -> WorkingCopy:
    """Log an action from `log.replacement`, and set the new base that is given in `fields`.

    The sentence must be locked.
    """
    if work.is_behind:  # undo will bring back a tree that lacks these people's changes
        replacement.arguments["missed"] = changers(work)
    return confirmation.follow(log.append(work, replacement, **fields))


def remark(work: WorkingCopy, kind: str, **arguments: Any) -> WorkingCopy:
    """Log something that leaves the tree as it is. The sentence must be locked."""
    action = unchanged(work)
    action.kind, action.arguments = kind, arguments
    return confirmation.follow(log.append(work, action))


def _do(work: WorkingCopy, command: Command, request_id: str) -> WorkingCopy:
    # An edit may have to parse, so it is planned before any lock is taken.
    planned = None if command.replaces_tree else command.plan(work)
    with transaction.atomic():
        if command.cuts_sentences:
            lock_treebank(work.sentence.project_id)
        lock_sentence(work.sentence)
        shown = work
        if command.replaces_tree:
            log.update(work, version=work.latest.version)  # a stale tab must hear that first
            work = require_up_to_date(work, request_id)
        action = planned or command.plan(work)
        action.kind, action.request_id = command.kind, request_id
        action.arguments |= command.arguments()
        if work.latest != shown.latest:
            action.notices = work.latest.notices
            action.arguments["joined"] = work.latest.arguments["joined"]
        work = log.append(work, action)
        command.carry_out(work, shown)
        return _current(action) if command.cuts_sentences else confirmation.follow(work)


def _done_already(work: WorkingCopy, version: int, request_id: str) -> Action | None:
    """Return the latest action, if all that came after `version` was done by this request."""
    since = list(work.annotation.actions.filter(version__gt=version).order_by("version")[:3])
    asked = [action for action in since if action.kind not in CATCHING_UP]
    if not request_id or len(asked) != 1 or {one.request_id for one in since} != {request_id}:
        return None
    sentence = work.sentence
    work.annotation.refresh_from_db()
    work.annotation.sentence = sentence
    sentence.refresh_from_db()
    return asked[0]


def _current(latest: Action) -> WorkingCopy:
    if not (latest.kind in BY_KIND and BY_KIND[latest.kind].cuts_sentences):
        return WorkingCopy.after(latest)
    latest.annotation.sentence.refresh_from_db()
    return open_up_to_date(selectors.current(latest.annotation.sentence), latest.annotation.user)
