"""What a rule would find, shown while it is being written, and what its fix would do."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from ippann.projects.models import Project
from ippann.rulebook import census
from ippann.rules import waivers
from ippann.rules.selectors import compiled
from ippann.search.hits import Hit, hit_at
from ippann.search.indexing import Corpus, entry_of
from ippann.search.scanning import warnings_about
from ippann.search.selectors import sentences_in
from ippann.search.tallying import tally
from ippann.web.figures import marked_figure
from parser_core import InputError
from parser_core.formats import Entry, Node, descendants, one_line
from parser_core.rules import Rule, RuleSet, Violation
from parser_core.search import Pattern

SHOWN = 8
_SECONDS = 1.5
_TOO_SLOW = "This takes too long, and would be switched off. Make the pattern simpler."


class Mending(NamedTuple):
    """The drawings of the part of a tree that a fix changes, or its `refusal`."""

    drawings: Sequence[str] = ()
    refusal: str = ""


class Preview(NamedTuple):
    """A rule's first hits. The counts are of the `searched` sentences, out of the `total`."""

    hits: list[tuple[Hit, Mending]]
    violations: int
    sentences: int
    searched: int
    total: int
    warnings: list[str]


class _Scan(NamedTuple):
    """The number of violations in each sentence that has any."""

    found: dict[int, int]
    searched: int


def preview(project: Project, rule: Rule) -> Preview:
    """Try a rule for a moment on the trees that everyone sees. Waivers play no part."""
    rules, ids = compiled(project, [rule]), Corpus(project).ids.tolist()
    pattern, until = rules.patterns.get(rule.name), time.monotonic() + _SECONDS
    found, searched = _by_index(project, pattern, until) if pattern else _by_tree(rules, ids, until)
    hits = []
    for sentence in sentences_in([*islice((pk for pk in ids if pk in found), SHOWN)]):
        if (entry := entry_of(sentence.tree)) and (own := _violations(rules, entry)):
            nodes = [*dict.fromkeys(one.node for one in own)]
            hit = hit_at(sentence, entry, nodes, dict.fromkeys(nodes, ""))
            hits.append((hit, mending(rules, entry, own[0])))
    seen = (hit.entry for hit, _ in hits if hit.entry)
    warnings = warnings_about(project, pattern, seen) if pattern else []
    return Preview(hits, sum(found.values()), len(found), searched, len(ids), warnings)


def mending(rules: RuleSet, entry: Entry, violation: Violation) -> Mending:
    if not violation.can_fix:
        return Mending()
    try:
        fixed = rules.fixed(entry, violation)
    except InputError as error:
        return Mending(refusal=str(error))
    if not (entry.discontinuous or fixed.discontinuous):
        entry, fixed = map(Entry, _around_change(entry.root, fixed.root))
    marked = {violation.node: ""} if violation.node in descendants(entry.root) else {}
    return Mending([marked_figure(entry, marked), marked_figure(fixed, {})])


def _around_change(old: Node, new: Node) -> tuple[Node, Node]:
    """Go down two trees for as long as all that differs is inside one pair of like phrases."""
    while len(old.children) == len(new.children):
        pairs = zip(old.children, new.children, strict=True)
        match [(a, b) for a, b in pairs if one_line(a) != one_line(b)]:
            case [(a, b)] if a.children and (a.label, a.suffix) == (b.label, b.suffix):
                old, new = a, b
            case _:
                break
    return old, new


def _by_index(project: Project, pattern: Pattern, until: float) -> _Scan:
    found: list[int] = []
    searched = 0
    for batch in tally(project, [pattern], seconds=2 * _SECONDS):
        if (hits := batch.hits[0]) is None:
            raise InputError(_TOO_SLOW)
        found += batch.ids[hits.sentences].tolist()
        searched = batch.searched
        if time.monotonic() > until:
            break
    return _Scan(Counter(found), searched)


def _by_tree(rules: RuleSet, ids: list[int], until: float) -> _Scan:
    found = {}
    for pk, entry in census.trees(ids):
        if count := len(_violations(rules, entry)):
            found[pk] = count
        if time.monotonic() > until:
            return _Scan(found, ids.index(pk) + 1)
    return _Scan(found, len(ids))


def _violations(rules: RuleSet, entry: Entry) -> Sequence[Violation]:
    checked = rules.check(entry, waivers.PATIENT)
    if checked.slow or checked.failed:
        raise InputError(next(iter(checked.failed.values()), _TOO_SLOW))
    return checked.violations
