"""Adding to an annotation's log. An action is on disk before its caller hears."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils import timezone

from ippann.annotation import recutting, settling
from ippann.annotation.edits import edit
from ippann.annotation.models import Action, Annotation
from ippann.annotation.opening import as_draft, open_annotation
from ippann.annotation.work import Work
from ippann.projects import selectors
from ippann.projects.models import Document
from ippann.rest import ConflictError
from parser_core import InputError
from parser_core.editing.state import State
from parser_core.formats.continuity import make_continuous
from parser_core.formats.entry import Entry


class StaleVersionError(ConflictError):
    def __init__(self) -> None:
        super().__init__(
            "This annotation has changed since that version, perhaps in another tab. Load it again."
        )


def act(work: Work, kind: str, version: int, request_id: str = "", **arguments: Any) -> Work:
    """Do one action on the annotation as it was at `version`.

    Sending an action again under the same `request_id`, after losing the answer, does no harm.
    After a split or a merge, the result is the work on the first of the new sentences.
    """
    if version != work.latest.version:
        return _repeated(work, version, request_id)
    if kind == "undo" and work.head.previous is None and work.sentence.cut_from:
        kind = "uncut"
    action = _PLANS.get(kind, _edit)(work, kind, arguments)
    action.kind, action.arguments, action.request_id = kind, arguments, request_id
    return _append(work, action) or _repeated(work, version, request_id)


def take_over(work: Work, kind: str, state: State, notice: str, **arguments: Any) -> Work:
    """Put a whole tree in place of the annotation's own, as an edit that can be undone."""
    action = Action(kind=kind, arguments=arguments, state=state.to_json(), notices=[notice])
    action.head, action.previous = work.latest.version + 1, work.head.version
    return _surely(_append(work, action))


def remark(work: Work, kind: str, **arguments: Any) -> Work:
    """Log something that leaves the tree as it is."""
    action = _keep(work, kind, arguments)
    action.kind, action.arguments = kind, arguments
    return _surely(_append(work, action))


def caught_up(work: Work) -> Work:
    """With the tree that someone has confirmed since, unless that would hide unconfirmed edits."""
    sentence, latest = work.sentence, work.latest
    is_idle = latest.kind in ("confirm", "adopt") or not latest.head
    is_behind = sentence.confirmed_at and sentence.confirmed_at > latest.created_at
    if not (is_idle and is_behind) or work.is_confirmed:
        return work
    state = State.of(make_continuous(Entry.from_json(sentence.confirmed or {})))
    notice = "This is the tree that someone else has confirmed since. Undo brings back yours."
    try:
        return take_over(work, "adopt", as_draft(state, sentence.project, False), notice)
    except StaleVersionError:
        return work


@transaction.atomic
def _append(work: Work, action: Action) -> Work | None:
    """None if another action has taken that version."""
    sentence, annotation, kind = work.sentence, work.annotation, action.kind
    if kind in _RECUTS:  # they renumber the document's sentences
        Document.objects.select_for_update(no_key=True).get(pk=sentence.document_id)
    settling.lock(sentence)
    action.annotation, action.version = annotation, work.latest.version + 1
    model = "" if kind == "confirm" else work.model
    claim = Annotation.objects.filter(pk=annotation.pk, version=work.latest.version)
    if sentence.hidden or not claim.update(
        version=action.version, model=model, touched_at=timezone.now()
    ):
        return None
    if obstacle := settling.obstacle(sentence, annotation.user):
        raise InputError(obstacle)
    # A confirmation is answered from the charts at hand, though it lets go of their version.
    annotation.model, annotation.version = work.model, action.version
    action.save()
    if kind in _RECUTS:
        _RECUTS[kind](work, **action.arguments)
        return _current(action)
    head = work.head if action.head == work.head.version else Work.after(action).head
    settling.follow(Work(annotation, action, head))
    return Work(annotation, action, head)  # a new one, since the first remembers what it saw


def _surely(work: Work | None) -> Work:
    if not work:
        raise StaleVersionError
    return work


def _repeated(work: Work, version: int, request_id: str) -> Work:
    latest = work.annotation.actions.latest("version")
    if not request_id or (latest.version, latest.request_id) != (version + 1, request_id):
        raise StaleVersionError
    work.sentence.refresh_from_db()
    return _current(latest)


def _current(latest: Action) -> Work:
    if latest.kind not in _RECUTS:
        return Work.after(latest)
    latest.annotation.sentence.refresh_from_db()
    return open_annotation(selectors.current(latest.annotation.sentence), latest.annotation.user)


def _edit(work: Work, kind: str, arguments: dict[str, Any]) -> Action:
    done = edit(work, kind, arguments)
    return Action(
        state=done.state.to_json(),
        focus=done.focus,
        focus_empty=done.empty,
        notices=list(done.notices),
        head=work.latest.version + 1,
        previous=work.head.version,
    )


def _undo(work: Work, kind: str, arguments: dict[str, Any]) -> Action:
    if work.head.previous is None:
        raise InputError("There is nothing to undo.")
    return Action(head=work.head.previous, redo=work.latest.version + 1, focus=work.head.focus)


def _redo(work: Work, kind: str, arguments: dict[str, Any]) -> Action:
    if work.latest.redo is None:
        raise InputError("There is nothing to redo.")
    before_undo = Work.after(work.annotation.actions.get(version=work.latest.redo - 1))
    latest, head = before_undo.latest, before_undo.head
    return Action(head=latest.head, redo=latest.redo, focus=head.focus)


def _keep(work: Work, kind: str, arguments: dict[str, Any]) -> Action:
    return Action(head=work.latest.head, redo=work.latest.redo, focus=work.latest.focus)


_RECUTS: dict[str, Callable[..., None]] = {
    "split": recutting.split,
    "merge": recutting.merge,
    "uncut": recutting.undo,
}
_PLANS = {"undo": _undo, "redo": _redo} | dict.fromkeys(["confirm", "skip", *_RECUTS], _keep)
