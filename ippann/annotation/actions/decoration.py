"""Actions on what hangs on the skeleton, and on its words."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from rest_framework import serializers as fields

from ippann.annotation import serializers as s
from ippann.annotation.actions.base import TreeEdit
from ippann.annotation.working_copy import WorkingCopy
from ippann.parsers.given import given_for
from ippann.parsers.model_cache import analyse, model_named
from parser_core import InputError, editing
from parser_core.editing import KEEP, Edit, Editor, State, Target, retokenise


@dataclass(frozen=True)
class Decorate(TreeEdit):
    """Set what hangs on a node."""

    kind = "decorate"
    route = "decoration"
    deed = "decorated a node"
    schema_name = "Decoration"

    position: s.Index
    functions: s.Functions = None
    index: s.LinkIndex = KEEP
    gap: s.LinkIndex = KEEP
    lemma: Annotated[str | None, s.text_field(required=False, allow_blank=True)] = None
    comment: Annotated[str | None, s.text_field(required=False, allow_blank=True)] = None
    words: Annotated[
        list[str] | None, s.words_field(required=False, help_text="To replace a tag's token.")
    ] = None

    def edit(self, work: WorkingCopy) -> Edit:
        done = editing.decorate(
            work.state,
            self.position,
            self.functions,
            self.index,
            self.gap,
            self.lemma,
            self.comment,
        )
        if self.words is None:
            return done
        node = work.state.nodes[self.position]
        if not node.is_tag:
            raise InputError("Only a tag has a word to change. Select one.")
        return _retokenised(work, done.state, node.start, node.end, self.words)


@dataclass(frozen=True)
class Comment(TreeEdit):
    """Comment on the sentence."""

    kind = "comment"
    route = "comment"
    deed = "commented"
    schema_name = "Comment"

    comment: Annotated[str, s.text_field(allow_blank=True)]

    def edit(self, work: WorkingCopy) -> Edit:
        return Edit(editing.comment_on_sentence(work.state, self.comment), work.latest.focus)


@dataclass(frozen=True)
class Coindex(TreeEdit):
    """Give two nodes the same index."""

    kind = "coindex"
    route = "coindex"
    deed = "co-indexed two nodes"
    schema_name = "Coindex"

    first: Annotated[Target, s.TargetSerializer()]
    second: Annotated[Target, s.TargetSerializer()]

    def edit(self, work: WorkingCopy) -> Edit:
        return editing.coindex(work.state, self.first, self.second)


@dataclass(frozen=True)
class InsertEmpty(TreeEdit):
    """Add an empty element."""

    kind = "insert_empty"
    route = "empties/insert"
    deed = "inserted an empty element"
    schema_name = "NewEmpty"

    position: s.Index
    text: Annotated[str, s.text_field()]
    place: s.Side = "before"
    after: Annotated[
        bool, fields.BooleanField(default=False, help_text="The same as that place.")
    ] = False

    def edit(self, work: WorkingCopy) -> Edit:
        after, last = self.after or self.place == "after", self.place == "last"
        return editing.insert_empty(work.state, self.position, self.text, after, last)


@dataclass(frozen=True)
class LeaveTrace(TreeEdit):
    """Insert the likeliest kind of trace for the antecedent, co-indexed with it."""

    kind = "trace"
    route = "trace"
    deed = "inserted a co-indexed trace"
    schema_name = "Trace"

    antecedent: Annotated[Target, s.TargetSerializer()]
    position: s.Index
    place: s.Side = "before"

    def edit(self, work: WorkingCopy) -> Edit:
        place = editing.Place(Target(self.position), self.place)
        return editing.trace_for(work.state, work.decorator, self.antecedent, place)


@dataclass(frozen=True)
class TakeOption(TreeEdit):
    """Take one of the suggested decorations."""

    kind = "option"
    route = "option"
    deed = "took a suggested decoration"
    schema_name = "Option"

    option: Annotated[editing.Option, s.OptionField(help_text="As `suggestions/` gave it.")]

    def edit(self, work: WorkingCopy) -> Edit:
        return editing.take(work.state, self.option)


@dataclass(frozen=True)
class ChangeEmpty(TreeEdit):
    """Rewrite or move an empty element."""

    kind = "change_empty"
    route = "empties/change"
    deed = "changed an empty element"
    schema_name = "EmptyChange"

    empty: s.Index
    text: Annotated[str | None, s.text_field(required=False)] = None
    functions: s.Functions = None
    by: Annotated[
        int,
        fields.IntegerField(min_value=-1, max_value=1, default=0, help_text="Steps to the right."),
    ] = 0

    def edit(self, work: WorkingCopy) -> Edit:
        return editing.change_empty(work.state, self.empty, self.text, self.by, self.functions)


@dataclass(frozen=True)
class DeleteEmpty(TreeEdit):
    """Remove an empty element."""

    kind = "delete_empty"
    route = "empties/delete"
    deed = "deleted an empty element"
    schema_name = "AtEmpty"

    empty: s.Index

    def edit(self, work: WorkingCopy) -> Edit:
        return editing.delete_empty(work.state, self.empty)


@dataclass(frozen=True)
class SettleOrphan(TreeEdit):
    """Attach an orphan, or discard it."""

    kind = "orphan"
    route = "orphan"
    deed = "settled an orphan"
    schema_name = "Adoption"

    orphan: s.Index
    position: Annotated[
        int | None, s.index_field(allow_null=True, default=None, help_text="Null discards it.")
    ] = None

    def edit(self, work: WorkingCopy) -> Edit:
        return editing.settle_orphan(work.state, self.orphan, self.position)


@dataclass(frozen=True)
class Retokenise(TreeEdit):
    """Respell, split or merge tokens."""

    kind = "tokens"
    route = "tokens"
    deed = "changed the tokens"
    schema_name = "Tokens"

    start: s.Index
    end: s.Index
    words: Annotated[list[str], s.words_field()]

    def edit(self, work: WorkingCopy) -> Edit:
        return _retokenised(work, work.state, self.start, self.end, self.words)


def _retokenised(work: WorkingCopy, state: State, start: int, end: int, words: list[str]) -> Edit:
    """The pieces of a token get predicted tags, if the parser knows the scheme of the old one."""
    done = retokenise(state, start, end, words)
    if len(words) == 1 or done.state.nodes[done.focus].label not in model_named(work.model).tags:
        return done
    editor = Editor(
        analyse(work.model, done.state.tokens, given_for(work.sentence, done.state.tokens))
    )
    return done._replace(state=editor.retag(done.state, start, start + len(words)))
