"""The analysis of one sentence: its best trees, posteriors and entropy, under any constraints."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, starmap
from typing import NamedTuple

import numpy as np

from parser_core.chart.calibration import Calibration
from parser_core.chart.expectations import Expectations, log_total, next_constituents
from parser_core.chart.filled import Chart
from parser_core.chart.flow import Flow
from parser_core.chart.forest import Forest, Goal, follow_prefix
from parser_core.chart.kbest import k_best, viterbi
from parser_core.chart.learnt import LearntScores
from parser_core.chart.masks import Mask
from parser_core.pcfg import ChartGrammar, Counts, Floats
from parser_core.trees import (
    Constituent,
    Constraint,
    InputError,
    Lock,
    Pin,
    SentenceTooLongError,
    Tree,
    chains_by_span,
    check_constraints,
    check_prefix,
    check_span,
    is_settled,
    next_start,
    pin_of,
    subtree_at,
)

MAX_TOKENS = 500
MAX_SPAN_SCORE = 100.0

TAG_BEAM = math.log(1e4)
"""Pruning drops a word's tags that are this much less likely than its likeliest."""

SPAN_FLOOR = -8.0
"""Pruning drops a phrase to which the scorers give this score or less."""

CONFIDENCE_FLOOR = 1e-10
"""Confidences leave out the trees that need a phrase less likely than this."""

Prefix = Iterable[Constituent]
Pins = Iterable[Constraint]


class ScoredTree(NamedTuple):
    """A tree, with its share of the probability of all the trees that meet the constraints.

    >>> from parser_core import load_model
    >>> first, second = load_model("english").analyse(["Gulls", "wait", "."]).k_best(2)
    >>> first.tree.tokens, first.probability > second.probability
    (('Gulls', 'wait', '.'), True)
    """

    tree: Tree
    probability: float


class Alternative(NamedTuple):
    """A constituent that could come next after a prefix, with its probability.

    >>> from parser_core import load_model
    >>> analysis = load_model("english").analyse(["The", "ferry", "left", "."])
    >>> (likeliest,) = analysis.alternatives([Constituent("S", 0, 4)], limit=1)
    >>> print(likeliest.constituent, likeliest.probability > 0.5)
    NP(0, 2) True
    """

    constituent: Constituent
    probability: float


