"""A user's first look at a sentence. The proposal is stored, so that it stays the same."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from django.db import IntegrityError, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from ippann.accounts.models import User
from ippann.annotation.models import Action
from ippann.annotation.pending_update import await_update
from ippann.annotation.working_copy import WorkingCopy
from ippann.jobs.demand import expect_work
from ippann.jobs.kinds import QUICK
from ippann.parsers.given import given_for
from ippann.parsers.model_cache import analyse, model_named
from ippann.projects.models import Sentence
from ippann.web.prepared import Prepared
from parser_core import Constituent, InputError
from parser_core.chart import check_length
from parser_core.decoration import carry
from parser_core.editing import State, open_to_proposals, propose
from parser_core.formats import Entry, flat_entry
from parser_core.model import decorator_of
from parser_core.scorers import Given
from parser_core.trees import PLACEHOLDER, pin_of


def open_annotation(sentence: Sentence, user: User) -> WorkingCopy:
    expect_work(QUICK)  # a confirmation will follow, which is to be learnt at once
    if work := resumed(sentence, user):
        return work
    await_update(sentence, user)
    state = _first_state(sentence)
    given = "confirmed" if sentence.confirmed else "draft" if sentence.document.format else ""
    return start_annotation(sentence, user, state, given or "parser")


def start_annotation(sentence: Sentence, user: User, state: State, origin: str) -> WorkingCopy:
    """`origin` says where the tree is from: "parser", "draft", "confirmed" or "cut"."""
    model = sentence.project.model
    try:
        with transaction.atomic():
            annotation = sentence.annotations.create(
                user=user, model=model, touched_at=timezone.now()
            )
            proposal = annotation.actions.create(
                version=0,
                kind="proposal",
                state=state.to_json(),
                head=0,
                arguments={"origin": origin, "model": model},
            )
    except IntegrityError:  # another tab was first
        if work := resumed(sentence, user):
            return work
        raise
    return WorkingCopy.after(proposal)


def resumed(sentence: Sentence, user: User) -> WorkingCopy | None:
    for latest in _latest_actions(sentence.pk, user.pk):
        latest.annotation.sentence, latest.annotation.user = sentence, user
        return WorkingCopy.after(latest)
    return None


@Prepared
def _latest_actions(sentence: int, user: int) -> QuerySet[Action]:
    own = Action.objects.filter(annotation__sentence=sentence, annotation__user=user)
    return own.filter(version=F("annotation__version")).select_related("annotation")


def as_draft(state: State, pinned: Collection[Constituent] = ()) -> State:
    """For a tree that people made: an edit changes nothing else, and the parser only disputes."""
    held = tuple(node for node in state.nodes if node in pinned)
    return replace(state, draft=state.nodes, held=held, predict=False)


def _first_state(sentence: Sentence) -> State:
    check_length(len(sentence.tokens))
    if not sentence.tokens:
        raise InputError("This tree has only empty elements, so there is nothing to edit.")
    stored, project, document = (
        sentence.confirmed or sentence.source,
        sentence.project,
        sentence.document,
    )
    state = State.of(Entry.from_json(stored) if stored else flat_entry(sentence.tokens))
    if sentence.confirmed or (document.format and not document.parser_output):
        return as_draft(state)
    state = open_to_proposals(state)
    given = given_for(sentence, state.tokens)
    if not (project.model and project.predict):
        is_guided = project.predict and given.guides and not document.format
        return replace(_parsed(state, "", given) if is_guided else state, predict=False)
    model = model_named(project.model)
    if document.format:
        # The parser never proposes a label that it has not seen, so a re-parse would drop these.
        known = {False: set(model.labels), True: set(model.tags)}
        state = replace(state, held=tuple(n for n in state.nodes if n.label not in known[n.is_tag]))
    else:
        state = _parsed(state, project.model, given)
    return propose(state, decorator_of(model))


def _parsed(state: State, model: str, given: Given) -> State:
    """With the tags that it has. With no model, it is as its first guide says."""
    tags = tuple(pin_of(node) for node in state.nodes if node.label != PLACEHOLDER)
    nodes = analyse(model, state.tokens, given).best(pins=tags).constituents
    decoration = carry(state.decoration, state.nodes, nodes)
    return replace(state, nodes=nodes, decoration=decoration, corrections=tags)
