"""Splitting and merging sentences. Call these in a transaction, with the treebank locked.

The new sentences are unconfirmed. The user's own tree goes into their annotations of them, and
what everyone may read, the confirmed or imported tree, is cut in the same way to be their source.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from django.db.models import F, QuerySet

from ippann.annotation import confirmation
from ippann.annotation.catching_up import require_up_to_date
from ippann.annotation.first_proposal import open_annotation, start_annotation
from ippann.annotation.models import Annotation
from ippann.annotation.signals import acted
from ippann.annotation.working_copy import Stored, WorkingCopy
from ippann.jobs.queue import enqueue
from ippann.projects.models import Sentence, Status
from ippann.rules import waivers
from ippann.web.rest import ConflictError
from parser_core import InputError, editing
from parser_core.decoration import SECONDARY_EDGES
from parser_core.editing import State
from parser_core.formats import Entry, flat_entry

_Cut = Callable[..., Sequence[State]]
"""A function from the trees of the old sentences to those of the new."""


def split(work: WorkingCopy, token: int) -> None:
    _check_may_cut(work, work.sentence)
    _replace([work], lambda state: editing.split(state, token))


def merge(work: WorkingCopy) -> None:
    sentence = work.sentence
    following = (
        sentence.document.sentences.filter(position__gt=sentence.position)
        .exclude(tokens=[])
        .first()
    )
    if following is None:
        raise InputError(
            "This is the last sentence of its document, so there is none to merge with."
        )
    _check_may_cut(work, sentence)
    _check_may_cut(work, following)
    try:
        second = require_up_to_date(open_annotation(following, work.annotation.user))
    except ConflictError as error:
        raise ConflictError(f"Settle the next sentence first. {error}", error.page) from error
    _replace([work, second], lambda *states: [editing.merge(*states)])


def undo(work: WorkingCopy) -> None:
    old = list(Sentence.everything.filter(pk__in=work.sentence.cut_from).order_by("position"))
    new = list(Sentence.objects.filter(pk__in=old[0].cut_into))
    # Edits that were made before the cut are at version 0, and come back with the old sentences.
    edited = _edited(new).filter(actions__version=F("version"), actions__head__gt=0)
    if len(new) < len(old[0].cut_into) or any(one.revision for one in new) or edited.exists():
        raise InputError("Work has been done since the sentences were cut. Merge or split instead.")
    _swap(new, old)


def _secondary_edges(states: Sequence[State]) -> int:
    return sum(len(SECONDARY_EDGES.edges(state.decoration.marks)) for state in states)


def _replace(copies: Sequence[WorkingCopy], cut: _Cut) -> None:
    work, old = copies[0], [one.sentence for one in copies]
    user, first = work.annotation.user, work.sentence
    if others := set(_edited(old).exclude(user=user).values_list("user__username", flat=True)):
        raise InputError(f"That would lose the unconfirmed work of {', '.join(sorted(others))}.")
    states = cut(*(one.state for one in copies))
    sources: Sequence[Stored | None] = [None] * len(states)
    bases = sources
    if first.document.format:
        sources = _cut_alike(copies, [one.confirmed or one.source for one in old], cut)
        if any(one.has_edits for one in copies):
            bases = _cut_alike(copies, [one.annotation.base for one in copies], cut)
    joins = [one.latest for one in copies if one.latest.arguments.get("joined")]
    notices = [notice for action in joins for notice in action.notices]
    if lost := _secondary_edges([one.state for one in copies]) - _secondary_edges(states):
        edges = f"{lost} secondary edge{'s' * (lost > 1)}"
        notices.append(f"The split removed {edges} between the two sentences. Undo takes it back.")
    new: list[Sentence] = []
    parts = dict.fromkeys(tuple(one.translation["tokens"]) for one in old if one.translation)
    translation = [token for part in parts for token in part]  # to be read, but not as a guide
    for part, source, base in zip(states, sources, bases, strict=True):
        state = editing.propose(part, work.decorator) if part.reparses else part
        sentence = Sentence.everything.create(
            project=first.project,
            document=first.document,
            position=first.position + len(new),
            tokens=state.tokens,
            status=Status.IN_PROGRESS,
            source=source,
            translation={"tokens": translation} if translation else None,
            hidden=True,
            cut_from=[one.pk for one in old],
        )
        acted.send(Annotation, work=start_annotation(sentence, user, state, "cut", base, notices))
        new.append(sentence)
    _swap(old, new)
    waivers.follow(
        [(one.sentence, one.state.entry) for one in copies],
        [(sentence, state.entry) for sentence, state in zip(new, states, strict=True)],
    )
    if first.linkage is not None:
        enqueue(first.project_id, "link")


def _cut_alike(
    copies: Sequence[WorkingCopy], trees: Sequence[Stored | None], cut: _Cut
) -> list[Stored | None]:
    """Cut other trees of the same sentences, after giving them the user's words."""
    states, wholes = [], []
    for work, tree in zip(copies, trees, strict=True):
        stored = tree or work.sentence.source
        entry = Entry.from_json(stored) if stored else flat_entry(work.state.tokens)
        states.append(with_words(State.of(entry), work.state.tokens))
        wholes.append(Entry.from_json(work.sentence.source) if work.sentence.source else entry)
    return [state.entry.edited_from(*wholes).to_json() for state in cut(*states)]


def with_words(state: State, words: tuple[str, ...]) -> State:
    """Give a tree other words, keeping as much of it as they allow."""
    steps = SequenceMatcher(None, state.tokens, words, autojunk=False).get_opcodes()
    # From the right, so that the places of the remaining steps still hold.
    for _, start, end, first, last in reversed(steps):
        new = words[first:last]
        if end - start == len(new):  # respelt words keep their own tags
            state = replace(state, tokens=(*state.tokens[:start], *new, *state.tokens[end:]))
            continue
        if start and not (new and start < end):  # neither side may be empty, so a neighbour joins
            start, new = start - 1, (state.tokens[start - 1], *new)
        elif not (new and start < end):
            end, new = end + 1, (*new, state.tokens[end])
        state = editing.retokenise(state, start, end, new).state
    return state


def _check_may_cut(work: WorkingCopy, sentence: Sentence) -> None:
    if obstacle := confirmation.obstacle(sentence, work.annotation.user):
        raise InputError(obstacle)
    if sentence.is_blind and not (work.annotation.reviewing and sentence == work.sentence):
        raise InputError(
            "Both annotators of a sentence that is annotated twice must see the same words. "
            "Say in a comment where it should be cut, and a reviewer can do that afterwards."
        )


def _swap(old: Sequence[Sentence], new: Sequence[Sentence]) -> None:
    going = Sentence.objects.filter(pk__in=[sentence.pk for sentence in old])
    first, *others = going.values_list("position", flat=True)
    if going.filter(confirmed_at__isnull=False).exists() or any(one.confirmed for one in new):
        enqueue(old[0].project_id, "learn")
    going.update(hidden=True, cut_into=[sentence.pk for sentence in new])
    # A tree with no words may stand between the two, and stays where it is.
    positions = [first + sentence.position - new[0].position for sentence in new]
    later = Sentence.objects.filter(
        document=old[0].document_id, position__gte=max(*others, *positions)
    )
    later.update(position=F("position") + len(new) - len(old))
    for sentence, at in zip(new, positions, strict=True):
        Sentence.everything.filter(pk=sentence.pk).update(hidden=False, cut_into=[], position=at)


def _edited(sentences: Sequence[Sentence]) -> QuerySet[Annotation]:
    return Annotation.objects.filter(sentence__in=sentences, edited=True)
