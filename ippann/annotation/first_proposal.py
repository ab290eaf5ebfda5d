"""Opening an annotation. Its first tree is stored, so that it is the same at every visit."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from django.db import IntegrityError, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from ippann.accounts.models import User
from ippann.annotation.models import Action
from ippann.annotation.pending_update import await_update
from ippann.annotation.working_copy import Stored, WorkingCopy, same_tree
from ippann.jobs.demand import expect_work
from ippann.jobs.kinds import QUICK
from ippann.parsers.given import given_for
from ippann.parsers.model_cache import analyse, model_named
from ippann.parsers.people import note_at_work
from ippann.projects.models import Sentence
from ippann.rules.selectors import rules_of
from ippann.schemes.selectors import scheme_of
from ippann.web.prepared import Prepared
from parser_core import Constituent, InputError
from parser_core.chart import check_length
from parser_core.decoration import carry
from parser_core.editing import Editor, State, conform, open_to_proposals, propose
from parser_core.formats import Entry, flat_entry
from parser_core.model import decorator_of
from parser_core.rules import obeying
from parser_core.scorers import Given
from parser_core.trees import PLACEHOLDER, pin_of


def open_annotation(sentence: Sentence, user: User) -> WorkingCopy:
    expect_work(QUICK)  # so that a worker is ready to learn the coming confirmation
    note_at_work(user.pk)
    if work := resumed(sentence, user):
        return work
    await_update(sentence, user)
    state = first_state(sentence)
    given = "confirmed" if sentence.confirmed else "draft" if sentence.document.format else ""
    origin = "checked" if sentence.is_only_checked else given or "parser"
    return start_annotation(sentence, user, state, origin)


def start_annotation(
    sentence: Sentence,
    user: User,
    state: State,
    origin: str,
    base: Stored | None = None,
    notices: Sequence[str] = (),
) -> WorkingCopy:
    """Begin the user's annotation with this state, or resume it if they have one.

    `origin` says where the tree is from: "parser", "draft", "checked", "confirmed", "review" or
    "cut". A `base` is given only if the state already has edits of the user's.
    """
    model, tree = sentence.project.model, state.entry.to_json()
    try:
        with transaction.atomic():
            annotation = sentence.annotations.create(
                user=user,
                model=model,
                touched_at=timezone.now(),
                base=base or tree,
                source=None if sentence.finished else sentence.source,
                edited=bool(base) and not same_tree(base, tree),
            )
            proposal = annotation.actions.create(
                version=0,
                kind="proposal",
                state=state.to_json(),
                head=0,
                notices=list(notices),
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
    """Mark a tree as made by people, so that an edit changes nothing else in it."""
    held = tuple(node for node in state.nodes if node in pinned)
    return replace(state, draft=state.nodes, held=held, predict=False)


def first_state(sentence: Sentence) -> State:
    """Return the tree that someone who opens the sentence now begins with."""
    check_length(len(sentence.tokens))
    if not sentence.tokens:
        raise InputError("This tree has only empty elements, so there is nothing to edit.")
    if sentence.is_only_checked:
        return _as_checked(sentence)
    stored, project, document = (
        sentence.confirmed or sentence.source,
        sentence.project,
        sentence.document,
    )
    # A sentence that was cut from running text has its confirmed work only in the cutter's log.
    cutters = sentence.annotations.order_by("pk")
    if sentence.cut_from and not stored and (cutter := cutters.first()):
        return cutter.state_at(0)
    state = State.of(Entry.from_json(stored) if stored else flat_entry(sentence.tokens))
    if sentence.confirmed or (document.format and not document.parser_output):
        return as_draft(state)
    scheme, state = scheme_of(project), open_to_proposals(state)
    given = given_for(sentence, state.tokens)
    if not (project.model and project.predict):
        is_guided = project.predict and given.guides and not document.format
        state = _parsed(state, "", given) if is_guided else state
        return replace(conform(state, scheme), predict=False)
    model = model_named(project.model)
    if document.format:
        # The parser never proposes a label that it has not seen, so a re-parse would drop these.
        known = {False: set(model.labels), True: set(model.tags)}
        state = replace(state, held=tuple(n for n in state.nodes if n.label not in known[n.is_tag]))
    else:
        state = _parsed(state, project.model, given)
    state = propose(state, decorator := decorator_of(model).held_to(scheme))
    if not (rules := rules_of(project)).errors:
        return state
    editor = Editor(analyse(project.model, state.tokens, given))
    return obeying(state, rules, editor, decorator, reparse=not document.format)


def _as_checked(sentence: Sentence) -> State:
    """Return the state in which the quick check ended, with its answers and its open proposals.

    A tree that has been revised since becomes a draft, so that no re-parse undoes the revision.
    """
    check = Action.objects.filter(annotation__sentence=sentence, kind="check").latest("pk")
    state = check.annotation.state_at(check.head)
    if same_tree(state.entry.to_json(), sentence.checked):
        return state
    revised = State.of(Entry.from_json(sentence.checked))
    answered = state.answered if revised.tokens == state.tokens else ()
    return replace(as_draft(revised, answered), answered=answered)


def _parsed(state: State, model: str, given: Given) -> State:
    """Parse the sentence, keeping any tags that it has. With no model, its first guide decides."""
    tags = tuple(pin_of(node) for node in state.nodes if node.label != PLACEHOLDER)
    nodes = analyse(model, state.tokens, given).best(pins=tags).constituents
    decoration = carry(state.decoration, state.nodes, nodes)
    return replace(state, nodes=nodes, decoration=decoration, corrections=tags)
