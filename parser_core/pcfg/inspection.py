"""Checking a written grammar for faults, and sampling sentences from it."""

from __future__ import annotations

import math
from itertools import accumulate
from random import Random
from typing import NamedTuple

from parser_core.pcfg.branching import CRITICAL, Branching
from parser_core.pcfg.written import PCFG, Word, productive, reachable, useful

TOLERANCE = 1e-6
LONGEST_SAMPLE = 500
MOST_FAILURES = 200


class Inspection(NamedTuple):
    """A grammar's size, faults and branching statistics, as `inspect` finds them.

    The figures from `spectral_radius` on ignore the symbols that the start cannot lead to.

    >>> from parser_core.grammars import Production
    >>> rules = Production("S", ("S", "S"), 0.25), Production("S", (Word("ha"),), 0.75)
    >>> found = inspect(PCFG("S", rules))
    >>> found.consistent, found.expected_length
    (True, 1.5)
    """

    start: str
    rules: int
    nonterminals: int
    words: int
    undefined: list[str]  # these have no rules
    unproductive: list[str]  # these give no sentence
    unreachable: list[str]  # these do, but are in no tree
    wrong_sums: dict[str, float]
    spectral_radius: float
    consistent: bool
    expected_length: float | None  # None where it is infinite
    total_probability: float | None  # of all sentences


def inspect(grammar: PCFG) -> Inspection:
    alive, used = productive(grammar), useful(grammar)
    in_trees = {rule.lhs for rule in used.rules}
    sums = {
        label: math.fsum(rule.probability for rule in rules)
        for label, rules in grammar.by_label.items()
        if rules
    }
    reached = reachable(grammar)
    process = Branching(reached)
    consistent = process.radius < CRITICAL
    total = (process if used == reached else Branching(used)).mass.item(0)
    return Inspection(
        start=grammar.start,
        rules=len(grammar.rules),
        nonterminals=len(grammar.symbols),
        words=len(grammar.words),
        undefined=sorted(set(grammar.symbols) - set(sums)),
        unproductive=sorted(set(grammar.symbols) - alive),
        unreachable=sorted(alive - in_trees),
        wrong_sums={label: one for label, one in sums.items() if abs(one - 1) > TOLERANCE},
        spectral_radius=process.radius,
        consistent=consistent,
        expected_length=float(process.usage() @ process.words) if consistent else None,
        total_probability=total if total < math.inf else None,
    )


def sample(grammar: PCFG, count: int, seed: int = 0) -> list[list[str]]:
    """Draw sentences at random, with each label's rules scaled to sum to one.

    A derivation that gets stuck or passes 500 words is drawn again. After 200 such failures in a
    row, fewer sentences are returned than were asked for.
    """
    random, rules = Random(seed), grammar.by_label
    weights = {label: [*accumulate(rule.probability for rule in rules[label])] for label in rules}
    alive = productive(grammar)

    def derive() -> list[str] | None:
        words: list[str] = []
        pending: list[str | Word] = [grammar.start]
        for _ in range(100 * LONGEST_SAMPLE):
            if isinstance(item := pending.pop(), Word):
                words.append(item.text)
            elif item not in alive or len(words) + len(pending) >= LONGEST_SAMPLE:
                break
            else:
                pending += reversed(random.choices(rules[item], cum_weights=weights[item])[0].rhs)
            if not pending:
                return words
        return None

    found: list[list[str]] = []
    while len(found) < count:
        if not (words := next(filter(None, (derive() for _ in range(MOST_FAILURES))), None)):
            break
        found.append(words)
    return found
