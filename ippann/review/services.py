"""What a reviewer does: settling disputes and sending work back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from ippann.accounts.models import User
from ippann.annotation import confirmation, log, services
from ippann.annotation.actions.sentence import Confirm
from ippann.annotation.catching_up import conflicts_page, in_words
from ippann.annotation.first_proposal import as_draft, open_annotation, start_annotation
from ippann.annotation.models import Annotation
from ippann.annotation.violations import why_unfinished
from ippann.annotation.working_copy import WorkingCopy
from ippann.jobs.queue import enqueue
from ippann.projects.locks import lock_sentence
from ippann.projects.models import UNRESOLVED, Project, Sentence, Status
from ippann.review.cases import Case, unfit_to_confirm
from ippann.teams.access import ANNOTATOR, role_in
from parser_core import InputError
from parser_core.editing import State
from parser_core.formats import Entry

MAX_COMMENT = 2000


def case_of(sentence: Sentence) -> Case:
    """Return the two trees that were handed in for a sentence that is annotated twice."""
    if len(both := confirmation.submissions(sentence)) < 2:
        raise InputError("There is nothing to compare until two people have confirmed it.")
    stamp = f"{both[0].submitted}.{both[1].submitted}.{sentence.revision}"
    return Case([one.user.username for one in both], confirmation.compare(*both), stamp)


@transaction.atomic
def adjudicate(
    sentence: Sentence, user: User, stamp: str, choices: Sequence[int], confirm: bool
) -> WorkingCopy:
    """Make the chosen sides the reviewer's own annotation, with the agreed part pinned.

    It is left unconfirmed if it has an index that links to nothing, if it breaks an error rule,
    or if it conflicts with a change that was made after an earlier verdict.
    """
    lock_sentence(sentence)
    case = case_of(sentence)
    entry, agreed = case.chosen(stamp, choices)
    state = as_draft(State.of(entry), set(agreed))
    work = start_annotation(sentence, user, state, "review")
    fault = unfit_to_confirm(state) or why_unfinished(sentence, user, state, is_verdict=True)
    notice = fault or "These are the sides that you chose. What both annotators had is pinned."
    taken = [case.names[side] for side in choices]
    fields = as_verdict(sentence)
    if sentence.confirmed:  # whatever it has beyond the two sides was not shown, and must stay
        earlier = case.nearest_to(Entry.from_json(sentence.confirmed))
        fields["base"] = State.of(earlier).entry.to_json()
    action = log.replacement(work, "review", state, notice, taken=taken)
    work = services.take_over(work, action, **fields)
    if fault or not confirm or conflicts_page(work):
        return work
    return services.act(work, Confirm(), work.latest.version)


def as_verdict(sentence: Sentence) -> dict[str, Any]:
    """Return the fields of an annotation whose tree is a reviewer's choice between others'."""
    return {"reviewing": sentence.status in UNRESOLVED, "base": None, "source": sentence.source}


def can_be_sent_to(sentence: Sentence) -> list[Annotation]:
    return [one for one in _confirmed_by(sentence) if _annotates(sentence.project, one.user)]


@transaction.atomic
def send_back(sentence: Sentence, by: User, names: Sequence[str], comment: str) -> None:
    """Return the sentence to these annotators or, with no names, to all who have confirmed it."""
    lock_sentence(sentence)
    users = {one.user.username: one.user for one in _confirmed_by(sentence)}
    if not users or set(names) - set(users):
        raise InputError("It can go back only to those who confirmed it, and until it is settled.")
    if not comment.strip() or len(comment) > MAX_COMMENT:
        raise InputError(f"Say why it goes back, in at most {MAX_COMMENT:,} characters.")
    present = [name for name, user in users.items() if _annotates(sentence.project, user)]
    asked = list(dict.fromkeys(names or present or users))
    if gone := [name for name in asked if name not in present]:
        raise InputError(
            f"It cannot go back to {in_words(gone)}, who can no longer annotate in this project. "
            "Correct the tree yourself, or ask a manager to add them to the team again."
        )
    for name in asked:
        work = open_annotation(sentence, users[name])
        log.update(work, returned=f"{by.username}: {comment}", reviewing=False)
        services.remark(work, "return", by=by.username, comment=comment)


def _confirmed_by(sentence: Sentence) -> list[Annotation]:
    if sentence.double:
        return confirmation.submissions(sentence) if sentence.status in UNRESOLVED else []
    confirmers = sentence.annotations.filter(actions__kind="confirm").select_related("user")
    return list(confirmers.order_by("-touched_at").distinct())


def _annotates(project: Project, user: User) -> bool:
    return user.is_active and role_in(project, user) in ANNOTATOR.and_higher


def half_done(project: Project) -> QuerySet[Sentence]:
    return project.sentences.filter(status=Status.HALF_DONE)


def accept_half_done(project: Project) -> int:
    """Confirm the trees that wait for a second annotator who will not come, and count them.

    A tree that breaks an error rule, which was made after it was handed in, goes on waiting.
    """
    accepted = 0
    for pk in list(half_done(project).values_list("pk", flat=True)):
        with transaction.atomic():
            lock_sentence(sentence := Sentence.everything.get(pk=pk))
            if sentence.status == Status.HALF_DONE:
                (only,) = confirmation.submissions(sentence)
                if why_unfinished(sentence, only.user, state := only.state_at(only.submitted)):
                    continue
                confirmation.settle(sentence, state.entry)
                Sentence.everything.filter(pk=pk).update(double=False)
                accepted += 1
    enqueue(project.pk, "learn")
    return accepted
