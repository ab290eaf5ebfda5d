"""Counting each rule's violations in every sentence of a project.

A census notes each sentence's revision and waivers as it saw them, and a digest of each rule. It is
believed only where these are still the same, and the rest is counted again. So nothing that changes
a tree, a waiver or a rule has to tell it, and of two that are stored at once either may win.
"""

from __future__ import annotations

import hashlib
import io
import json
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import version

import numpy as np

from ippann.jobs.running import Run
from ippann.projects.models import TREE, Project, Sentence
from ippann.rulebook.models import StoredCensus
from ippann.rules import waivers
from ippann.rules.selectors import Compiled, rules_of
from ippann.rules.services import switch_off_slow
from ippann.search.indexing import Corpus, Ids, entry_of
from ippann.search.tallying import tally
from ippann.tag_sets.queries import definitions_of
from parser_core.formats import Entry

_TREES_AT_ONCE = 100
_NONE = np.zeros((2, 0), np.int64)

Report = Callable[[float], None]
"""Is told the share of the work that is done, and may raise an error to stop it."""
_Waived = dict[int, set[tuple[str, str]]]


@dataclass(frozen=True)
class Census:
    """For each rule that has been counted, by its name, `found` has two rows: the ids of the
    sentences that break it, and how often each does. Waived violations are left out."""

    found: dict[str, Ids]
    failures: dict[str, str]

    def count(self, rule: str) -> int | None:
        return int(self.found[rule][1].sum()) if rule in self.found else None


class Taking:
    """A census in the making. At first it has what the stored one knows that is still true."""

    def __init__(self, project: Project) -> None:
        self._project, self._rules = project, rules_of(project, even_off=True)
        self._digests = _digests(project, self._rules)
        self._waived: _Waived = defaultdict(set)
        for pk, *violation in waivers.public(project).values_list("sentence", "rule__name", "key"):
            self._waived[pk].add((violation[0], violation[1]))
        self._stamps = _stamps(Corpus(project), self._waived)
        seen, found, failures = _load(project)
        ids, known = self._stamps[0], self._digests.items()
        self._changed = np.setdiff1d(ids, same := _unchanged(seen, self._stamps), True)
        self._failures = {name: failures[own] for name, own in known if own in failures}
        self._found = {
            name: found[own][:, np.isin(found[own][0], same)] for name, own in known if own in found
        }
        self._new = self._digests.keys() - self._found.keys() - self._failures.keys()

    @property
    def is_done(self) -> bool:
        return not (self._new or (self._found and len(self._changed)))

    def so_far(self) -> Census:
        """Return the counts that are complete."""
        return Census({} if len(self._changed) else self._found, self._failures)

    def catch_up(self, report: Report = lambda share: None) -> None:
        """Count the old rules in the sentences that have changed, and then the new ones in all."""
        ids, changed = self._stamps[0], self._changed
        old_work, new_work = len(self._found) * len(changed), len(self._new) * len(ids)
        whole = old_work + new_work or 1
        if len(changed) and self._found:
            self._count(set(self._found), changed, lambda done: report(done * old_work / whole))
        self._changed = changed[:0]
        if self._new:
            self._count(self._new, ids, lambda done: report((old_work + done * new_work) / whole))
        self._new = set()

    def store(self) -> None:
        """Store the finished census. A sentence that went to the trash meanwhile was not seen."""
        seen = self._stamps[:, np.isin(self._stamps[0], Corpus(self._project).ids)]
        sizes = np.array([pair.shape[1] for pair in self._found.values()], np.int64)
        arrays = io.BytesIO()
        for array in (seen, sizes, np.hstack([_NONE, *self._found.values()])):
            np.save(arrays, array)
        row = StoredCensus(
            project_id=self._project.pk,
            digests=[self._digests[name] for name in self._found],
            failures={self._digests[name]: why for name, why in self._failures.items()},
            arrays=zlib.compress(arrays.getvalue(), 1),
        )
        StoredCensus.objects.bulk_create(
            [row],
            update_conflicts=True,
            unique_fields=["project"],
            update_fields=["digests", "failures", "arrays"],
        )

    def _count(self, names: set[str], ids: Ids, report: Report) -> None:
        """Add the violations of these rules in these sentences. Patterns go by the index. A tree is
        read only for validators, or because the sentence has waivers."""
        rules, names = self._rules, set(names)
        patterns, validators = sorted(names & rules.patterns.keys()), names & {*rules.validators}
        excepted = {pk for pk, own in self._waived.items() if any(r in names for r, _ in own)}
        is_excepted = np.isin(ids, list(excepted))
        indexed, read = ids[~is_excepted], ids if validators else ids[is_excepted]
        parts, share = defaultdict[str, list[Ids]](list), len(read) / (len(ids) or 1)
        share = min(share, 0.9) if patterns else 1
        searched = [rules.patterns[name] for name in patterns]
        batches = tally(self._project, searched, sentences=indexed.tolist())
        for batch in batches if patterns else ():
            for name, hits in zip(patterns, batch.hits, strict=True):
                if hits is not None:
                    pair = np.unique(batch.ids[hits.sentences], return_counts=True)
                    parts[name].append(np.array(pair, np.int64))
                elif name in names:
                    self._give_up(name, names)
            report((1 - share) * batch.searched / batch.total)
        for done, (pk, entry) in enumerate(trees(read.tolist()), 1):
            only = names if pk in excepted else names & validators
            checked, waived = rules.check(entry, waivers.PATIENT, only), self._waived.get(pk, ())
            left = (one.rule for one in checked.violations if (one.rule, one.key) not in waived)
            for name, count in Counter(left).items():
                parts[name].append(np.array([[pk], [count]], np.int64))
            for name in (*checked.slow, *checked.failed):
                self._give_up(name, names, checked.failed.get(name, ""))
            if done % _TREES_AT_ONCE == 0:
                report(1 - share + share * done / len(read))
        for name in names:
            self._found[name] = np.hstack([self._found.get(name, _NONE), *parts[name]])

    def _give_up(self, name: str, names: set[str], failure: str = "") -> None:
        names.discard(name)
        self._found.pop(name, None)
        if failure:
            self._failures[name] = failure
        else:
            switch_off_slow(self._project, self._rules.rules[name], "this project's trees")


