"""Actions that rearrange a tree as the annotator says, with no help from the parser."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from rest_framework import serializers as fields

from ippann.annotation import serializers as s
from ippann.annotation.actions.base import TreeEdit
from ippann.annotation.working_copy import WorkingCopy
from parser_core.editing import Edit, from_bracket_text, move, move_empty, without_crossings

MAX_BRACKETS = 200_000

Parent = Annotated[
    int, fields.IntegerField(min_value=-1, max_value=2**31 - 1, help_text="The root is -1.")
]


@dataclass(frozen=True)
class Move(TreeEdit):
    """Make a subtree a child of another node. Words keep their order, so branches may cross."""

    kind = "move"
    route = "move"
    deed = "moved a node"
    schema_name = "Move"
    sets_skeleton = True

    position: s.Index
    parent: Parent
    sisters: s.Sisters = None

    def edit(self, work: WorkingCopy) -> Edit:
        return move(work.editor, work.state, [self.position, *(self.sisters or ())], self.parent)


@dataclass(frozen=True)
class MoveEmpty(TreeEdit):
    """Make an empty element a child of another phrase."""

    kind = "move_empty"
    route = "empties/move"
    deed = "moved an empty element"
    schema_name = "EmptyMove"

    empty: s.Index
    parent: Parent

    def edit(self, work: WorkingCopy) -> Edit:
        return move_empty(work.state, self.empty, self.parent)


@dataclass(frozen=True)
class SetBrackets(TreeEdit):
    """Replace the tree by one in brackets. A refusal gives the line and the column."""

    kind = "brackets"
    route = "brackets"
    deed = "edited the tree as text"
    schema_name = "Brackets"
    sets_skeleton = True

    text: Annotated[str, fields.CharField(max_length=MAX_BRACKETS, trim_whitespace=False)]

    def edit(self, work: WorkingCopy) -> Edit:
        return from_bracket_text(work.editor, work.state, self.text)


@dataclass(frozen=True)
class MakeContinuous(TreeEdit):
    """Take the continuous form of a tree with crossing branches."""

    kind = "continuous"
    route = "flatten"
    deed = "made the tree continuous"

    def edit(self, work: WorkingCopy) -> Edit:
        return Edit(without_crossings(work.state), work.latest.focus)
