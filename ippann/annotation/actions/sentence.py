"""Actions on the sentence as a whole, and on its log."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from ippann.annotation import resegment
from ippann.annotation import serializers as s
from ippann.annotation.actions.base import Command, unchanged
from ippann.annotation.catching_up import undoing_warning
from ippann.annotation.models import Action
from ippann.annotation.violations import require_no_errors
from ippann.annotation.working_copy import WorkingCopy, same_tree
from ippann.web.rest import ConflictError
from parser_core import InputError


@dataclass(frozen=True)
class Split(Command):
    """Split the sentence in two."""

    kind = "split"
    route = "split"
    deed = "split the sentence"
    schema_name = "Split"
    cuts_sentences = True
    replaces_tree = True

    token: Annotated[int, s.index_field(help_text="The first of the second sentence.")]

    def carry_out(self, work: WorkingCopy, shown: WorkingCopy) -> None:
        if work.state.tokens != shown.state.tokens:
            raise ConflictError("Someone has changed this sentence's words. Look at it again.")
        resegment.split(work, self.token)


@dataclass(frozen=True)
class Merge(Command):
    """Merge the sentence with the next."""

    kind = "merge"
    route = "merge"
    deed = "merged it with the next sentence"
    cuts_sentences = True
    replaces_tree = True

    def carry_out(self, work: WorkingCopy, shown: WorkingCopy) -> None:
        resegment.merge(work)


@dataclass(frozen=True)
class Uncut(Command):
    """Bring back the sentences that a split or a merge replaced."""

    kind = "uncut"
    deed = "undid a split or a merge"
    cuts_sentences = True

    def carry_out(self, work: WorkingCopy, shown: WorkingCopy) -> None:
        resegment.undo(work)


@dataclass(frozen=True)
class Undo(Command):
    """Take back the latest edit."""

    kind = "undo"
    route = "undo"
    deed = "undid an edit"

    def meant(self, work: WorkingCopy) -> Command:
        return Uncut() if work.head.previous is None and work.sentence.cut_from else self

    def plan(self, work: WorkingCopy) -> Action:
        if work.head.previous is None:
            raise InputError("There is nothing to undo.")
        undo = Action(head=work.head.previous, redo=work.latest.version + 1, focus=work.head.focus)
        if names := work.head.arguments.get("joined") or work.head.arguments.get("missed"):
            undo.arguments = {"lacks": sorted({*names, *work.latest.arguments.get("lacks", ())})}
            undo.notices = [f"{undoing_warning(names)} Redo brings it back."]
        return undo


@dataclass(frozen=True)
class Redo(Command):
    """Reverse the latest undo."""

    kind = "redo"
    route = "redo"
    deed = "redid an edit"

    def plan(self, work: WorkingCopy) -> Action:
        if work.latest.redo is None:
            raise InputError("There is nothing to redo.")
        before_undo = WorkingCopy.after(work.annotation.actions.get(version=work.latest.redo - 1))
        latest, head = before_undo.latest, before_undo.head
        lacks = {"lacks": latest.arguments.get("lacks", [])}
        return Action(head=latest.head, redo=latest.redo, focus=head.focus, arguments=lacks)


@dataclass(frozen=True)
class Confirm(Command):
    """Confirm the tree as it stands."""

    kind = "confirm"
    route = "confirm"
    deed = "confirmed the tree"
    replaces_tree = True

    def plan(self, work: WorkingCopy) -> Action:
        action = unchanged(work)
        action.arguments = {"unchanged": True} if work.is_confirmed else {}
        return action

    def carry_out(self, work: WorkingCopy, shown: WorkingCopy) -> None:
        # Changes from a confirmed tree have been read by someone, but a quick check's have not.
        if work.sentence.is_only_checked and not same_tree(work.tree, shown.tree):
            raise ConflictError(
                "A quick check has changed this tree meanwhile. Load it again, and read the "
                "changes before you confirm it."
            )
        require_no_errors(work, was_seen=work.head == shown.head)


@dataclass(frozen=True)
class Skip(Command):
    """Leave the sentence for later."""

    kind = "skip"
    route = "skip"
    deed = "skipped it"
