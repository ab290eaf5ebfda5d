"""The expected counts of whole rules, over all the trees that complete a prefix.

The inside scores say how likely each decision is, so the outside pass is a flow of probability from
the root down. The back-off gives every rule some probability, and counting them all would fill a
grammar with noise. So an option that would get less than `floor` leaves its share to the others.
At a floor of 0 the counts are exact.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from parser_core.chart.expectations import distribution
from parser_core.chart.forest import Children, Forest, Goal, Unaries
from parser_core.pcfg import ROOT, Child, Counts, Floats, Lineage, Rule
from parser_core.trees import Constituent, chains_by_span

_Sisters = tuple[Child, ...]


class Flow:
    def __init__(self, forest: Forest, tokens: Sequence[str], vertical: int, floor: float) -> None:
        self._forest, self._tokens, self._vertical, self._floor = forest, tokens, vertical, floor
        self._counts = Counts()
        # By width: how likely it is that there is a phrase with this lineage, still to be expanded.
        self._phrases: list[dict[tuple[Unaries, Lineage], float]] = [
            defaultdict(float) for _ in range(len(tokens) + 1)
        ]

    def counts(self, prefix: Sequence[Constituent], goals: Sequence[Goal]) -> Counts:
        unfinished = self._count_prefix(prefix)
        for goal, (lineage, sisters) in zip(goals, reversed(unfinished), strict=True):
            if isinstance(goal, Unaries):
                self._expand_phrase(goal, lineage, 1.0)
            else:
                self._expand_children(goal, lineage, sisters, 1.0)
        for phrases in reversed(self._phrases):
            for (phrase, lineage), mass in phrases.items():
                self._expand_phrase(phrase, lineage, mass)
        return self._counts

    def _count_prefix(self, prefix: Sequence[Constituent]) -> list[tuple[Lineage, _Sisters]]:
        """Count the prefix's own rules, and return its unfinished nodes from the top down."""
        unfinished: list[tuple[Lineage, _Sisters, int]] = [((ROOT,), (), len(self._tokens))]
        for node in prefix:
            lineage, sisters, end = unfinished.pop()
            sisters += ((node.label, node.is_tag),)
            if node.end < end:
                unfinished.append((lineage, sisters, end))
            else:
                self._counts.rules[Rule(lineage, sisters)] += 1
            if node.is_tag:
                self._counts.words[self._tokens[node.start], node.label, lineage[0]] += 1
            else:
                unfinished.append((self._below(lineage, node.label), (), node.end))
        for span, chain in chains_by_span(prefix).items():
            if prefix[-1].is_tag or span != prefix[-1].span:
                self._counts.chains[chain] += 1
        return [(lineage, sisters) for lineage, sisters, _ in unfinished]

    def _expand_phrase(self, goal: Unaries, top: Lineage, mass: float) -> None:
        chains = self._forest.chains(goal)
        fitting = np.array([bool(goal.above) or chain[0] == top[0] for chain, _, _ in chains])
        for choice, share in self._kept(distribution(self._forest, goal) * fitting, mass):
            (chain, bottom, _), lineage = chains[choice], top
            self._counts.chains[chain] += share
            for label in chain[max(len(goal.above), 1) :]:
                self._counts.rules[Rule(lineage, ((label, False),))] += share
                lineage = self._below(lineage, label)
            body = Children(self._forest.grammar.start(bottom), goal.start, goal.end)
            self._expand_children(body, lineage, (), share)

    def _expand_children(
        self, first: Children, lineage: Lineage, before: _Sisters, total: float
    ) -> None:
        pending: list[tuple[tuple[Goal, ...], _Sisters, float]] = [((first,), before, total)]
        while pending:
            goals, sisters, mass = pending.pop()
            if not goals:
                self._counts.rules[Rule(lineage, sisters)] += mass
                continue
            goal, shares = goals[0], distribution(self._forest, goals[0])
            if isinstance(goal, Unaries):  # pins can put labels that the grammar lacks under one id
                tops = [chain[0] for chain, _, _ in self._forest.chains(goal)]
                labels = sorted(set(tops))
                by_label = np.bincount([labels.index(top) for top in tops], shares).astype(float)
                for choice, share in self._kept(by_label, mass):
                    below = self._below(lineage, labels[choice])
                    self._phrases[goal.end - goal.start][goal, below] += share
                    pending.append((goals[1:], (*sisters, (labels[choice], False)), share))
                continue
            for choice, share in self._kept(shares, mass):
                tags, rest = self._forest.decide(goal).outcome(choice)
                for tag in tags:
                    self._counts.words[self._tokens[tag.start], tag.label, lineage[0]] += share
                pending.append((rest, (*sisters, *((tag.label, True) for tag in tags)), share))

    def _kept(self, shares: Floats, mass: float) -> Iterator[tuple[int, float]]:
        least = min(self._floor / mass * shares.sum(), shares.max())
        kept = np.flatnonzero((shares >= least) & (shares * mass > 1e-200))
        return zip(kept.tolist(), (mass * shares[kept] / shares[kept].sum()).tolist(), strict=True)

    def _below(self, lineage: Lineage, label: str) -> Lineage:
        return (label, *lineage)[: self._vertical]
