"""What a reviewer does."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from ippann.accounts.models import User
from ippann.annotation import confirmation, services
from ippann.annotation.actions.sentence import Confirm
from ippann.annotation.first_proposal import as_draft, open_annotation, start_annotation
from ippann.annotation.models import Annotation
from ippann.annotation.working_copy import WorkingCopy
from ippann.jobs.queue import enqueue
from ippann.projects.models import UNRESOLVED, Project, Sentence, Status
from ippann.teams.access import ANNOTATOR, role_in
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.editing import State, dangling_indices
from parser_core.review import Comparison

MAX_COMMENT = 2000


class Case(NamedTuple):
    """`stamp` changes whenever either tree or the sentence's own does."""

    annotations: list[Annotation]
    comparison: Comparison
    stamp: str

    @property
    def names(self) -> list[str]:
        return [one.user.username for one in self.annotations]


def case_of(sentence: Sentence) -> Case:
    if len(both := confirmation.submissions(sentence)) < 2:
        raise InputError("There is nothing to compare until two people have confirmed it.")
    stamp = f"{both[0].submitted}.{both[1].submitted}.{sentence.revision}"
    return Case(both, confirmation.compare(*both), stamp)


@transaction.atomic
def adjudicate(
    sentence: Sentence, user: User, stamp: str, choices: Sequence[int], confirm: bool
) -> WorkingCopy:
    """The mixture becomes the reviewer's own annotation, with the agreed part pinned.

    It is left unconfirmed if it has an index that links to nothing.
    """
    confirmation.lock(sentence)
    case = case_of(sentence)
    if stamp != case.stamp:
        raise ConflictError("This sentence has changed since you opened it. Look at it again.")
    if len(choices) != (count := len(case.comparison.differences)):
        raise InputError(f"Choose a side for each of the {count} differences.")
    entry, agreed = case.comparison.merge(choices)
    state = as_draft(State.of(entry), set(agreed))
    work = reviewing(start_annotation(sentence, user, state, "review"))
    notice = "These are the sides that you chose. What both annotators had is pinned."
    if dangling := dangling_indices(state):
        numbers = ", ".join(map(str, dangling))
        notice = (
            f"Not confirmed yet: with these sides, the index {numbers} links to nothing. "
            "Link it or remove it, and confirm."
        )
    taken = [case.names[side] for side in choices]
    work = services.take_over(work, "review", state, notice, taken=taken)
    return services.act(work, Confirm(), work.latest.version) if confirm and not dangling else work


def reviewing(work: WorkingCopy) -> WorkingCopy:
    work.annotation.reviewing = work.sentence.status in UNRESOLVED
    work.annotation.save(update_fields=["reviewing"])
    return work


def can_be_sent_to(sentence: Sentence) -> list[Annotation]:
    if sentence.double:
        return confirmation.submissions(sentence) if sentence.status in UNRESOLVED else []
    confirmers = sentence.annotations.filter(actions__kind="confirm").select_related("user")
    return list(confirmers.order_by("-touched_at").distinct())


@transaction.atomic
def send_back(sentence: Sentence, by: User, names: Sequence[str], comment: str) -> None:
    """With no names, to everyone who has confirmed it."""
    confirmation.lock(sentence)
    possible = {one.user.username: one.user for one in can_be_sent_to(sentence)}
    if not possible or set(names) - set(possible):
        raise InputError("It can go back only to those who confirmed it, and until it is settled.")
    if not comment.strip() or len(comment) > MAX_COMMENT:
        raise InputError(f"Say why it goes back, in at most {MAX_COMMENT:,} characters.")
    for name in dict.fromkeys(names or possible):
        if role_in(sentence.project, possible[name]) not in ANNOTATOR.and_higher:
            raise InputError(f"{name} no longer annotates in this project.")
        work = open_annotation(sentence, possible[name])
        work.annotation.returned, work.annotation.reviewing = f"{by.username}: {comment}", False
        work.annotation.save(update_fields=["returned", "reviewing"])
        services.remark(work, "return", by=by.username, comment=comment)


def half_done(project: Project) -> QuerySet[Sentence]:
    return project.sentences.filter(status=Status.HALF_DONE)


def accept_half_done(project: Project) -> int:
    """For when no second annotator will come."""
    accepted = 0
    for pk in list(half_done(project).values_list("pk", flat=True)):
        with transaction.atomic():
            confirmation.lock(sentence := Sentence.everything.get(pk=pk))
            if sentence.status == Status.HALF_DONE:
                (only,) = confirmation.submissions(sentence)
                confirmation.settle(sentence, only.state_at(only.submitted).entry)
                Sentence.everything.filter(pk=pk).update(double=False)
                accepted += 1
    enqueue(project.pk, "learn")
    return accepted
