"""Questions about a project's versions."""

from __future__ import annotations

from typing import Any, NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery

from ippann.learning import scoring
from ippann.learning.models import Learning
from ippann.learning.versions import is_allowed, start_of
from ippann.parsers.model_cache import BUILT_IN
from ippann.projects.models import Parser, Project
from parser_core.evaluation import rates
from parser_core.scorers import ENGLISH_ENCODER, MULTILINGUAL_ENCODER, Recipe
from parser_core.training import Record, Totals

FEWEST_HELD_OUT = 10


class Comparison(NamedTuple):
    """Two versions, on the held-out trees that both were scored on.

    `better` and `worse` count the trees on which the first needs fewer corrections, and more.
    """

    trees: int
    figures: list[dict[str, float]]
    better: int
    worse: int
    verdict: str


class Saving(NamedTuple):
    """The simulated annotator's corrections on sentences that were parsed before being learnt.

    `start` is what the starting model needed, and `learnt` what the live version of the time did.
    `curve` has the running totals.
    """

    trees: int
    start: int
    learnt: int
    start_name: str
    curve: list[Totals]

    @property
    def share(self) -> float:
        """The share of the starting model's corrections that was saved. It may be negative."""
        return 1 - self.learnt / self.start if self.start else 0.0


def saving(project: Project) -> Saving | None:
    """Return what learning has saved, or None with no starting model or no tree learnt from it."""
    stored = Learning.objects.filter(pk=project.pk).values_list("record", flat=True).first()
    if not (record := Record.from_json(stored)).curve:
        return None
    start = start_of(project)
    name = BUILT_IN.get(start) or project.parsers.get(key=start).name
    return Saving(*record.totals, name, list(record.curve))


def scored(project: Project) -> QuerySet[Any]:
    """Return the usable versions, each with `f1`, `tcac` and the number of `held_out` trees."""
    score = project.scores.filter(key=OuterRef("key"))
    return project.parsers.exclude(state=Parser.State.PRUNED).annotate(
        f1=Subquery(score.values("f1")),
        tcac=Subquery(score.values("tcac")),
        held_out=Subquery(score.values("trees")),
    )


def learning_curve(project: Project) -> list[dict[str, Any]]:
    own = project.parsers.filter(key=OuterRef("key"))
    points = project.scores.filter(milestone=True, trees__gte=FEWEST_HELD_OUT).annotate(
        learnt=Subquery(own.values("trees")), refusal=Subquery(own.values("detail"))
    )
    rows = points.order_by("pk").values("learnt", "refusal", "f1", "tcac", "trees")
    latest = {row["learnt"] or 0: dict(row) for row in rows if not row["refusal"]}
    return [latest[learnt] | {"learnt": learnt} for learnt in sorted(latest)]


def multilingual_would_help(project: Project) -> bool:
    """Say whether the project is known not to be in English, and has no multilingual encoder."""
    encoder = Recipe.named(Learning.of(project).scorer).encoder
    return (
        project.language.partition("-")[0].lower() not in ("", "en")
        and encoder in ("", ENGLISH_ENCODER.name)
        and is_allowed(MULTILINGUAL_ENCODER.name)
    )


def compare(project: Project, first: str, second: str) -> Comparison | None:
    ours, theirs = (scoring.stored_efforts(project, key) for key in (first, second))
    if not (shared := sorted(ours.keys() & theirs.keys())):
        return None
    ours, theirs = ({name: efforts[name] for name in shared} for efforts in (ours, theirs))
    more = [ours[name].corrections - theirs[name].corrections for name in shared]
    verdict = "Neither is clearly better."
    if scoring.objection(ours, theirs):
        verdict = "The second is clearly better."
    elif scoring.objection(theirs, ours):
        verdict = "The first is clearly better."
    figures = [rates(list(efforts.values())) for efforts in (ours, theirs)]
    return Comparison(
        len(shared), figures, sum(n < 0 for n in more), sum(n > 0 for n in more), verdict
    )
