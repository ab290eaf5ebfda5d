"""What an action means for its sentence. Call these in a transaction, with the sentence locked.

A sentence that is annotated twice has no confirmed tree until its two trees agree or a reviewer
settles it. Everything that others can see or learn from reads only the confirmed tree.
"""

from __future__ import annotations

from django.db.models import QuerySet
from django.utils import timezone

from ippann.accounts.models import User
from ippann.annotation import effort, signals
from ippann.annotation.models import Annotation
from ippann.annotation.working_copy import WorkingCopy, same_tree
from ippann.jobs.queue import enqueue
from ippann.projects.models import UNRESOLVED, Sentence, Status
from ippann.tag_sets import services as tag_sets
from ippann.teams.access import may_review
from ippann.web.prepared import Prepared
from parser_core.editing import State, comparable
from parser_core.formats import Entry
from parser_core.review import Comparison


def lock(sentence: Sentence) -> None:
    """And read it again, since someone else may have confirmed it."""
    if not (fresh := _locked.first(sentence.pk)):
        raise Sentence.DoesNotExist
    for field in Sentence._meta.concrete_fields:
        setattr(sentence, field.attname, getattr(fresh, field.attname))


@Prepared
def _locked(pk: int) -> QuerySet[Sentence]:
    return Sentence.everything.select_for_update(no_key=True).filter(pk=pk).order_by()


def obstacle(sentence: Sentence, user: User) -> str:
    """Why this annotator cannot work on it, if they cannot."""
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


def follow(work: WorkingCopy) -> None:
    sentence, annotation, kind = work.sentence, work.annotation, work.latest.kind
    if kind == "confirm":
        _confirm(work)
    before = sentence.status
    if sentence.is_blind and (handed_in := submissions(sentence)):
        disputed = Status.RETURNED if any(one.returned for one in handed_in) else Status.DISPUTED
        sentence.status = disputed if handed_in[1:] else Status.HALF_DONE
    elif sentence.confirmed is None:
        sentence.status = Status.SKIPPED if kind == "skip" else Status.IN_PROGRESS
    else:
        stands = kind == "confirm" or (work.is_confirmed and not annotation.returned)
        sentence.status = Status.CONFIRMED if stands else Status.REOPENED
    if sentence.status != before:
        sentence.save(update_fields=["status"])
    signals.acted.send(Annotation, work=work)
    if kind in ("confirm", "skip") and not sentence.is_blind:
        enqueue(sentence.project_id, "learn")


def settle(sentence: Sentence, entry: Entry) -> None:
    was_blind = sentence.is_blind
    if sentence.document.format:
        sentence.source = sentence.source or sentence.confirmed  # a finished tree, as it came
    # A tree that was right as imported keeps its layout.
    as_imported = sentence.source and same_tree(entry.to_json(), sentence.source)
    sentence.confirmed = sentence.source if as_imported else entry.to_json()
    sentence.tokens, sentence.confirmed_at = entry.tokens(), timezone.now()
    sentence.status, sentence.revision = Status.CONFIRMED, sentence.revision + 1
    sentence.save(
        update_fields=["tokens", "source", "confirmed", "confirmed_at", "revision", "status"]
    )
    tag_sets.add(sentence.project, tag_sets.used_in(entry))
    if was_blind:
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
    annotation.save(update_fields=["submitted", "returned", "reviewing"])
    effort.record(annotation)
    if is_handing_in:
        _reconcile(sentence)
    elif sentence.is_blind or not work.is_confirmed:
        settle(sentence, work.state.entry)


def _reconcile(sentence: Sentence) -> None:
    if len(handed_in := submissions(sentence)) < 2:
        return
    comparison = compare(*handed_in)
    signals.both_handed_in.send(
        Sentence, sentence=sentence, annotations=handed_in, differences=len(comparison.differences)
    )
    if not (comparison.differences or any(one.returned for one in handed_in)):
        settle(sentence, State.of(comparison.merge([])[0]).entry)
