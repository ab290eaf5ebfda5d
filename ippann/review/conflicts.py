"""Settling the conflicts between someone's edits and changes that were confirmed meanwhile."""

from __future__ import annotations

from collections.abc import Sequence

from django.db import transaction

from ippann.accounts.models import User
from ippann.annotation import catching_up, log
from ippann.annotation.actions.sentence import Confirm
from ippann.annotation.first_proposal import open_annotation
from ippann.annotation.services import act, take_over
from ippann.annotation.violations import why_unfinished
from ippann.annotation.working_copy import WorkingCopy
from ippann.projects.locks import lock_sentence
from ippann.projects.models import Sentence
from ippann.review.cases import Case, compare, unfit_to_confirm
from ippann.web.rest import ConflictError

NONE = "Nothing in your tree conflicts with the sentence's."


def case_of(work: WorkingCopy) -> Case | None:
    """Return the user's tree and the newer one, which differ only in their conflicts, if any."""
    if not catching_up.conflicts_page(work):
        return None
    names = [work.annotation.user.username, catching_up.in_words(catching_up.changers(work))]
    stamp = f"{work.latest.version}.{work.sentence.revision}"
    return Case(names, compare(work.merged.ours, work.merged.theirs), stamp)


@transaction.atomic
def settle(
    sentence: Sentence, user: User, stamp: str, choices: Sequence[int], confirm: bool
) -> WorkingCopy:
    """Take the user's own side (0) or the newer tree's (1) in each conflict."""
    lock_sentence(sentence)
    work = open_annotation(sentence, user)
    if not (case := case_of(work)):
        raise ConflictError(NONE)
    state = catching_up.joined_state(work, case.chosen(stamp, choices)[0])
    fault = unfit_to_confirm(state) or why_unfinished(sentence, user, state)
    notice = "These are the sides that you chose, with all the changes that did not conflict."
    taken = [case.names[side] for side in choices]
    action = log.replacement(
        work, "resolve", state, fault or notice, taken=taken, joined=catching_up.changers(work)
    )
    work = take_over(work, action, **catching_up.current_base(work))
    return act(work, Confirm(), work.latest.version) if confirm and not fault else work
