"""What an annotation cost, from its log.

Only edits that stand in the confirmed tree's history count; those that were undone are listed
apart. A *correction* changed the skeleton. *Whole-tree edits* are all that changed the skeleton or
its decoration, comments aside. The first proposal cannot be compared with the confirmed tree if the
tokens were cut anew, so such a sentence adds to everything but TCER and TCAC.
"""

from __future__ import annotations

from datetime import timedelta
from itertools import pairwise, takewhile
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import QuerySet

from ippann.annotation.models import TAKEN_OVER, Action, Annotation, Effort, Mistake
from ippann.projects.models import Kind, Origin, Parser
from ippann.web.prepared import Prepared
from parser_core.editing import Nodes, nodes_from_json
from parser_core.evaluation import edit_distance, first_difference

if TYPE_CHECKING:
    from ippann.jobs.running import Run

IDLE = timedelta(minutes=3)
"""A longer gap between two actions is left out of the active time."""

_NOT_DECORATION = ("validate", "lock", "prediction", "tokens", "continuous")


def record(annotation: Annotation) -> None:
    """Of the log up to its latest confirmation. Looking over a finished tree is not counted."""
    sentence, log = annotation.sentence, _log(annotation.pk)
    log = list(takewhile(lambda action: action.kind not in TAKEN_OVER, log))
    if not (confirmations := [action for action in log if action.kind == "confirm"]):
        return
    log, first = log[: confirmations[-1].version + 1], log[0]
    known = "confirmed" if sentence.document.kind == Kind.GOLD else "parser"
    origin = "cut" if sentence.cut_from else first.arguments.get("origin", known)
    if origin == "confirmed":
        return
    standing = [log[log[-1].head]]
    while standing[0].previous is not None:
        standing.insert(0, log[standing[0].previous])
    trees = [_nodes(action) for action in standing]
    comparable = origin != "cut" and len(_tokens(first)) == len(_tokens(standing[-1]))

    mistakes, decorations, whole_edits = [], 0, 0
    for (earlier, action), (before, after) in zip(pairwise(standing), pairwise(trees), strict=True):
        at = first_difference(before, after)
        if action.kind in _NOT_DECORATION or action.arguments.get("words"):
            continue
        whole_edits += at is not None or _decoration(earlier) != _decoration(action)
        if at is None:
            decorations += action.kind != "afresh"
        elif comparable:
            mistakes.append((before[at].label, after[at].label))
    gaps = (later.created_at - earlier.created_at for earlier, later in pairwise(log))
    model = "draft" if origin == "draft" else first.arguments.get("model", "unknown")
    updated = _bases.first(sentence.project_id, model)
    figures = {
        "project": sentence.project,
        "sentence": sentence,
        "user": annotation.user,
        "model": model,
        "base": updated[0] if updated else model,
        "day": confirmations[0].created_at.date(),
        "tokens": len(_tokens(standing[-1])),
        "constituents": len(trees[-1]) * comparable,
        "edits": edit_distance(trees[0], trees[-1]) * comparable,
        "corrections": len(mistakes),
        "undone": sum(action.state is not None for action in log) - len(standing),
        "decorations": decorations,
        "whole_edits": whole_edits,
        "seconds": sum(gap.total_seconds() for gap in gaps if gap <= IDLE),
    }
    with transaction.atomic(savepoint=False):
        effort = Effort(annotation=annotation, **figures)
        Effort.objects.bulk_create(
            [effort], update_conflicts=True, unique_fields=["annotation"], update_fields=[*figures]
        )
        effort = effort if effort.pk else Effort.objects.get(annotation=annotation)  # old SQLite
        effort.mistakes.all().delete()
        Mistake.objects.bulk_create(
            Mistake(effort=effort, project=sentence.project, wrong=wrong[:100], right=right[:100])
            for wrong, right in mistakes
            if not sentence.is_blind  # the dashboard would give its labels away
        )


@Prepared
def _log(annotation: int) -> QuerySet[Action]:
    return Action.objects.filter(annotation=annotation).order_by("version")


@Prepared
def _bases(project: int, key: str) -> QuerySet[Parser, tuple[str]]:
    return Parser.objects.filter(project=project, key=key, origin=Origin.ONLINE).values_list("base")


def catch_up(run: Run) -> None:
    """For annotations that were confirmed before effort was kept."""
    uncounted = Annotation.objects.filter(
        sentence__project=run.job.project_id, actions__kind="confirm", effort=None
    )
    ids = list(uncounted.values_list("pk", flat=True).distinct())
    for done, pk in enumerate(ids):
        run.tell(f"{done:,} of {len(ids):,} annotations", done / len(ids))
        record(Annotation.objects.select_related("sentence__project").get(pk=pk))
    run.tell("")


def _nodes(action: Action) -> Nodes:
    return nodes_from_json((action.state or {})["nodes"])


def _decoration(action: Action) -> object:
    """As a file would have it, without comments, and without who chose what."""
    decoration = (action.state or {})["decoration"]
    return [(*mark[:2], mark[3]) for mark in decoration["marks"]], [
        one[:3] for one in decoration["empties"]
    ]


def _tokens(action: Action) -> list[str]:
    return list((action.state or {})["tokens"])
