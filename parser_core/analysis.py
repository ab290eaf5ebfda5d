"""Everything that can be asked about one sentence."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from parser_core.chart.expectations import Expectations, log_total, next_constituents
from parser_core.chart.filled import Chart
from parser_core.chart.forest import Forest, Goal, follow_prefix
from parser_core.chart.kbest import k_best, viterbi
from parser_core.chart.masks import Mask
from parser_core.constraints import Constraint, Pin, check_constraints, is_settled
from parser_core.errors import InputError, SentenceTooLongError
from parser_core.grammar.pcfg import Grammar
from parser_core.trees import (
    Constituent,
    Tree,
    check_prefix,
    check_span,
    check_tokens,
    next_start,
    subtree_at,
)

MAX_TOKENS = 500
MAX_SPAN_SCORE = 100.0

TAG_BEAM = math.log(1e4)
"""Pruning drops a word's tags that are this much less likely than its likeliest."""

Prefix = Iterable[Constituent]
Pins = Iterable[Constraint]


class ScoredTree(NamedTuple):
    """`probability` is the tree's share among all the trees that meet the constraints."""

    tree: Tree
    probability: float


class Alternative(NamedTuple):
    constituent: Constituent
    probability: float


class Analysis:
    """A sentence under a model; `Model.analyse` makes one.

    Every question takes a `prefix`, with which the tree's reading order must begin, and `pins`.
    Charts are filled on first use and serve any prefix; other pins need another pass.
    """

    def __init__(
        self,
        grammar: Grammar,
        tokens: Sequence[str],
        span_scores: Mapping[Constituent, float],
        prune: bool,
    ) -> None:
        check_length(len(tokens))
        check_tokens(tokens)
        for node, score in span_scores.items():
            check_span(node, node.span, node.is_tag, len(tokens))
            if not abs(score) <= MAX_SPAN_SCORE:
                raise InputError(f"The score of {node} must be within ±{MAX_SPAN_SCORE:g}.")
        self.tokens = tuple(tokens)
        self._grammar, self._span_scores = grammar, dict(span_scores)
        self._tag_beam = TAG_BEAM if prune else math.inf
        self._emissions = grammar.lexicon.log_emissions(tokens)
        self._charts: dict[bool, tuple[tuple[Constraint, ...], Chart]] = {}

    def best(self, prefix: Prefix = (), pins: Pins = ()) -> Tree:
        """The tree with the highest score."""
        prefix = tuple(prefix)
        return Tree(self.tokens, prefix + viterbi(*self._question(prefix, pins, best=True)))

    def k_best(self, k: int, prefix: Prefix = (), pins: Pins = ()) -> list[ScoredTree]:
        """The `k` best trees, or as many as there are, best first."""
        prefix, pins = tuple(prefix), tuple(pins)
        sums, goals = self._question(prefix, pins, best=False)
        total = sum(log_total(sums, goal) for goal in goals)
        return [
            ScoredTree(Tree(self.tokens, prefix + nodes), min(math.exp(score - total), 1.0))
            for nodes, score in islice(k_best(*self._question(prefix, pins, best=True)), max(k, 0))
        ]

    def best_subtree(
        self, start: int, end: int, label: str | None = None, prefix: Prefix = (), pins: Pins = ()
    ) -> tuple[Constituent, ...]:
        """The phrase on a span and all under it, from the best tree that has such a phrase."""
        pin = Pin(start, end, label)
        nodes = self.best(prefix, (*pins, pin)).constituents
        return subtree_at(nodes, next(at for at, node in enumerate(nodes) if pin.matches(node)))

    def alternatives(
        self, prefix: Prefix = (), pins: Pins = (), limit: int | None = None
    ) -> list[Alternative]:
        """What could come next in reading order, likeliest first; nothing if the tree is whole."""
        forest, goals = self._question(tuple(prefix), pins, best=False)
        if not goals:
            return []
        ranked = next_constituents(forest, goals[0], limit)
        return [Alternative(node, min(probability, 1.0)) for node, probability in ranked]

    def posteriors(
        self, constituents: Iterable[Constituent], prefix: Prefix = (), pins: Pins = ()
    ) -> list[float]:
        """For each constituent, the probability that the tree has it."""
        prefix, nodes = tuple(prefix), tuple(constituents)
        for node in nodes:
            check_span(node, node.span, node.is_tag, len(self.tokens))
        expectations = Expectations(*self._question(prefix, pins, best=False))
        validated = set(prefix)
        return [1.0 if node in validated else expectations.posterior(node) for node in nodes]

    def entropy(self, prefix: Prefix = (), pins: Pins = ()) -> float:
        """Of the distribution over trees, in bits."""
        question = self._question(tuple(prefix), pins, best=False)
        return Expectations(*question).entropy() / math.log(2)

    def score(self, tree: Tree) -> float:
        """The log-probability of the tree with its words, plus its span scores."""
        nodes = tree.constituents
        check_prefix(nodes, len(self.tokens))
        if tree.tokens != self.tokens or next_start(nodes) != len(self.tokens):
            raise InputError("That is not a whole tree over this sentence.")
        _, score = follow_prefix(self._grammar, nodes, self._emissions)
        return score + sum(self._span_scores.get(node, 0.0) for node in set(nodes))

    def _question(
        self, prefix: tuple[Constituent, ...], pins: Pins, best: bool
    ) -> tuple[Forest, list[Goal]]:
        pins = tuple(dict.fromkeys(pins))
        check_constraints(prefix, pins, len(self.tokens))
        live = tuple(pin for pin in pins if not is_settled(pin, prefix))
        cached = self._charts.get(best)
        if cached is None or cached[0] != live:
            self._charts.pop(best, None)  # a long sentence's chart is too big to hold twice
            del cached
            mask = Mask(self._grammar, self._emissions, live, self._span_scores, self._tag_beam)
            self._charts[best] = cached = live, Chart(mask, best)
        return Forest(cached[1]), follow_prefix(self._grammar, prefix, self._emissions)[0]


def check_length(tokens: int) -> None:
    if tokens > MAX_TOKENS:
        raise SentenceTooLongError(
            f"This sentence has {tokens:,} tokens, and the limit is {MAX_TOKENS}. "
            "Split it into shorter sentences."
        )
