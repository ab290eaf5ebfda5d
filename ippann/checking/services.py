"""Finishing a quick check, drawing the sample that is read in full, and counting its errors."""

from __future__ import annotations

import secrets

from django.dispatch import receiver

from ippann.annotation.confirmation import with_present_surroundings
from ippann.annotation.edit_counts import count_edits
from ippann.annotation.signals import acted
from ippann.annotation.working_copy import WorkingCopy, as_edited
from ippann.checking.models import Policy, QuickCheck
from ippann.jobs.models import Job
from ippann.jobs.queue import enqueue
from ippann.projects.models import Project
from ippann.tag_sets import services as tag_sets
from parser_core import InputError
from parser_core.decoration import skeleton
from parser_core.evaluation import errors
from parser_core.formats import Entry
from parser_core.trees import PLACEHOLDER

ONE_IN = 20
NO_PARSER = "This project has no parser yet, so there are no doubts to ask about."
SAMPLED = (
    f"This sentence was drawn at random, as one in {ONE_IN} is, to measure the quick check. "
    "Read the whole tree, correct it and confirm it."
)


def require_parser(work: WorkingCopy) -> None:
    if not work.model:
        raise InputError(NO_PARSER)


def obstacle(work: WorkingCopy) -> str:
    """Say why the sentence cannot be finished by a quick check, or return "" if it can."""
    sentence, state = work.sentence, work.state
    if sentence.confirmed:
        return "This sentence has a confirmed tree, which a quick check cannot replace."
    if sentence.double:
        return "Two people annotate this sentence, so each reads the whole tree and confirms it."
    if sentence.sampled:
        return SAMPLED
    if not work.model:
        return NO_PARSER
    if not (state.predict or state.draft):
        return "Prediction is off for this sentence, so read the whole tree and confirm it."
    if any(node.label == PLACEHOLDER for node in state.nodes):
        return "Part of this tree has no label yet, so read the whole tree and confirm it."
    return ""


def finish(work: WorkingCopy, threshold: float, expected_errors: float) -> None:
    """Make the copy the sentence's checked tree. Call it with the sentence locked."""
    sentence, annotation = work.sentence, work.annotation
    if not sentence.checked:  # checking it again is no second draw
        sentence.sampled = is_drawn()
    entry = with_present_surroundings(sentence, work.stored.entry)
    sentence.checked, sentence.tokens = entry.to_json(), list(work.state.tokens)
    sentence.revision += 1
    sentence.save(update_fields=["checked", "sampled", "tokens", "revision"])
    annotation.base, annotation.source = work.tree, None
    annotation.save(update_fields=["base", "source"])
    figures = {
        "project": sentence.project,
        "threshold": threshold,
        "questions": _standing_answers(work),
        "expected_errors": expected_errors,
    }
    QuickCheck.objects.update_or_create(sentence=sentence, defaults=figures)
    tag_sets.add(sentence.project, tag_sets.used_in(work.state.entry))
    if work.state.prefix or work.state.pins:
        enqueue(sentence.project_id, "learn")


def is_drawn() -> bool:
    """Draw only after the check has ended, so that nobody can know and take more care."""
    return secrets.randbelow(ONE_IN) == 0


@receiver(acted)
def count_errors(work: WorkingCopy, **_: object) -> None:
    """When a drawn sentence is first confirmed, note how many errors its check had left."""
    sentence = work.sentence
    if work.latest.kind == "confirm" and sentence.sampled:
        found = _errors(as_edited(sentence.checked), as_edited(sentence.confirmed))
        QuickCheck.objects.filter(sentence=sentence, errors=None).update(errors=found)


def set_threshold(project: Project, threshold: float) -> None:
    Policy.objects.update_or_create(project=project, defaults={"threshold": threshold})


def try_thresholds(project: Project) -> Job:
    if not project.model:
        raise InputError(NO_PARSER)
    return enqueue(project.pk, "tradeoff")


def _errors(checked: Entry, read: Entry) -> int:
    if checked.tokens() != read.tokens():  # spans no longer line up, but edits can be counted
        return count_edits(checked, read).whole
    return errors(skeleton(checked), skeleton(read), whole=True).wrong


def _standing_answers(work: WorkingCopy) -> int:
    """Count the user's answers that led to the tree and were not undone."""
    log = work.annotation.actions.values_list("version", "kind", "previous")
    steps = {version: (kind, previous) for version, kind, previous in log}
    count, version = 0, work.head.version
    while version:
        kind, previous = steps[version]
        count, version = count + (kind == "answer"), previous or 0
    return count
