"""The job that tries thresholds on a project's own sentences, for a manager to choose among.

With enough confirmed trees that the parser has not learnt, an annotator who knows those trees is
simulated. Otherwise the answers are drawn by the parser's own probabilities, and the errors left
are its own estimate.
"""

from __future__ import annotations

import random
import statistics
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from django.db.models import QuerySet
from django.utils import timezone

from ippann.annotation.first_proposal import first_state
from ippann.checking.models import Policy
from ippann.jobs.running import Run
from ippann.learning import treebank
from ippann.parsers.given import given_for
from ippann.parsers.model_cache import BUILT_IN, analyse, model_named
from ippann.projects.models import Project, Sentence, Status
from parser_core import InputError
from parser_core.editing import Answer, Check, Editor, Question, answer
from parser_core.evaluation import quick_check
from parser_core.model import decorator_of, experience_of

THRESHOLDS = (0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99)
FEWEST_CONFIRMED, MOST_SENTENCES, LONGEST = 20, 60, 60

_Outcome = tuple[float, float]
"""The questions asked in one sentence, and the errors left."""


def estimate(run: Run) -> None:
    project = run.job.project
    sentences = _sample(_unlearnt(project))
    if not (is_simulated := len(sentences) >= FEWEST_CONFIRMED):
        sentences = _sample(project.sentences.filter(status__in=[Status.NEW, Status.IN_PROGRESS]))
    outcomes: list[list[_Outcome]] = []
    for done, sentence in enumerate(sentences):
        run.tell(f"{done} of {len(sentences)} sentences", done / len(sentences))
        with suppress(InputError):  # a grammar with no back-off may have no tree for it
            outcome_at = (_simulated if is_simulated else _expected)(project.model, sentence)
            outcomes.append([outcome_at(threshold) for threshold in THRESHOLDS])
    if not outcomes:
        raise InputError("There are no sentences to try thresholds on. Import some text first.")
    points = [
        {
            "threshold": threshold,
            "questions": statistics.fmean(questions for questions, _ in column),
            "errors": statistics.fmean(errors for _, errors in column),
        }
        for threshold, *column in zip(THRESHOLDS, *outcomes, strict=True)
    ]
    tradeoff = {
        "simulated": is_simulated,
        "sentences": len(outcomes),
        "model": project.model,
        "day": timezone.now().date().isoformat(),
        "points": points,
    }
    with run.committing():
        Policy.objects.update_or_create(project=project, defaults={"tradeoff": tradeoff})
        run.finish(f"Tried on {len(outcomes)} sentences.")


def _unlearnt(project: Project) -> QuerySet[Sentence]:
    """Return confirmed trees that the parser has not learnt.

    A bundled parser has learnt none of the project's trees. Any other may know the rest.
    """
    return (treebank.confirmed if project.model in BUILT_IN else treebank.held_out)(project)


def _sample(sentences: QuerySet[Sentence]) -> list[Sentence]:
    ids = list(sentences.order_by("pk").values_list("pk", flat=True))
    drawn = random.Random(0).sample(ids, min(len(ids), 3 * MOST_SENTENCES))
    rows = Sentence.objects.select_related("project", "document").in_bulk(drawn)
    usable = [rows[pk] for pk in drawn if pk in rows and 0 < len(rows[pk].tokens) <= LONGEST]
    return usable[:MOST_SENTENCES]


def _simulated(model: str, sentence: Sentence) -> Callable[[float], _Outcome]:
    if not (gold := next((tree for *_, tree in treebank.trees([sentence.pk])), None)):
        raise InputError("The sentence has been cut anew meanwhile.")
    analysis = analyse(model, gold.tokens, given_for(sentence, gold.tokens))

    def outcome_at(threshold: float) -> _Outcome:
        _, whole = quick_check(analysis, gold, decorator_of(model_named(model)), threshold)
        return whole.questions, whole.wrong

    return outcome_at


def _expected(model: str, sentence: Sentence) -> Callable[[float], _Outcome]:
    state, parser = first_state(sentence), model_named(model)
    editor = Editor(analyse(model, state.tokens, given_for(sentence, state.tokens)))
    check = Check(editor, decorator_of(parser), state, experience_of(parser))
    return partial(_answered_by_chance, check, sentence.pk)


def _answered_by_chance(check: Check, seed: int, threshold: float) -> _Outcome:
    chance, asked = random.Random(seed), 0
    while question := check.question(threshold):
        done = answer(check.editor, check.decorator, check.state, _drawn(question, chance))
        check, asked = replace(check, state=done.state), asked + 1
    return asked, check.expected_wrong(whole=True)


def _drawn(question: Question, chance: random.Random) -> Answer:
    left = chance.random()
    for reply in (question.yes, *question.others):
        if (left := left - reply.probability) < 0:
            return reply.answer
    return (question.no or question.yes).answer
