"""Adding to an annotation's log. An action is on disk before its caller hears."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils import timezone

from ippann.annotation import effort, recutting
from ippann.annotation.edits import edit
from ippann.annotation.models import Action, Annotation
from ippann.annotation.opening import open_annotation
from ippann.annotation.work import Work, same_tree
from ippann.jobs.queue import enqueue
from ippann.projects import selectors, tag_sets
from ippann.projects.models import Status
from parser_core import InputError


class StaleVersionError(Exception):
    """The annotation has moved on since the caller last saw it."""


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
    action.annotation, action.version = work.annotation, version + 1
    action.kind, action.arguments, action.request_id = kind, arguments, request_id
    with transaction.atomic():
        claim = Annotation.objects.filter(
            pk=work.annotation.pk, version=version, sentence__hidden=False
        )
        model = "" if kind == "confirm" else work.model
        if claim.update(version=action.version, model=model, touched_at=timezone.now()):
            work.annotation.model = model
            action.save()
            work.sentence.refresh_from_db()  # someone else may have confirmed it
            if kind in _RECUTS:
                _RECUTS[kind](work, **arguments)
            else:
                _update_sentence(Work.after(action))
            return _current(action)
    return _repeated(work, version, request_id)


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


def _update_sentence(work: Work) -> None:
    sentence, confirming = work.sentence, work.latest.kind == "confirm"
    if confirming and not work.is_confirmed:
        entry = work.state.entry
        if sentence.document.format:
            sentence.source = sentence.source or sentence.confirmed  # a finished tree, as it came
        # A tree that was right as imported keeps its layout.
        as_imported = sentence.source and same_tree(entry.to_json(), sentence.source)
        sentence.confirmed = sentence.source if as_imported else entry.to_json()
        sentence.tokens, sentence.confirmed_at = list(work.state.tokens), timezone.now()
        sentence.revision += 1
        tag_sets.add(sentence.project, tag_sets.used_in(entry))
    if confirming:
        effort.record(work.annotation)
    if work.latest.kind in ("confirm", "skip"):
        enqueue(sentence.project_id, "learn")
    if sentence.confirmed is None:
        sentence.status = Status.SKIPPED if work.latest.kind == "skip" else Status.IN_PROGRESS
    else:
        sentence.status = Status.CONFIRMED if confirming or work.is_confirmed else Status.REOPENED
    changed = ["tokens", "source", "confirmed", "confirmed_at", "revision"] if confirming else []
    sentence.save(update_fields=["status", *changed])


_RECUTS: dict[str, Callable[..., None]] = {
    "split": recutting.split,
    "merge": recutting.merge,
    "uncut": recutting.undo,
}
_PLANS = {"undo": _undo, "redo": _redo} | dict.fromkeys(["confirm", "skip", *_RECUTS], _keep)
