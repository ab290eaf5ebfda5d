"""Appending to an annotation's log. Call these in a transaction, with the sentence locked."""

from __future__ import annotations

from typing import Any

from django.utils import timezone

from ippann.annotation import confirmation
from ippann.annotation.models import FINISHING, Action, Annotation
from ippann.annotation.working_copy import WorkingCopy
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.editing import State

_FRESH_STARTS = ("confirm", "adopt", "restore", "review")


class StaleVersionError(ConflictError):
    def __init__(self) -> None:
        super().__init__(
            "This annotation has changed since that version, perhaps in another tab. Load it again."
        )


def append(work: WorkingCopy, action: Action, **fields: Any) -> WorkingCopy:
    """Save the action as the next version, and set these other `fields` of the annotation."""
    annotation, version = work.annotation, work.latest.version + 1
    model = "" if action.kind in FINISHING else work.model
    update(work, version=version, model=model, touched_at=timezone.now(), **fields)
    if obstacle := confirmation.obstacle(work.sentence, annotation.user):
        raise InputError(obstacle)
    # A confirmation releases the parser's version, but is still answered from its charts.
    annotation.model = work.model
    # The names of those whose changes were undone are passed on, to be warned of before confirming.
    if (names := work.latest.arguments.get("lacks")) and action.kind not in _FRESH_STARTS:
        action.arguments.setdefault("lacks", names)
    action.annotation, action.version = annotation, version
    action.save()
    if action.head == work.head.version:
        return WorkingCopy(annotation, action, work.head)
    return WorkingCopy.after(action)


def update(work: WorkingCopy, **fields: Any) -> None:
    """Set fields of the annotation, unless another request has added to its log meanwhile."""
    row = Annotation.objects.filter(pk=work.annotation.pk, version=work.latest.version)
    if work.sentence.hidden or not row.update(**fields):
        raise StaleVersionError
    for name, value in fields.items():
        setattr(work.annotation, name, value)


def replacement(
    work: WorkingCopy, kind: str, state: State, notice: str, **arguments: Any
) -> Action:
    """Make an action that puts a whole tree in place of the user's own. Undo can take it back."""
    return Action(
        kind=kind,
        arguments=arguments,
        state=state.to_json(),
        notices=[notice],
        head=work.latest.version + 1,
        previous=work.head.version,
    )
