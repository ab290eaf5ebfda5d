"""Actions on a violation of one of the project's rules."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

from rest_framework import serializers as fields

from ippann.annotation import violations
from ippann.annotation.actions.base import Command, TreeEdit, unchanged
from ippann.annotation.models import Action
from ippann.annotation.working_copy import WorkingCopy
from ippann.rules import waivers
from ippann.rules.models import MAX_NAME, MAX_REASON
from parser_core import InputError
from parser_core.editing import Edit
from parser_core.rules import fix_in_editor


@dataclass(frozen=True)
class _OnViolation(Command):
    schema_name = "AtViolation"

    rule: Annotated[str, fields.CharField(max_length=MAX_NAME, trim_whitespace=False)]
    key: Annotated[str, fields.CharField(max_length=64, help_text="As `violations` gave it.")]


@dataclass(frozen=True)
class ApplyFix(_OnViolation, TreeEdit):
    """Mend one violation by its rule's fix."""

    kind = "fix"
    route = "fix"
    deed = "applied a rule's fix"
    sets_skeleton = True

    def edit(self, work: WorkingCopy) -> Edit:
        violation = violations.named(work, self.rule, self.key)
        return fix_in_editor(work.rules, work.editor, work.state, violation)

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | {"summary": self.rule}


@dataclass(frozen=True)
class Waive(_OnViolation):
    """Accept one violation, for as long as its node stays as it is."""

    kind = "waive"
    route = "waive"
    deed = "waived a rule"
    schema_name = "Waiving"

    reason: Annotated[str, fields.CharField(max_length=MAX_REASON)]

    def plan(self, work: WorkingCopy) -> Action:
        node = waivers.described(violations.named(work, self.rule, self.key).node)
        action = unchanged(work)
        action.arguments = {"summary": f"{self.rule}, for {node}: {self.reason}"}
        return action

    def carry_out(self, work: WorkingCopy, shown: WorkingCopy) -> None:
        sentence, violation = work.sentence, violations.named(work, self.rule, self.key)
        waivers.grant(sentence, work.annotation.user, violation, self.reason, sentence.is_blind)
        work.annotation.forget_waivers()


@dataclass(frozen=True)
class Unwaive(_OnViolation):
    """Withdraw the caller's own waiver."""

    kind = "unwaive"
    route = "unwaive"
    deed = "withdrew a waiver"

    def carry_out(self, work: WorkingCopy, shown: WorkingCopy) -> None:
        own = work.sentence.waivers.filter(user=work.annotation.user)
        if not own.filter(rule__name=self.rule, key=self.key).delete()[0]:
            raise InputError("You have no such waiver. A reviewer can withdraw anyone's.")
        work.annotation.forget_waivers()

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | {"summary": self.rule}