def take(project: Project, report: Report = lambda share: None) -> Census:
    """Bring the project's census up to date, however long that takes."""
    if not rules_of(project, even_off=True):
        return Census({}, {})
    if not (taking := Taking(project)).is_done:
        taking.catch_up(report)
        taking.store()
    return taking.so_far()


def check(run: Run) -> None:
    """Take the census as a job."""
    take(run.job.project, lambda share: run.tell(f"{share:.0%} done", share))
    run.tell("")


def trees(ids: Collection[int]) -> Iterator[tuple[int, Entry]]:
    """Yield the trees that everyone may see, of those of these sentences that have one."""
    ids = list(ids)
    for first in range(0, len(ids), _TREES_AT_ONCE):
        some = Sentence.objects.filter(pk__in=ids[first : first + _TREES_AT_ONCE])
        for pk, stored in some.values_list("pk", TREE):
            if entry := entry_of(stored):
                yield pk, entry


def _stamps(corpus: Corpus, waived: _Waived) -> Ids:
    """Return three rows: the sentences' ids in order, their revisions, and digests of waivers."""
    order = np.argsort(corpus.ids)
    stamps = np.array([corpus.ids[order], corpus.revisions[order], np.zeros_like(order)], np.int64)
    for place in np.flatnonzero(np.isin(stamps[0], list(waived))):
        stamps[2, place] = int(_digest(sorted(waived[int(stamps[0, place])]))[:15], 16)
    return stamps


def _unchanged(seen: Ids, stamps: Ids) -> Ids:
    ids, there, here = np.intersect1d(seen[0], stamps[0], True, True)
    return np.asarray(ids[(seen[:, there] == stamps[:, here]).all(axis=0)])


def _load(project: Project) -> tuple[Ids, dict[str, Ids], dict[str, str]]:
    if not (row := StoredCensus.objects.filter(pk=project.pk).first()):
        return np.zeros((3, 0), np.int64), {}, {}
    arrays = io.BytesIO(zlib.decompress(row.arrays))
    seen, sizes, pairs = (np.load(arrays) for _ in range(3))
    parts = np.split(pairs, sizes.cumsum()[:-1], axis=1)
    return seen, dict(zip(row.digests, parts, strict=False)), row.failures


def _digests(project: Project, rules: Compiled) -> dict[str, str]:
    """Give each rule a digest of all that its count depends on. A validator may be upgraded unseen,
    so it counts again whenever its rule is saved or switched."""
    shared = _digest(_release(), definitions_of(project), rules.heads)
    own = project.rules.filter(name__in=rules.validators) if rules.validators else ()
    saves = {row.name: row.version for row in own}
    return {
        name: _digest(shared, name, rule.pattern, saves.get(name))
        for name, rule in rules.rules.items()
    }


@lru_cache
def _release() -> str:
    return version("ippann")


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]
