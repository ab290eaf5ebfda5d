"""Checking many trees against many rules, with an index to find the few trees that need a look."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from parser_core.formats import Entry
from parser_core.rules.rule import Violation
from parser_core.rules.rule_set import RuleSet
from parser_core.search import (
    SECONDS_A_TREE,
    Deadline,
    Index,
    Layout,
    Sieve,
    TooSlowError,
    UnseenTerms,
    index_bytes,
)

_BLOCK = 2000
_FEW = 20
"""Fewer trees than this are not worth an index."""
_SECONDS_A_BLOCK = 60
_TOO_SLOW = "The rule “{}” ran too long, and was stopped. Make its pattern simpler."


class Scan:
    """One pass of some rules over trees.

    `failed` says why a rule has not seen every tree, and `unseen` has each pattern's labels and
    words that no tree so far has had.
    """

    def __init__(self, rules: RuleSet) -> None:
        self._rules, self.trees, patterns = rules, 0, rules.patterns
        self._sieves = {name: Sieve(pattern) for name, pattern in patterns.items()}
        self.unseen = {name: UnseenTerms(pattern) for name, pattern in patterns.items()}
        self.failed: dict[str, str] = {}

    def violations(self, entries: Iterable[Entry]) -> Iterator[tuple[Entry, Violation]]:
        entries = iter(entries)
        while block := list(islice(entries, _BLOCK)):
            self.trees += len(block)
            suspected = self._suspected(block)
            for row, entry in enumerate(block):
                if names := {*suspected[row], *self._rules.validators} - self.failed.keys():
                    yield from ((entry, one) for one in self._in_tree(entry, names))

    def _suspected(self, block: list[Entry]) -> dict[int, set[str]]:
        """For each tree, name the patterns that may match it."""
        found: dict[int, set[str]] = defaultdict(set)
        trees = [Layout(entry) for entry in block] if len(block) < _FEW else []
        index = None if trees else Index.from_bytes(index_bytes(((), one) for one in block))
        for name in self._sieves.keys() - self.failed.keys():
            deadline, rows = Deadline(_SECONDS_A_BLOCK), np.ones(len(block), bool)
            try:
                for tree in trees:
                    self.unseen[name].look_in(tree, deadline)
                if index:
                    self.unseen[name].look_in_index(index, rows, deadline)
                    rows = self._sieves[name].passing(index, deadline)
            except TooSlowError:
                self.failed[name] = _TOO_SLOW.format(name)
            for row in np.flatnonzero(rows).tolist():
                found[row].add(name)
        return found

    def _in_tree(self, entry: Entry, names: set[str]) -> tuple[Violation, ...]:
        checked = self._rules.check(entry, SECONDS_A_TREE, names)
        self.failed |= checked.failed | {name: _TOO_SLOW.format(name) for name in checked.slow}
        return checked.violations
