"""Adding to an annotation's log. An action is on disk before its caller hears."""

from __future__ import annotations

from typing import Any

from django.db import transaction
from django.utils import timezone

from ippann.accounts.models import User
from ippann.annotation import confirmation
from ippann.annotation.actions import BY_KIND, Command
from ippann.annotation.actions.base import unchanged
from ippann.annotation.actions.structure import MakeContinuous
from ippann.annotation.first_proposal import as_draft, open_annotation
from ippann.annotation.models import Action, Annotation
from ippann.annotation.working_copy import WorkingCopy
from ippann.projects import selectors
from ippann.projects.models import Document, Sentence
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.editing import State
from parser_core.formats import Entry


class StaleVersionError(ConflictError):
    def __init__(self) -> None:
        super().__init__(
            "This annotation has changed since that version, perhaps in another tab. Load it again."
        )


def act(work: WorkingCopy, command: Command, version: int, request_id: str = "") -> WorkingCopy:
    """Do one action on the annotation as it was at `version`.

    Sending an action again under the same `request_id`, after losing the answer, does no harm.
    After a split or a merge, the result is the work on the first of the new sentences.
    """
    if version != work.latest.version:
        return _repeated(work, version, request_id)
    command = command.meant(work)
    action = command.plan(work)
    action.kind, action.arguments, action.request_id = command.kind, command.arguments(), request_id
    return _append(work, action, command) or _repeated(work, version, request_id)


def make_continuous(sentence: Sentence, user: User) -> WorkingCopy:
    """As an edit, so that undo brings the crossing branches back."""
    work = open_annotation(sentence, user)
    is_crossed = work.state.entry.discontinuous
    return act(work, MakeContinuous(), work.latest.version) if is_crossed else work


def take_over(
    work: WorkingCopy, kind: str, state: State, notice: str, **arguments: Any
) -> WorkingCopy:
    """Put a whole tree in place of the annotation's own, as an edit that can be undone."""
    action = Action(kind=kind, arguments=arguments, state=state.to_json(), notices=[notice])
    action.head, action.previous = work.latest.version + 1, work.head.version
    return _surely(_append(work, action))


def remark(work: WorkingCopy, kind: str, **arguments: Any) -> WorkingCopy:
    """Log something that leaves the tree as it is."""
    action = unchanged(work)
    action.kind, action.arguments = kind, arguments
    return _surely(_append(work, action))


def caught_up(work: WorkingCopy) -> WorkingCopy:
    """With the tree that someone has confirmed since, unless that would hide unconfirmed edits."""
    sentence, latest = work.sentence, work.latest
    is_idle = latest.kind in ("confirm", "adopt") or not latest.head
    is_behind = sentence.confirmed_at and sentence.confirmed_at > latest.created_at
    revised = sentence.changes.filter(applied=True, revision__applied_at__gt=latest.created_at)
    is_revised = is_idle and (sentence.confirmed or sentence.document.format) and revised.exists()
    if not (is_idle and (is_behind or is_revised)) or work.is_confirmed or sentence.is_blind:
        return work
    state = State.of(Entry.from_json(sentence.confirmed or sentence.source or {}))
    deed = "confirmed" if is_behind else "revised"
    notice = f"This is the tree that someone else has {deed} since. Undo brings back yours."
    try:
        return take_over(work, "adopt", as_draft(state), notice)
    except StaleVersionError:
        return work


@transaction.atomic
def _append(
    work: WorkingCopy, action: Action, command: Command | None = None
) -> WorkingCopy | None:
    """None if another action has taken that version."""
    sentence, annotation, kind = work.sentence, work.annotation, action.kind
    if _cuts(action):  # they renumber the document's sentences
        Document.objects.select_for_update(no_key=True).get(pk=sentence.document_id)
    confirmation.lock(sentence)
    action.annotation, action.version = annotation, work.latest.version + 1
    model = "" if kind == "confirm" else work.model
    claim = Annotation.objects.filter(pk=annotation.pk, version=work.latest.version)
    if sentence.hidden or not claim.update(
        version=action.version, model=model, touched_at=timezone.now()
    ):
        return None
    if obstacle := confirmation.obstacle(sentence, annotation.user):
        raise InputError(obstacle)
    # A confirmation is answered from the charts at hand, though it lets go of their version.
    annotation.model, annotation.version = work.model, action.version
    action.save()
    if command:
        command.carry_out(work)
    if _cuts(action):
        return _current(action)
    head = work.head if action.head == work.head.version else WorkingCopy.after(action).head
    confirmation.follow(WorkingCopy(annotation, action, head))
    return WorkingCopy(annotation, action, head)  # a new one, since the first remembers what it saw


def _surely(work: WorkingCopy | None) -> WorkingCopy:
    if not work:
        raise StaleVersionError
    return work


def _repeated(work: WorkingCopy, version: int, request_id: str) -> WorkingCopy:
    latest = work.annotation.actions.latest("version")
    if not request_id or (latest.version, latest.request_id) != (version + 1, request_id):
        raise StaleVersionError
    work.sentence.refresh_from_db()
    return _current(latest)


def _current(latest: Action) -> WorkingCopy:
    if not _cuts(latest):
        return WorkingCopy.after(latest)
    latest.annotation.sentence.refresh_from_db()
    return open_annotation(selectors.current(latest.annotation.sentence), latest.annotation.user)


def _cuts(action: Action) -> bool:
    return action.kind in BY_KIND and BY_KIND[action.kind].cuts_sentences
