"""Keeping track of who is at work on which sentence."""

from __future__ import annotations

from django.dispatch import receiver

from ippann.accounts.models import User
from ippann.annotation.signals import acted, adjudicated
from ippann.annotation.working_copy import WorkingCopy
from ippann.campaigns.models import Claim
from ippann.projects.models import Project, Sentence
from ippann.teams.signals import stopped_annotating


@receiver(acted)
def note_action(work: WorkingCopy, **_: object) -> None:
    Claim.objects.note(work.sentence, work.annotation.user_id, _claim_state(work))


@receiver(adjudicated)
def close(sentence: Sentence, **_: object) -> None:
    sentence.claims.update(state=Claim.State.DONE)


@receiver(stopped_annotating)
def release(project: Project, user: User, **_: object) -> None:
    Claim.objects.filter(user=user, sentence__project=project).release()


def _claim_state(work: WorkingCopy) -> str:
    annotation, kind = work.annotation, work.latest.kind
    if work.sentence.is_blind and annotation.submitted is not None and not annotation.returned:
        return Claim.State.SUBMITTED
    if kind == "check" and not work.sentence.sampled:
        return Claim.State.DONE
    if kind in ("confirm", "skip"):
        return Claim.State.DONE if kind == "confirm" else Claim.State.SKIPPED
    return Claim.State.RETURNED if annotation.returned else Claim.State.OPEN
