"""A rule, a place at which a tree breaks it, and the waiver that accepts such a place."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from parser_core.editing import Target
from parser_core.formats import Entry, Node
from parser_core.trees import InputError

ERROR, WARNING = SEVERITIES = "error", "warning"


@dataclass(frozen=True)
class Rule:
    """A pattern that no finished tree should match.

    The pattern is in Tregex or CorpusSearch, or is `validator: NAME` for an installed validator.
    The `fix` is a Tsurgeon script. A CorpusSearch query may have revision commands instead.
    """

    name: str
    message: str
    pattern: str
    severity: str = ERROR
    fix: str = ""
    enabled: bool = True


class RuleError(InputError):
    """A rule cannot be used. `field` names the part of it that is at fault."""

    def __init__(self, rule: str, field: str, cause: str) -> None:
        super().__init__(f"In the rule “{rule}”: {cause}")
        self.rule, self.field, self.cause = rule, field, cause

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.rule, self.field, self.cause)


class Violation(NamedTuple):
    """A node at which a tree breaks a rule.

    A waiver holds on to its `rule` and `key`. `target` is the node's place in an editor's state. It
    is None for the root, or if no state was checked.
    """

    rule: str
    message: str
    severity: str
    node: Node
    key: str
    can_fix: bool = False
    target: Target | None = None


class Checked(NamedTuple):
    """The violations in one tree, in the order of their nodes, and the rules that gave no answer.

    `slow` names the patterns that used up their processor time, and should be switched off.
    `failed` says why each validator that raised an error or was late gave no answer.
    """

    violations: tuple[Violation, ...]
    slow: tuple[str, ...]
    failed: dict[str, str]


class Waiver(NamedTuple):
    """An accepted violation: its sentence as `sentence_name` gives it, its rule and its key."""

    sentence: str
    rule: str
    key: str
    reason: str = ""


def sentence_name(entry: Entry) -> str:
    """Return the sentence's ID, or its words if it has none."""
    return entry.identifier or " ".join(entry.tokens())
