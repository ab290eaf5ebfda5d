"""An annotation as it stands, and what the parser has to say about it."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

# Python 3.11's own takes one lock for all instances, so a slow sentence would hold up the others.
from django.utils.functional import cached_property

from ippann.annotation.models import Action, Annotation
from ippann.parsers.given import given_for
from ippann.parsers.model_cache import analyse, is_stored, model_named
from ippann.projects.models import Sentence
from ippann.rules.selectors import Compiled, rules_of
from ippann.schemes.selectors import scheme_of
from parser_core import Alternative, ScoredTree
from parser_core.decoration import Decorator
from parser_core.editing import (
    Check,
    Dispute,
    Editor,
    Option,
    State,
    Target,
    confidences_and_disputes,
    decoration_alternatives,
    settle_all,
    trust,
)
from parser_core.formats import Entry
from parser_core.model import decorator_of, experience_of
from parser_core.review import Merge, merge
from parser_core.schemes import Scheme

Stored = dict[str, Any]
"""An `Entry` as the database has it."""

ALTERNATIVES = 9

LONG = 200
"""Past this many tokens, summing over all trees takes seconds and gigabytes."""

_summing = threading.Lock()


@dataclass(frozen=True)
class WorkingCopy:
    """An annotation at one version. `latest` is its newest action, and `head` the standing edit.

    Its properties are cached, so it must be `reread` after the sentence or the base has changed.
    """

    annotation: Annotation
    latest: Action
    head: Action

    @classmethod
    def after(cls, latest: Action) -> WorkingCopy:
        is_head = latest.head == latest.version
        head = latest if is_head else latest.annotation.actions.get(version=latest.head)
        return cls(latest.annotation, latest, head)

    def reread(self) -> WorkingCopy:
        return WorkingCopy(self.annotation, self.latest, self.head)

    @property
    def sentence(self) -> Sentence:
        return self.annotation.sentence

    @cached_property
    def model(self) -> str:
        """The parser's version when the work began, so that no update shifts an unfinished tree."""
        own, live = self.annotation.model, self.sentence.project.model
        return own if live and own and (own == live or is_stored(own)) else live

    @cached_property
    def stored(self) -> State:
        state = self.head.decoded.state
        return state if self.model else replace(state, predict=False)

    @cached_property
    def is_confirmed(self) -> bool:
        """Whether the tree as it stands is the sentence's confirmed one, or has been handed in."""
        if self.sentence.is_blind:
            return self.annotation.submitted == self.head.version
        return same_tree(self.tree, self.sentence.confirmed)

    @cached_property
    def tree(self) -> Stored:
        return self.head.decoded.tree

    @cached_property
    def has_edits(self) -> bool:
        """Whether the user has changed the tree in a way that is not confirmed or handed in."""
        known = self.annotation.base, self.sentence.finished
        return not any(same_tree(self.tree, other) for other in known)

    @cached_property
    def is_behind(self) -> bool:
        """Whether the sentence's tree has moved on from the one that this copy began from."""
        base, finished = self.annotation.base, self.sentence.finished
        if not finished:
            source = self.sentence.source
            return bool(source) and not same_tree(self.annotation.source, source)
        return not (same_tree(base, finished) or same_tree(base, as_edited(finished).to_json()))

    @cached_property
    def merged(self) -> Merge:
        """The three-way merge of this copy with the sentence's tree, for a copy that is behind."""
        sentence, annotation, ours = self.sentence, self.annotation, self.stored.entry
        # A revised draft lacks the parser's proposals, so it is compared with the earlier draft.
        base = annotation.base if sentence.finished else annotation.source
        theirs = as_edited(sentence.tree)
        return merge(as_edited(base), ours, theirs) if base else Merge(ours, theirs)

    @cached_property
    def state(self) -> State:
        """The stored state, with all decoration settled if none of it will be proposed again."""
        state = self.stored
        if self.is_confirmed:
            return settle_all(replace(state, validated=len(state.nodes)))
        return state if state.predict or state.draft else settle_all(state)

    @cached_property
    def scheme(self) -> Scheme:
        return scheme_of(self.sentence.project)

    @cached_property
    def rules(self) -> Compiled:
        return rules_of(self.sentence.project)

    @cached_property
    def decorator(self) -> Decorator:
        return decorator_of(model_named(self.model)).held_to(self.scheme)

    @cached_property
    def editor(self) -> Editor:
        tokens = self.state.tokens
        return Editor(analyse(self.model, tokens, given_for(self.sentence, tokens)))

    @property
    def can_undo(self) -> bool:
        return self.head.previous is not None or bool(self.sentence.cut_from)

    @property
    def is_long(self) -> bool:
        return len(self.state.tokens) > LONG

    @property
    def _room_to_sum(self) -> AbstractContextManager[object]:
        """A lock that lets only one long sentence be summed at a time, to bound the memory."""
        return _summing if self.is_long else nullcontext()

    @property
    def _experience(self) -> float:
        return experience_of(model_named(self.model))

    @contextmanager
    def checking(self) -> Iterator[Check]:
        """Give the doubts about the tree, which are summed over its sentence's trees on demand."""
        check = Check(self.editor, self.decorator, self.state, self._experience)
        with self._room_to_sum:
            yield check

    def confidences(self) -> tuple[list[float] | None, list[Dispute]]:
        if not self.model:
            return None, []
        model = model_named(self.model)
        known = {*model.labels, *model.tags}
        analysis, trees = self.editor.analysis, self._experience
        with self._room_to_sum:
            return confidences_and_disputes(analysis, self.state, known, trees)

    def alternatives(self, position: int) -> list[Alternative]:
        if not self.model:
            return []
        with self._room_to_sum:
            ranked = self.editor.alternatives(self.state, position, ALTERNATIVES)
        return [Alternative(node, p * trust(self._experience)) for node, p in ranked]

    def decorations(self, target: Target) -> list[Option]:
        if not self.model:
            return []
        ranked = decoration_alternatives(self.state, self.decorator, target)[:ALTERNATIVES]
        share = trust(self._experience)
        return [replace(option, probability=option.probability * share) for option in ranked]

    def k_best(self, k: int) -> list[ScoredTree]:
        if not self.model:
            return []
        with self._room_to_sum:
            ranked = self.editor.analysis.k_best(k, self.state.prefix, self.state.pins)
        return [ScoredTree(tree, p * trust(self._experience)) for tree, p in ranked]


def same_tree(first: Stored | None, second: Stored | None) -> bool:
    """Say whether two stored trees both exist and are the same, however they were laid out."""
    if not (first and second):
        return False
    if first.get("comment") != second.get("comment") or len(first["root"]) != len(second["root"]):
        return False
    # An earlier release stored the same node in other keys, so unequal rows are written anew.
    return bool(first["root"] == second["root"]) or _rows(first) == _rows(second)


def _rows(tree: Stored) -> object:
    return Entry.from_json(tree).to_json()["root"]


def as_edited(tree: Stored) -> Entry:
    """Return a stored tree in the form that the editor would give it back, if nothing changed."""
    return State.of(Entry.from_json(tree)).entry