class Analysis:
    """The possible trees of one sentence under a model. `Model.analyse` makes one.

    Each method takes a `prefix`, with which the tree's reading order must begin, and `pins`. The
    charts are filled on first use, and then serve any prefix. Only new pins, or a prefix with a
    phrase that was pruned, need another pass.

    >>> from parser_core import load_model
    >>> analysis = load_model("english").analyse(["The", "ferry", "left", "."])
    >>> print(*analysis.best().constituents[:3])
    S(0, 4) NP(0, 2) tag DT(0, 1)
    >>> print(analysis.best(prefix=[Constituent("FRAG", 0, 4)]).constituents[0])
    FRAG(0, 4)
    """

    def __init__(
        self,
        grammar: ChartGrammar,
        tokens: Sequence[str],
        span_scores: Mapping[Constituent, float],
        prune: bool,
        learnt: LearntScores | None = None,
        calibration: Calibration | None = None,
    ) -> None:
        for node, score in span_scores.items():
            check_span(node, node.span, node.is_tag, len(tokens))
            if not abs(score) <= MAX_SPAN_SCORE:
                raise InputError(f"The score of {node} must be within ±{MAX_SPAN_SCORE:g}.")
        self.tokens = tuple(tokens)
        self._grammar, self._span_scores = grammar, dict(span_scores)
        self._tag_beam = TAG_BEAM if prune else math.inf
        self._span_floor = SPAN_FLOOR if prune else -math.inf
        self._emissions = grammar.lexicon.log_emissions(tokens)
        self._learnt, self._calibration = learnt, calibration or Calibration()
        if learnt:
            by_tag = np.hstack([learnt.tags, np.zeros((len(tokens), 1))])  # 0 for an unknown tag
            self._emissions += by_tag[:, grammar.lexicon.class_tag]
        self._charts: dict[bool, tuple[tuple[Constraint, ...], Chart]] = {}

    def best(self, prefix: Prefix = (), pins: Pins = ()) -> Tree:
        """Return the tree with the highest score."""
        prefix = tuple(prefix)
        return Tree(self.tokens, prefix + viterbi(*self._question(prefix, pins, best=True)))

    def k_best(self, k: int, prefix: Prefix = (), pins: Pins = ()) -> list[ScoredTree]:
        """Return the `k` best trees, or as many as there are, best first."""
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
        """Return the phrase on a span and all under it, from the best tree that has such a
        phrase."""
        pin = Pin(start, end, label)
        nodes = self.best(prefix, (*pins, pin)).constituents
        return subtree_at(nodes, next(at for at, node in enumerate(nodes) if pin.matches(node)))

    def alternatives(
        self, prefix: Prefix = (), pins: Pins = (), limit: int | None = None
    ) -> list[Alternative]:
        """List what could come next in reading order, likeliest first. A whole tree has nothing."""
        forest, goals = self._question(tuple(prefix), pins, best=False)
        if not goals:
            return []
        ranked = next_constituents(forest, goals[0], limit)
        return [Alternative(node, min(probability, 1.0)) for node, probability in ranked]

    def posteriors(
        self, constituents: Iterable[Constituent], prefix: Prefix = (), pins: Pins = ()
    ) -> list[float]:
        """Return, for each constituent, the probability that the tree has it."""
        return self._posteriors(tuple(constituents), tuple(prefix), pins, 0.0)

    def _posteriors(
        self,
        nodes: Sequence[Constituent],
        prefix: tuple[Constituent, ...],
        pins: Pins,
        floor: float,
    ) -> list[float]:
        for node in nodes:
            check_span(node, node.span, node.is_tag, len(self.tokens))
        expectations = Expectations(*self._question(prefix, pins, best=False), floor)
        validated = set(prefix)
        return [1.0 if node in validated else expectations.posterior(node) for node in nodes]

    def confidences(
        self, constituents: Iterable[Constituent], prefix: Prefix = (), pins: Pins = ()
    ) -> list[float]:
        """Return each constituent's chance of being right: its posterior, calibrated on held-out
        trees."""
        nodes, prefix, pins = tuple(constituents), tuple(prefix), tuple(pins)
        posteriors = self._posteriors(nodes, prefix, pins, CONFIDENCE_FLOOR)
        return self._calibrated(nodes, posteriors, prefix, pins)

    def _calibrated(
        self, nodes: Sequence[Constituent], posteriors: Sequence[float], prefix: Prefix, pins: Pins
    ) -> list[float]:
        mapped = self._calibration.apply(posteriors, [node.is_tag for node in nodes])
        parts = (part for pin in pins for part in (pin.pins if isinstance(pin, Lock) else (pin,)))
        certain = {*map(pin_of, prefix), *parts}
        return [1.0 if pin_of(n) in certain else p for n, p in zip(nodes, mapped, strict=True)]

    def entropy(self, prefix: Prefix = (), pins: Pins = ()) -> float:
        """Return the entropy of the distribution over trees, in bits."""
        question = self._question(tuple(prefix), pins, best=False)
        return Expectations(*question).entropy() / math.log(2)

    def score(self, tree: Tree) -> float:
        """Return the log-probability of the tree with its words, plus its span scores."""
        nodes = tree.constituents
        check_prefix(nodes, len(self.tokens))
        if tree.tokens != self.tokens or next_start(nodes) != len(self.tokens):
            raise InputError("That is not a whole tree over this sentence.")
        _, score = follow_prefix(self._grammar, nodes, self._emissions)
        if learnt := self._learnt:
            chains = chains_by_span(nodes).items()
            score += sum(learnt.of_chain(self._grammar, span, chain) for span, chain in chains)
        return score + sum(self._span_scores.get(node, 0.0) for node in set(nodes))

    def _question(
        self, prefix: tuple[Constituent, ...], pins: Pins, best: bool
    ) -> tuple[Forest, list[Goal]]:
        """Return the forest for these pins, filling a chart if need be, and the goals left by
        `prefix`."""
        pins = tuple(dict.fromkeys(pins))
        check_constraints(prefix, pins, len(self.tokens))
        live = tuple(pin for pin in pins if not is_settled(pin, prefix))
        goals, _ = follow_prefix(self._grammar, prefix, self._emissions)
        cached = self._charts.get(best)
        needed = [(goal.start, goal.end) for goal in goals]
        if not (cached and cached[0] == live and all(starmap(cached[1].mask.covers, needed))):
            self._charts.pop(best, None)  # a long sentence's chart is too big to hold twice
            del cached
            mask = Mask(
                self._grammar,
                self._emissions,
                live,
                self._span_scores,
                self._tag_beam,
                self._learnt,
                self._span_floor,
                needed,
            )
            self._charts[best] = cached = live, Chart(mask, best)
        return Forest(cached[1]), goals


def expected_counts(
    analysis: Analysis, prefix: Prefix, pins: Pins, vertical: int, floor: float
) -> Counts:
    forest, goals = analysis._question(prefix := tuple(prefix), pins, best=False)
    return Flow(forest, analysis.tokens, vertical, floor).counts(prefix, goals)


def likely_constituents(
    analysis: Analysis, nodes: Iterable[Constituent], prefix: Prefix, pins: Pins, least: float
) -> dict[Constituent, float]:
    """Return the confidence in these nodes, and in all others with a posterior of `least`."""
    prefix, pins = tuple(prefix), tuple(pins)
    expectations = Expectations(*analysis._question(prefix, pins, best=False), CONFIDENCE_FLOOR)
    found = {node: expectations.posterior(node) for node in nodes} | expectations.likely(least)
    return dict(
        zip(found, analysis._calibrated([*found], [*found.values()], prefix, pins), strict=True)
    )


def all_posteriors(analysis: Analysis, floor: float) -> tuple[Floats, Floats]:
    """Return the posteriors of every [cell, chain] and every [token, tag].

    Trees that need a phrase less likely than `floor` are left out.
    """
    grammar, found = analysis._grammar, Expectations(*analysis._question((), (), best=False), floor)
    of_class = grammar.lexicon.class_tag[:, None] == np.arange(len(grammar.tags))
    return found.gradients.chain_posterior, found.tag_posteriors @ of_class


def surprisal_of_best(analysis: Analysis) -> float:
    """Return −log₂ of the best tree's probability, without building the tree."""
    sums, (goal,) = analysis._question((), (), best=False)
    best = analysis._question((), (), best=True)[0].decide(goal).scores.max()
    return max(log_total(sums, goal) - float(best), 0.0) / math.log(2)


def check_length(tokens: int) -> None:
    if tokens > MAX_TOKENS:
        raise SentenceTooLongError(
            f"This sentence has {tokens:,} tokens, and the limit is {MAX_TOKENS}. "
            "Split it into shorter sentences."
        )
