"""Examples from sentences that have no confirmed tree yet."""

from __future__ import annotations

from contextlib import suppress

from django.db.models import F

from ippann.annotation.models import Annotation
from ippann.annotation.working_copy import WorkingCopy
from ippann.projects.models import Project, Status
from parser_core import InputError
from parser_core.training import LONGEST, Learner, TrainingExample, TrainingExamples, is_reserved

MOST_AT_ONCE = 2
"""An update guesses at only so many, because the confirmed trees wait while each is parsed."""
_LOOKED_AT = 50


def from_unfinished_work(project: Project, learner: Learner) -> TrainingExamples:
    """Return expected counts under what each annotator has validated or pinned.

    Of a quick check, which nobody will go on to correct, only what the answers added is counted.
    """
    unfinished = Annotation.objects.filter(
        sentence__project=project,
        sentence__hidden=False,
        sentence__double=False,  # or the parser would show one annotator the other's work
        sentence__status__in=[Status.IN_PROGRESS, Status.SKIPPED, Status.CHECKED],
        version__gt=0,
    )
    examples: dict[int, TrainingExample] = {}
    seen: set[int] = set()
    for annotation in unfinished.order_by(F("touched_at").desc(nulls_last=True))[:_LOOKED_AT]:
        sentence, stamp = annotation.sentence_id, f"{annotation.pk}@{annotation.version}"
        known = learner.examples.get(sentence)
        if sentence not in seen and not (known and known.stamp == stamp):
            state = WorkingCopy.after(annotation.actions.get(version=annotation.version)).state
            worked_on = state.validated or state.pins
            if (worked_on or known) and _may_be_guessed(state.tokens):
                with suppress(InputError):  # a grammar with no back-off may have no tree
                    counts = learner.guess(state.tokens, state.prefix, state.pins)
                    if state.answered or annotation.sentence.status == Status.CHECKED:
                        counts = counts.beyond(learner.guess(state.tokens))
                    examples[sentence] = TrainingExample.of(stamp, counts)
        seen.add(sentence)
        if len(examples) == MOST_AT_ONCE:
            break
    return examples


def from_unannotated(project: Project, learner: Learner, count: int) -> TrainingExamples:
    """Guess at the next `count` new sentences. One for each confirmed tree cannot take over."""
    last = max((key for key, one in learner.examples.items() if not one.stamp), default=0)
    rows = project.sentences.filter(status=Status.NEW, pk__gt=last).order_by("pk")
    usable = [
        row for row in rows.values_list("pk", "tokens")[:_LOOKED_AT] if _may_be_guessed(row[1])
    ]
    return {
        pk: TrainingExample.of("", learner.guess(tokens)) for pk, tokens in usable[: min(count, 10)]
    }


def _may_be_guessed(tokens: tuple[str, ...]) -> bool:
    return len(tokens) <= LONGEST and not is_reserved(tokens)
