"""Actions on brackets, labels and tags."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Annotated

from rest_framework import serializers as fields

from ippann.annotation import serializers as s
from ippann.annotation.actions.base import TreeEdit
from ippann.annotation.working_copy import WorkingCopy
from ippann.parsers.given import guides_of
from ippann.tag_sets import services as tag_sets
from parser_core import Constituent, InputError, editing
from parser_core.decoration import function_tags, index_with_sign, indices_of, parents_of
from parser_core.editing import KEEP, Edit, State, dissolve, with_all_its_words, wrap
from parser_core.trees import category

_IMPORTED = (
    "Imported nodes still stay: the parser only fills in where an edit breaks a phrase. "
    "To let it redo the rest, parse afresh (A)."
)


@dataclass(frozen=True, kw_only=True)
class _Labelling(TreeEdit):
    """An edit whose label may carry function tags and indices, so that `NP-SBJ-1` is one step."""

    functions: s.Functions = None
    index: s.LinkIndex = KEEP
    gap: s.LinkIndex = KEEP

    def _category(self, work: WorkingCopy, label: str) -> str:
        """Take the function tags and indices off a label, unless they may be part of it.

        They may be in a label of the project, or in a new one such as NEGRA's `R-SIMPX`.
        """
        if (head := category(label)) == label:
            return label
        known = tag_sets.keys(work.sentence.project)
        is_bracketed = work.scheme.format and not work.scheme.word_edges
        is_suffix = ("phrase", head) in known or indices_of(label.removeprefix(head))
        return head if is_bracketed or (is_suffix and ("phrase", label) not in known) else label

    def _tag(self, work: WorkingCopy, label: str) -> str:
        """Take the edge label off a tag, where words have these and the whole is no known tag."""
        if not work.scheme.word_edges or label.endswith("-"):
            return label
        known = tag_sets.keys(work.sentence.project)
        cuts = (label[:at] for at in range(len(label), 0, -1) if label[at : at + 1] in ("", "-"))
        return next((tag for tag in cuts if ("tag", tag) in known), category(label))

    def _decorated(self, done: Edit, label: str | None) -> Edit:
        node, (functions, index, gap) = (
            done.state.nodes[done.focus],
            (self.functions, self.index, self.gap),
        )
        if label and (node.label != label if node.is_tag else category(label) != label):
            suffix = label.removeprefix(node.label)
            functions = [*function_tags(suffix), *(functions or ())]
            index, gap = index_with_sign(suffix, "-") or index, index_with_sign(suffix, "=") or gap
        if (functions, index, gap) == (None, KEEP, KEEP):
            return done
        return done._replace(
            state=editing.decorate(done.state, done.focus, functions, index, gap).state
        )


@dataclass(frozen=True)
class Correct(_Labelling):
    """Say what stands at a position."""

    kind = "correct"
    route = "corrections"
    deed = "corrected a node"
    schema_name = "Correction"

    position: s.Index
    label: s.Label
    start: s.Index
    end: s.Index
    is_tag: Annotated[bool, fields.BooleanField(default=False)] = False

    def edit(self, work: WorkingCopy) -> Edit:
        label = (self._tag if self.is_tag else self._category)(work, self.label)
        node = Constituent(label, self.start, self.end, self.is_tag)
        return self._decorated(work.editor.correct(work.state, self.position, node), self.label)


@dataclass(frozen=True)
class SetSpan(_Labelling):
    """Make some words a phrase."""

    kind = "span"
    route = "span"
    deed = "set a span"
    schema_name = "Span"

    start: s.Index
    end: s.Index
    label: Annotated[
        str | None,
        s.label_field(allow_null=True, default=None, help_text="Null lets the parser pick."),
    ] = None
    replaces: Annotated[
        int | None, s.index_field(allow_null=True, default=None, help_text="A position.")
    ] = None

    def edit(self, work: WorkingCopy) -> Edit:
        label = self.label and self._category(work, self.label)
        done = work.editor.set_span(work.state, self.start, self.end, label, self.replaces)
        if self.replaces is None and done.state.nodes != work.state.nodes:
            done = with_all_its_words(done)
        return self._decorated(done, self.label)


@dataclass(frozen=True)
class Insert(_Labelling):
    """Put a new parent over a node, or over it and some of its sisters."""

    kind = "insert"
    route = "insert"
    deed = "inserted a phrase"
    schema_name = "Insertion"

    position: s.Index
    label: s.Label
    sisters: s.Sisters = None

    def edit(self, work: WorkingCopy) -> Edit:
        state, label = work.state, self._category(work, self.label)
        if self.sisters or _is_rearranged(state, self.position):
            done = wrap(work.editor, state, [self.position, *(self.sisters or ())], label)
        else:
            done = work.editor.insert(state, self.position, label)
        return self._decorated(done, self.label)


@dataclass(frozen=True)
class Delete(TreeEdit):
    """Remove a phrase, keeping its first child."""

    kind = "delete"
    route = "delete"
    deed = "deleted a phrase"
    schema_name = "AtNode"

    position: s.Index

    def edit(self, work: WorkingCopy) -> Edit:
        if _is_rearranged(work.state, self.position):
            return dissolve(work.editor, work.state, self.position)
        return work.editor.delete(work.state, self.position)


@dataclass(frozen=True)
class Validate(TreeEdit):
    """Accept the tree as far as a node."""

    kind = "validate"
    route = "validate"
    deed = "validated part of the tree"
    schema_name = "AtNode"

    position: s.Index

    def edit(self, work: WorkingCopy) -> Edit:
        return work.editor.validate(work.state, self.position)


@dataclass(frozen=True)
class SetLock(TreeEdit):
    """Lock or unlock a subtree."""

    kind = "lock"
    route = "lock"
    deed = "locked or unlocked a subtree"
    schema_name = "Lock"

    position: s.Index
    locked: Annotated[bool, fields.BooleanField()]

    def edit(self, work: WorkingCopy) -> Edit:
        return work.editor.set_lock(work.state, self.position, self.locked)


@dataclass(frozen=True)
class Choose(TreeEdit):
    """Take a whole tree."""

    kind = "choose"
    route = "choose"
    deed = "took a whole tree"
    schema_name = "Choice"
    sets_skeleton = True

    constituents: s.Constituents

    def edit(self, work: WorkingCopy) -> Edit:
        return work.editor.choose(work.state, self.constituents)


@dataclass(frozen=True)
class SetPrediction(TreeEdit):
    """Switch re-parsing on or off."""

    kind = "prediction"
    route = "prediction"
    deed = "switched prediction"
    schema_name = "Prediction"

    predict: Annotated[bool, fields.BooleanField()]

    def edit(self, work: WorkingCopy) -> Edit:
        if self.predict:
            _require_parser(work)
        notices = (_IMPORTED,) if self.predict and work.state.draft else ()
        return Edit(replace(work.stored, predict=self.predict), work.latest.focus, notices)


@dataclass(frozen=True)
class ParseAfresh(TreeEdit):
    """Let the parser redo all that is not validated, from a position on."""

    kind = "afresh"
    route = "afresh"
    deed = "had the rest parsed afresh"
    schema_name = "Afresh"

    position: Annotated[int, s.index_field(default=0)] = 0

    def edit(self, work: WorkingCopy) -> Edit:
        if not guides_of(work.sentence, work.state.tokens):
            _require_parser(work)
        return work.editor.parse_afresh(work.state, self.position)


def _is_rearranged(state: State, position: int) -> bool:
    """Say whether an edit at this node must go by the true branches, and so cannot re-parse.

    In a tree that the parser proposed, crossings elsewhere and loose punctuation do not matter.
    """
    pairs = enumerate(zip(state.parents, parents_of(state.nodes), strict=True))
    moved = [(at, parent, within) for at, (parent, within) in pairs if parent != within]
    if not state.reparses:
        return bool(moved)
    return any(position in one for one in moved if one[1] >= 0 or one[0] == position)


def _require_parser(work: WorkingCopy) -> None:
    if not work.sentence.project.model:
        raise InputError("This project has no parser, so there is nothing to predict with.")
