"""Scoring versions on the held-out trees. A tree is scored once for each version."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any
from zlib import crc32

from ippann.jobs.queue import enqueue
from ippann.jobs.running import Run
from ippann.learning import treebank
from ippann.learning.models import Score
from ippann.parsers.model_cache import is_stored, model_named
from ippann.projects.models import Project
from parser_core import Model, Tree
from parser_core.evaluation import Effort, clearly_worse, rates, simulate
from parser_core.training import LONGEST

SAMPLE = 20
"""An online update of many trees is checked on this many held-out ones before it goes live."""

Tests = Mapping[str, Tree]
Efforts = dict[str, Effort]


def held_out_trees(project: Project, sample: bool = False) -> Tests:
    ids = treebank.held_out(project).values_list("pk", flat=True)
    found = treebank.trees(ids[: 2 * SAMPLE] if sample else ids)
    tests = [(f"{pk}:{stamp}{_mark_of_guides(tree)}", tree) for pk, stamp, tree in found]
    longest = 40 if sample else LONGEST
    tests = [test for test in tests if len(test[1].tokens) <= longest]
    return dict(tests[:SAMPLE] if sample else tests)


def _mark_of_guides(tree: Tree) -> str:
    """Scores are cached by the test trees and their guides, because guides change the result."""
    return f":{crc32(ascii(tree.guides).encode())}" if tree.guides else ""


def measure(model: Model, tests: Tests) -> Efforts:
    return {
        name: simulate(model.analyse(tree.tokens, guides=tree.guides), tree)
        for name, tree in tests.items()
    }


def efforts_of(project: Project, key: str, tests: Tests, model: Model | None = None) -> Efforts:
    """Return a version's efforts on these trees, measuring and storing any that are missing."""
    known = stored_efforts(project, key)
    if missing := {name: tree for name, tree in tests.items() if name not in known}:
        newer = {name.partition(":")[0] for name in missing}
        known = {name: one for name, one in known.items() if name.partition(":")[0] not in newer}
        known |= measure(model or model_named(key), missing)
        record(project, key, known)
    return {name: known[name] for name in tests}


def stored_efforts(project: Project, key: str) -> Efforts:
    stored = project.scores.filter(key=key).values_list("efforts", flat=True).first() or {}
    return {name: Effort(*counts) for name, counts in stored.items()}


def record(project: Project, key: str, efforts: Efforts, **more: Any) -> None:
    if efforts:
        figures = rates(list(efforts.values()))
        fields = {"efforts": efforts, "trees": len(efforts), **more}
        fields |= {"f1": figures["f1"], "tcac": figures["tcac"]}
        Score.objects.update_or_create(project=project, key=key, defaults=fields)


def objection(ours: Efforts, theirs: Efforts) -> str:
    """Return the reason why our version should not go live in place of theirs, if any."""
    pairs = [(ours[name].corrections, theirs[name].corrections) for name in ours]
    if not clearly_worse(pairs):
        return ""
    more, fewer = map(sum, zip(*pairs, strict=True))
    return f"It needs {more:,} corrections on {len(pairs)} held-out trees, against {fewer:,}."


def request(project: Project, keys: Iterable[str]) -> None:
    for key in keys:
        Score.objects.update_or_create(project=project, key=key, defaults={"milestone": True})
    enqueue(project.pk, "score")


def score(run: Run) -> None:
    """Bring the live version and the stored points of the learning curve up to date."""
    project = run.job.project
    tests = held_out_trees(project)
    points = project.scores.filter(milestone=True).values_list("key", flat=True)
    keys = [key for key in dict.fromkeys([project.model, *points]) if key and is_stored(key)]
    for done, key in enumerate(keys):
        run.tell(f"Version {done + 1} of {len(keys)}", done / len(keys))
        if is_stored(key):
            record(project, key, efforts_of(project, key, tests), milestone=True)
    run.tell(f"Scored on {len(tests)} held-out trees.")
