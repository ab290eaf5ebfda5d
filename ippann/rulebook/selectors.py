"""How often a project's trees break its rules, and where."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ippann.jobs.models import UNFINISHED
from ippann.jobs.queue import enqueue
from ippann.projects.models import Project, Sentence
from ippann.rulebook import census
from ippann.rulebook.census import Census, Taking
from ippann.rules import waivers
from ippann.rules.models import Rule, Waiver
from ippann.rules.selectors import rules_of
from ippann.search.indexing import Corpus, entry_of
from ippann.search.selectors import sentences_in
from parser_core.formats import Entry
from parser_core.rules import Violation

SECONDS_FOR_A_PAGE = 1.0
_READ_AT_ONCE = 8


class Counted(NamedTuple):
    """A rule with its count of violations. That is None while it is being counted, or if there is
    a `trouble` with the rule."""

    rule: Rule
    violations: int | None
    trouble: str


class Found(NamedTuple):
    """A violation in the tree that everyone sees."""

    sentence: Sentence
    entry: Entry
    violation: Violation


class _OutOfTimeError(Exception):
    pass


def violation_counts(project: Project) -> dict[str, int]:
    """Count the violations of each rule that is on, however long that takes."""
    taken = census.take(project)
    counts = ((name, taken.count(name)) for name in rules_of(project).rules)
    return {name: count for name, count in counts if count is not None}


def census_within(project: Project, seconds: float = SECONDS_FOR_A_PAGE) -> Census:
    """Return the counts that can be had in so many seconds, and leave the rest to a job."""
    if not rules_of(project, even_off=True):
        return Census({}, {})
    taking, until = Taking(project), time.monotonic() + seconds
    is_at_work = project.jobs.filter(kind="rules", state="running").exists
    if taking.is_done or (seconds <= SECONDS_FOR_A_PAGE and is_at_work()):
        return taking.so_far()

    def report(share: float) -> None:
        if share < 1 and time.monotonic() > until:
            raise _OutOfTimeError

    try:
        taking.catch_up(report)
    except _OutOfTimeError:
        if not project.jobs.filter(kind="rules", state__in=UNFINISHED).exists():
            enqueue(project.pk, "rules")
    else:
        taking.store()
    return taking.so_far()


def counted(project: Project, taken: Census) -> list[Counted]:
    troubles = rules_of(project, even_off=True).broken | taken.failures
    rows = list(project.rules.select_related("author"))
    return [
        Counted(row, taken.count(row.name), row.too_slow or troubles.get(row.name, ""))
        for row in rows
    ]


def violations(
    project: Project, taken: Census, names: Collection[str], start: int | None = None
) -> Iterator[Found]:
    """Yield the open violations of these rules in the order of the documents, from the sentence
    `start` to the end, and then from the beginning."""
    ids = Corpus(project).ids
    ids = np.roll(ids, -next(iter(np.flatnonzero(ids == start)), 0))
    broken = [taken.found[name][0] for name in names if name in taken.found]
    ids = ids[np.isin(ids, np.hstack([ids[:0], *broken]))]
    for first in range(0, len(ids), _READ_AT_ONCE):
        for sentence in sentences_in(ids[first : first + _READ_AT_ONCE].tolist()):
            yield from open_in(project, sentence, names)


def open_in(project: Project, sentence: Sentence, names: Collection[str]) -> Iterator[Found]:
    """Yield the violations of these rules in one sentence, but for those that are waived."""
    if not (entry := entry_of(sentence.tree)):
        return
    waived = set(sentence.waivers.filter(waivers.PUBLIC).values_list("rule__name", "key"))
    for one in rules_of(project, even_off=True).check(entry, waivers.PATIENT, names).violations:
        if (one.rule, one.key) not in waived:
            yield Found(sentence, entry, one)


def holding(project: Project, some: Collection[Waiver]) -> dict[Waiver, Entry]:
    """Keep the waivers whose violation is in the tree that everyone sees, each with that tree."""
    rules = rules_of(project, even_off=True)
    held, own = dict[Waiver, Entry](), dict[int, list[Waiver]]()
    for waiver in some:
        own.setdefault(waiver.sentence_id, []).append(waiver)
    for pk, entry in census.trees(own):
        checked = rules.check(entry, waivers.PATIENT, {waiver.rule.name for waiver in own[pk]})
        keys = {(one.rule, one.key) for one in checked.violations}
        held |= {waiver: entry for waiver in own[pk] if (waiver.rule.name, waiver.key) in keys}
    return held
