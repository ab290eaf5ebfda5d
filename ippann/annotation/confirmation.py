"""What an action means for its sentence. Call these in a transaction, with the sentence locked.

A sentence that is annotated twice has no confirmed tree until its two trees agree or a reviewer
settles it. Everything that others can see or learn from reads only the confirmed tree.
"""

from __future__ import annotations

from dataclasses import replace

from django.utils import timezone

from ippann.accounts.models import User
from ippann.annotation import effort, signals
from ippann.annotation.models import FINISHING, Annotation
from ippann.annotation.working_copy import WorkingCopy, same_tree
from ippann.jobs.queue import enqueue
from ippann.projects.models import UNRESOLVED, Sentence, Status
from ippann.schemes import surveying
from ippann.tag_sets import services as tag_sets
from ippann.teams.access import may_review
from parser_core.editing import State, comparable
from parser_core.formats import Entry, rewritten
from parser_core.review import Comparison


def obstacle(sentence: Sentence, user: User) -> str:
    """Say why the user cannot work on the sentence, or return "" if they can."""
    if sentence.status in UNRESOLVED:
        own = sentence.annotations.filter(user=user)
        if not own.exclude(submitted=None, reviewing=False).exists():
            return "Two people have annotated this sentence, and it is waiting for a reviewer."
    elif sentence.double and not sentence.is_blind and not may_review(sentence.project, user):
        return "This tree was settled between two annotators, so only a reviewer can change it."
    return ""


def submissions(sentence: Sentence) -> list[Annotation]:
    handed_in = sentence.annotations.exclude(submitted=None).select_related("user")
    return list(handed_in.order_by("user"))


def compare(first: Annotation, second: Annotation) -> Comparison:
    return Comparison(
        *comparable(first.state_at(first.submitted), second.state_at(second.submitted))
    )


def follow(work: WorkingCopy) -> WorkingCopy:
    """Carry out what the user's latest action means for the sentence."""
    sentence, kind = work.sentence, work.latest.kind
    if kind == "confirm":
        _confirm(work)
    if kind in FINISHING:
        work = work.reread()
    note_edits(work)
    if (status := _status_after(work)) != sentence.status:
        sentence.status = status
        sentence.save(update_fields=["status"])
    signals.acted.send(Annotation, work=work)
    if kind in ("confirm", "skip") and not sentence.is_blind:
        enqueue(sentence.project_id, "learn")
    return work


def note_edits(work: WorkingCopy) -> None:
    """Store whether the copy has unconfirmed edits, so that queries can ask for it."""
    if work.annotation.edited != work.has_edits:
        work.annotation.edited = work.has_edits
        work.annotation.save(update_fields=["edited"])


def _status_after(work: WorkingCopy) -> str:
    sentence, kind = work.sentence, work.latest.kind
    if sentence.is_blind and (handed_in := submissions(sentence)):
        disputed = Status.RETURNED if any(one.returned for one in handed_in) else Status.DISPUTED
        return disputed if handed_in[1:] else Status.HALF_DONE
    if sentence.confirmed is None and sentence.checked:
        return Status.CHECKED
    if sentence.confirmed is None:
        return Status.SKIPPED if kind == "skip" else Status.IN_PROGRESS
    if work.has_edits or work.annotation.returned:
        return Status.REOPENED
    if kind == "confirm" or sentence.status == Status.CONFIRMED:
        return Status.CONFIRMED
    is_open = sentence.annotations.exclude(edited=False, returned="").exists()
    return Status.REOPENED if is_open else Status.CONFIRMED


def with_present_surroundings(sentence: Sentence, entry: Entry) -> Entry:
    """Give an edited tree what its sentence has around the tree now, such as comments and an ID.

    The editor changes none of that, but an update may have done so since the copy was opened.
    """
    if not (stored := sentence.tree if sentence.document.format else sentence.finished):
        return entry
    own = "root", "comment", "discontinuous", "text", "originals"
    return replace(Entry.from_json(stored), **{name: getattr(entry, name) for name in own})


def settle(sentence: Sentence, entry: Entry) -> None:
    """Make this the sentence's confirmed tree."""
    was_blind, entry = sentence.is_blind, with_present_surroundings(sentence, entry)
    if sentence.document.format:
        sentence.source = sentence.source or sentence.confirmed  # keeps the imported tree
    # A tree that was right as imported keeps its layout.
    as_imported = sentence.source and same_tree(entry.to_json(), sentence.source)
    earlier = sentence.source if sentence.document.format else sentence.confirmed
    if earlier and not (as_imported or entry.text):
        entry = rewritten(Entry.from_json(earlier), entry)  # now, so that exports are quick
    sentence.confirmed = sentence.source if as_imported else entry.to_json()
    sentence.tokens, sentence.confirmed_at = entry.tokens(), timezone.now()
    sentence.status, sentence.revision = Status.CONFIRMED, sentence.revision + 1
    sentence.save(
        update_fields=["tokens", "source", "confirmed", "confirmed_at", "revision", "status"]
    )
    surveying.add_confirmed(sentence.project, entry)  # before the labels, as an import does
    tag_sets.add(sentence.project, tag_sets.used_in(entry))
    if was_blind:
        # Its annotators can no longer confirm whatever they changed after handing it in.
        sentence.annotations.filter(reviewing=False).update(edited=False)
        sentence.annotations.update(returned="", reviewing=False)
        signals.adjudicated.send(Sentence, sentence=sentence)
        for annotation in submissions(sentence):
            effort.record(annotation)


def _confirm(work: WorkingCopy) -> None:
    sentence, annotation = work.sentence, work.annotation
    is_handing_in = sentence.is_blind and not annotation.reviewing
    if is_handing_in:
        annotation.submitted = work.head.version
    annotation.returned, annotation.reviewing = "", False
    annotation.base = work.tree
    annotation.save(update_fields=["submitted", "returned", "reviewing", "base"])
    effort.record(annotation)
    if is_handing_in:
        _reconcile(sentence)
    elif sentence.is_blind or not work.is_confirmed:
        settle(sentence, work.state.entry)


def _reconcile(sentence: Sentence) -> None:
    """Confirm a sentence that is annotated twice, if both trees are in and they agree."""
    if len(handed_in := submissions(sentence)) < 2:
        return
    comparison = compare(*handed_in)
    signals.both_handed_in.send(
        Sentence, sentence=sentence, annotations=handed_in, differences=len(comparison.differences)
    )
    if not (comparison.differences or any(one.returned for one in handed_in)):
        settle(sentence, State.of(comparison.merge([])[0]).entry)
