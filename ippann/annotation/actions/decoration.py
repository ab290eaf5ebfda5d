"""Actions on what hangs on the skeleton, and on its words."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Annotated

from django.db.models import Q
from rest_framework import serializers as fields

from ippann.annotation import serializers as s
from ippann.annotation.actions.base import TreeEdit
from ippann.annotation.working_copy import WorkingCopy
from ippann.parsers.given import given_for
from ippann.parsers.model_cache import analyse, model_named
from parser_core import InputError, editing
from parser_core.decoration import LEMMAS, SECONDARY_EDGES, Decorator
from parser_core.editing import KEEP, Edit, Editor, State, Target, retokenise
from parser_core.formats import Entry

KNOWN_SHARE = 0.85
EXAMPLES = 300
"""How many of the project's trees are read to find the usual trace of a phrase."""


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
    attributes: Annotated[dict[str, str] | None, s.AttributesField(required=False)] = None

    def edit(self, work: WorkingCopy) -> Edit:
        attributes = dict(self.attributes or {})
        lemma = attributes.pop(LEMMAS.kind, self.lemma)
        done = editing.decorate(
            work.state,
            self.position,
            self.functions,
            self.index,
            self.gap,
            lemma,
            self.comment,
        )
        done = editing.set_attributes(done.state, self.position, attributes)
        if self.words is None:
            return done
        node = work.state.nodes[self.position]
        if not node.is_tag:
            raise InputError("Only a tag has a word to change. Select one.")
        return _retokenised(work, done.state, node.start, node.end, self.words)


@dataclass(frozen=True)
class SetEdge(TreeEdit):
    """Make, relabel or remove the secondary edge from a node to a phrase."""

    kind = "edge"
    route = "edge"
    deed = "changed a secondary edge"
    schema_name = "Edge"

    position: s.Index
    parent: s.Index
    label: Annotated[str | None, s.label_field(allow_null=True, help_text="Null removes it.")]

    def edit(self, work: WorkingCopy) -> Edit:
        label = self.label or ""
        return editing.set_edge(work.state, self.position, SECONDARY_EDGES, self.parent, label)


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
    """Co-index the antecedent with a proposed trace in that gap, or else with a new one."""

    kind = "trace"
    route = "trace"
    deed = "inserted a co-indexed trace"
    schema_name = "Trace"

    antecedent: Annotated[Target, s.TargetSerializer()]
    position: s.Index
    place: s.Side = "before"

    def edit(self, work: WorkingCopy) -> Edit:
        place = editing.Place(Target(self.position), self.place)
        decorator = work.decorator if _knows_scheme(work) else Decorator()
        return editing.trace_for(work.state, decorator, self.antecedent, place, _treebank(work))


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
    is_known = done.state.nodes[done.focus].label in model_named(work.model).tags
    if len(words) == 1 or not (is_known and _knows_scheme(work)):
        return done
    editor = Editor(
        analyse(work.model, done.state.tokens, given_for(work.sentence, done.state.tokens))
    )
    return done._replace(state=editor.retag(done.state, start, start + len(words)))


def _knows_scheme(work: WorkingCopy) -> bool:
    """Tell whether the parser knows nearly all the labels in the tree.

    One shared label proves nothing: Icelandic and English treebanks both have `VB` and `NP`.
    """
    model, nodes = model_named(work.model), work.state.nodes
    known = sum(node.label in (model.tags if node.is_tag else model.labels) for node in nodes)
    return not work.state.draft or known >= KNOWN_SHARE * len(nodes)


def _treebank(work: WorkingCopy) -> Iterator[Entry]:
    """Yield some of the project's confirmed and imported trees, this document's first."""
    sentence = work.sentence
    trees = sentence.project.sentences.filter(Q(confirmed__isnull=False) | ~Q(document__format=""))
    own = Q(document=sentence.document_id)
    rows = (trees.filter(which).values_list("confirmed", "source") for which in (own, ~own))
    for confirmed, source in islice(chain.from_iterable(r[:EXAMPLES] for r in rows), EXAMPLES):
        if stored := confirmed or source:
            yield Entry.from_json(stored)
