"""Questions about a project's versions."""

from __future__ import annotations

from typing import Any, NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery

from ippann.learning import scoring
from ippann.learning.models import Learning
from ippann.learning.versions import is_allowed
from ippann.projects.models import Parser, Project
from parser_core.evaluation import rates
from parser_core.scorers import ENGLISH_ENCODER, MULTILINGUAL_ENCODER, Recipe

FEWEST_HELD_OUT = 10


class Comparison(NamedTuple):
    """Over the held-out trees that both were scored on. `better` and `worse` are the first's."""

    trees: int
    figures: list[dict[str, float]]
    better: int
    worse: int
    verdict: str


def scored(project: Project) -> QuerySet[Any]:
    """Those that can still be used, each with `f1`, `tcac` and the `held_out` trees behind them."""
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
    """Whether its language is known not to be English, and it has no encoder that knows it."""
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
