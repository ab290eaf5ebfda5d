"""Splitting and merging sentences. Call these inside a transaction."""

from __future__ import annotations

from collections.abc import Sequence

from django.db.models import F

from ippann.annotation import confirmation
from ippann.annotation.first_proposal import open_annotation, start_annotation
from ippann.annotation.models import Annotation
from ippann.annotation.signals import acted
from ippann.annotation.working_copy import WorkingCopy
from ippann.jobs.queue import enqueue
from ippann.projects.models import Sentence, Status
from parser_core import InputError, editing
from parser_core.editing import State


def split(work: WorkingCopy, token: int) -> None:
    _replace(work, [work.sentence], editing.split(work.state, token))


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
    _check_may_cut(work, following)
    second = open_annotation(following, work.annotation.user).state
    _replace(work, [sentence, following], [editing.merge(work.state, second)])


def undo(work: WorkingCopy) -> None:
    old = list(Sentence.everything.filter(pk__in=work.sentence.cut_from).order_by("position"))
    new = list(Sentence.objects.filter(pk__in=old[0].cut_into))
    if len(new) < len(old[0].cut_into) or any(s.confirmed or _editors(s) for s in new):
        raise InputError("Work has been done since the sentences were cut. Merge or split instead.")
    _swap(new, old)


def _replace(work: WorkingCopy, old: Sequence[Sentence], states: Sequence[State]) -> None:
    user, first = work.annotation.user, old[0]
    _check_may_cut(work, first)
    if others := set().union(*map(_editors, old)) - {user.username}:
        raise InputError(f"That would lose the unconfirmed work of {', '.join(sorted(others))}.")
    new: list[Sentence] = []
    parts = dict.fromkeys(tuple(one.translation["tokens"]) for one in old if one.translation)
    translation = [token for part in parts for token in part]  # to be read, but not as a guide
    for cut in states:
        state = editing.propose(cut, work.decorator) if cut.reparses else cut
        sentence = Sentence.everything.create(
            project=first.project,
            document=first.document,
            position=first.position + len(new),
            tokens=state.tokens,
            status=Status.IN_PROGRESS,
            source=state.entry.to_json() if first.document.format else None,
            translation={"tokens": translation} if translation else None,
            hidden=True,
            cut_from=[one.pk for one in old],
        )
        acted.send(Annotation, work=start_annotation(sentence, user, state, "cut"))
        new.append(sentence)
    _swap(old, new)
    if first.linkage is not None:
        enqueue(first.project_id, "link")


def _check_may_cut(work: WorkingCopy, sentence: Sentence) -> None:
    confirmation.lock(sentence)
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


def _editors(sentence: Sentence) -> set[str]:
    """Those who have edits on it that they have not confirmed."""
    latest = (a.actions.get(version=a.version) for a in sentence.annotations.all())
    finished = ("confirm", "adopt", "return")
    return {a.annotation.user.username for a in latest if a.head and a.kind not in finished}
