"""An annotation as it stands, and what the parser has to say about it."""

from __future__ import annotations

import threading
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace

# Python 3.11's own takes one lock for all instances, so a slow sentence would hold up the others.
from django.utils.functional import cached_property

from ippann.annotation.models import Action, Annotation
from ippann.parsers.given import given_for
from ippann.parsers.model_cache import analyse, is_stored, model_named
from ippann.projects.models import Sentence
from parser_core import Alternative, ScoredTree
from parser_core.decoration import Decorator
from parser_core.editing import (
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
from parser_core.model import decorator_of, experience_of

ALTERNATIVES = 9

LONG = 200
"""Past this many tokens, summing over all trees takes seconds and gigabytes."""

_summing = threading.Lock()


@dataclass(frozen=True)
class WorkingCopy:
    """`latest` is the newest action, and `head` the edit whose state stands."""

    annotation: Annotation
    latest: Action
    head: Action

    @classmethod
    def after(cls, latest: Action) -> WorkingCopy:
        is_head = latest.head == latest.version
        head = latest if is_head else latest.annotation.actions.get(version=latest.head)
        return cls(latest.annotation, latest, head)

    @property
    def sentence(self) -> Sentence:
        return self.annotation.sentence

    @cached_property
    def model(self) -> str:
        """The version that the work began with, so that no update shifts a tree in the making."""
        own, live = self.annotation.model, self.sentence.project.model
        return own if live and own and (own == live or is_stored(own)) else live

    @cached_property
    def stored(self) -> State:
        state = State.from_json(self.head.state or {})
        return state if self.model else replace(state, predict=False)

    @cached_property
    def is_confirmed(self) -> bool:
        """Whether the tree as it stands is the sentence's confirmed one, or has been handed in."""
        if self.sentence.is_blind:
            return self.annotation.submitted == self.head.version
        confirmed = self.sentence.confirmed
        return confirmed is not None and same_tree(self.stored.entry.to_json(), confirmed)

    @cached_property
    def state(self) -> State:
        """Decoration that can no longer be proposed again is the annotator's own."""
        state = self.stored
        if self.is_confirmed:
            return settle_all(replace(state, validated=len(state.nodes)))
        return state if state.predict or state.draft else settle_all(state)

    @property
    def decorator(self) -> Decorator:
        return decorator_of(model_named(self.model))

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
        """Long sentences go one at a time, so that their memory does not add up."""
        return _summing if self.is_long else nullcontext()

    @property
    def _experience(self) -> float:
        return experience_of(model_named(self.model))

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


def same_tree(first: dict[str, object], second: dict[str, object]) -> bool:
    """Of two stored entries, however they were laid out."""
    return all(first.get(key) == second.get(key) for key in ("root", "comment"))
