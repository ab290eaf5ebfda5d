"""Taking what hangs on some sentences over to those that are cut from them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from django.db.models import Q

from ippann.annotation.first_proposal import resumed, start_annotation
from ippann.annotation.models import Annotation
from ippann.annotation.working_copy import Stored, same_tree
from ippann.campaigns.models import Claim
from ippann.projects.models import Sentence, Status
from ippann.rules import waivers
from ippann.updates.recutting import recut
from ippann.updates.steps import Step
from parser_core import InputError
from parser_core.editing import State
from parser_core.formats import Entry, flat_entry

_NOTICE = "An update from a file split or joined this sentence. Your edits have come with it."


def carry(step: Step, new: Sequence[Sentence]) -> None:
    """Give new sentences the guides, waivers, claims and unconfirmed work of the old ones."""
    cut = list(zip(new, step.new or (), strict=True))
    waivers.follow(list(zip(step.old, step.was, strict=True)), cut)
    _carry_translation(step.old, new)
    for claim in Claim.objects.filter(sentence__in=step.old, state__in=Claim.AT_WORK):
        for sentence in new:
            claim.sentence = sentence
            Claim.objects.put(claim, "state")
    by_user = defaultdict[int, dict[int, Annotation]](dict)
    unfinished = Q(edited=True) | ~Q(returned="")
    for annotation in Annotation.objects.filter(unfinished, sentence__in=step.old):
        by_user[annotation.user_id][annotation.sentence_id] = annotation
    for own in by_user.values():
        # Sentences that are too long together cannot be edited. The history still has the work.
        with suppress(InputError):
            _carry_work(step, own, new)


def _carry_translation(old: Sequence[Sentence], new: Sequence[Sentence]) -> None:
    """Keep the translations to be read, as a cut in the editor does. They guide no longer."""
    parts = dict.fromkeys(tuple(one.translation["tokens"]) for one in old if one.translation)
    if tokens := [token for part in parts for token in part]:
        Sentence.everything.filter(pk__in=[one.pk for one in new]).update(
            translation={"tokens": tokens}
        )


def _carry_work(step: Step, own: dict[int, Annotation], new: Sequence[Sentence]) -> None:
    """Cut one user's trees, and those that they began from, where the file cuts its sentences.

    The new copies are then behind their sentences, and catch up like any other.
    """
    user = next(iter(own.values())).user
    states, bases, sources = [], [], []
    for sentence, entry in zip(step.old, step.was, strict=True):
        work = resumed(sentence, user) if sentence.pk in own else None
        base = _state(work.annotation.base if work else None, entry)
        states.append(work.stored if work else base)
        bases.append(base)
        source = work.annotation.source if work and not sentence.finished else None
        sources.append(_state(source, entry) if source else base)
    words = [sentence.tokens for sentence in new]
    cut = (recut(trees, words, takes_words=step.is_words) for trees in (states, bases, sources))
    returned = " ".join(dict.fromkeys(one.returned for one in own.values() if one.returned))
    for sentence, state, began, imported in zip(new, *cut, strict=True):
        if not (state and began and imported):
            continue
        if same_tree(state.entry.to_json(), base_tree := began.entry.to_json()) and not returned:
            continue
        # With no source, whoever opened the sentence next would be shown this user's tree.
        if not sentence.tree:
            sentence.source = flat_entry(sentence.tokens).to_json()
        annotation = start_annotation(sentence, user, state, "cut", base_tree, [_NOTICE]).annotation
        if not (sentence.finished or step.is_words):
            annotation.source = imported.entry.to_json()
        annotation.returned = returned
        annotation.save(update_fields=["source", "returned"])
        sentence.status = Status.REOPENED if sentence.confirmed else Status.IN_PROGRESS
        sentence.save(update_fields=["source", "status"])


def _state(stored: Stored | None, otherwise: Entry) -> State:
    return State.of(Entry.from_json(stored) if stored else otherwise)
