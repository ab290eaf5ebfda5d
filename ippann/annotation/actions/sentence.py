"""Actions on the sentence as a whole, and on its log."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from ippann.annotation import resegment
from ippann.annotation import serializers as s
from ippann.annotation.actions.base import Command
from ippann.annotation.models import Action
from ippann.annotation.working_copy import WorkingCopy
from parser_core import InputError


@dataclass(frozen=True)
class Split(Command):
    """Split the sentence in two."""

    kind = "split"
    route = "split"
    deed = "split the sentence"
    schema_name = "Split"
    cuts_sentences = True

    token: Annotated[int, s.index_field(help_text="The first of the second sentence.")]

    def carry_out(self, work: WorkingCopy) -> None:
        resegment.split(work, self.token)


@dataclass(frozen=True)
class Merge(Command):
    """Merge the sentence with the next."""

    kind = "merge"
    route = "merge"
    deed = "merged it with the next sentence"
    cuts_sentences = True

    def carry_out(self, work: WorkingCopy) -> None:
        resegment.merge(work)


@dataclass(frozen=True)
class Uncut(Command):
    """Bring back the sentences that a split or a merge replaced."""

    kind = "uncut"
    deed = "undid a split or a merge"
    cuts_sentences = True

    def carry_out(self, work: WorkingCopy) -> None:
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
        return Action(head=work.head.previous, redo=work.latest.version + 1, focus=work.head.focus)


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
        return Action(head=latest.head, redo=latest.redo, focus=head.focus)


@dataclass(frozen=True)
class Confirm(Command):
    """Confirm the tree as it stands."""

    kind = "confirm"
    route = "confirm"
    deed = "confirmed the tree"


@dataclass(frozen=True)
class Skip(Command):
    """Leave the sentence for later."""

    kind = "skip"
    route = "skip"
    deed = "skipped it"
