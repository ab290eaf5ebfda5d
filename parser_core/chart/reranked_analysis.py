"""The analysis of a sentence under a model that has a re-ranker.

A tree is a series of decisions, each of which picks the next constituent. An option is worth the
best score that the chart can reach with it, plus the re-ranker's score, and its *regret* is how far
it falls short of the best option. A tree scores the chart's best less all its regrets. So taking
the best option every time gives exactly the best tree, after any prefix, and with no weights these
are the chart's own scores. Posteriors and entropy are the chart's alone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from parser_core.chart.analysis import Alternative, Analysis, Pins, Prefix, ScoredTree
from parser_core.chart.calibration import Calibration
from parser_core.chart.expectations import log_total
from parser_core.chart.filled import Chart
from parser_core.chart.forest import Forest, Goal
from parser_core.chart.kbest import Nodes, Partial, lawler, no_tree
from parser_core.chart.learnt import LearntScores
from parser_core.chart.reranker import Choice, Reranker, Words, features
from parser_core.chart.steps import Step, steps
from parser_core.pcfg import ChartGrammar, respelt
from parser_core.trees import Constituent, Tree

RIVALS = 5
BEAM = 8.0
"""The re-ranker chooses among at most `RIVALS` options, all within `BEAM` nats of the best."""

_SHARED_OUT = 10
"""The probability of at least this many best trees is redistributed by their new scores."""


class _Seen(NamedTuple):
    """What is cached for one chart, since a correction meets most of the same goals again."""

    words: Words
    rivals: dict[Goal, list[Step]]


class RerankedAnalysis(Analysis):
    def __init__(
        self,
        grammar: ChartGrammar,
        tokens: Sequence[str],
        span_scores: Mapping[Constituent, float],
        prune: bool,
        learnt: LearntScores | None,
        calibration: Calibration | None,
        reranker: Reranker,
    ) -> None:
        super().__init__(grammar, tokens, span_scores, prune, learnt, calibration)
        self._reranker = reranker
        self._seen: WeakKeyDictionary[Chart, _Seen] = WeakKeyDictionary()

    def best(self, prefix: Prefix = (), pins: Pins = ()) -> Tree:
        nodes = list(prefix)
        forest, goals = self._question(tuple(nodes), pins, best=True)
        while goals:
            rivals = self._rivals(forest, goals[0])
            step = rivals[0]
            if rivals[1:]:
                worth = self._worth(forest, nodes, rivals, len(rivals))
                step = rivals[worth.index(max(worth))]
            nodes.append(step.node)
            goals[:1] = step.goals
        return Tree(self.tokens, tuple(nodes))

    def k_best(self, k: int, prefix: Prefix = (), pins: Pins = ()) -> list[ScoredTree]:
        prefix, pins = tuple(prefix), tuple(pins)
        sums, goals = self._question(prefix, pins, best=False)
        total = sum(log_total(sums, goal) for goal in goals)
        forest, goals = self._question(prefix, pins, best=True)
        top = sum(float(forest.decide(goal).scores.max()) for goal in goals)
        in_order = lawler(Partial(prefix, tuple(goals)), partial(self._extend, forest))
        found = list(islice(in_order, max(k, _SHARED_OUT)))
        shares = [math.exp(top - total - regret) for _, regret in found]
        others = max(1 - sum(math.exp(top - total - tree.chart_regret) for tree, _ in found), 0.0)
        whole = sum(shares) + others
        return [
            ScoredTree(Tree(self.tokens, tree.nodes), share / whole)
            for (tree, _), share in zip(found[: max(k, 0)], shares, strict=False)
        ]

    def alternatives(
        self, prefix: Prefix = (), pins: Pins = (), limit: int | None = None
    ) -> list[Alternative]:
        """Return the chart's alternatives, with each probability reweighted by the re-ranker."""
        prefix, pins = tuple(prefix), tuple(pins)
        found = super().alternatives(prefix, pins, limit and max(limit, RIVALS))
        if not found:
            return found
        nodes, before = zip(*found, strict=True)
        rivals = sum(share >= before[0] * math.exp(-BEAM) for share in before[:RIVALS])
        added = self._added(self._question(prefix, pins, best=False)[0], prefix, nodes[:rivals])
        factors = np.exp(np.array(added + [min(added)] * (len(nodes) - rivals + 1)) - max(added))
        after = np.array([*before, max(1 - sum(before), 0.0)]) * factors
        shifted = map(Alternative, nodes, (after / after.sum()).tolist())
        return sorted(shifted, key=lambda one: -one.probability)[:limit]

    def score(self, tree: Tree) -> float:
        score = super().score(tree)
        for forest, prefix, rivals, node in self._decisions_of(tree):
            if rivals[1:]:
                worth = self._worth(forest, prefix, rivals, len(rivals))
                added = {s.node: value - s.score for s, value in zip(rivals, worth, strict=True)}
                score += added.get(node, min(added.values())) - (max(worth) - rivals[0].score)
        return score

    def _choices(self, tree: Tree) -> Iterator[Choice]:
        for forest, prefix, rivals, node in self._decisions_of(tree):
            nodes = [step.node for step in rivals]
            if nodes[1:] and node in nodes:
                slots = features(
                    self._known(forest).words, prefix, nodes, self._reranker.has_both_tables
                )
                yield Choice(slots, [step.score for step in rivals], nodes.index(node))

    def _decisions_of(self, tree: Tree) -> Iterator[tuple[Forest, Nodes, list[Step], Constituent]]:
        forest, goals = self._question((), (), best=True)
        for at, node in enumerate(nodes := tree.constituents):
            rivals = self._rivals(forest, goals[0])
            yield forest, nodes[:at], rivals, node
            if taken := next((step for step in rivals if step.node == node), None):
                goals[:1] = taken.goals
            else:
                forest, goals = self._question(nodes[: at + 1], (), best=True)

    def _extend(self, forest: Forest, tree: Partial, rank: int) -> tuple[Partial, float | None]:
        """Take the option of this rank by the re-ranked scores, as `lawler` asks."""
        rivals = options = self._rivals(forest, tree.goals[0])
        if len(rivals) < rank + 2:
            options = steps(forest, tree.goals[0], most=rank + 2)
        worth = self._worth(forest, tree.nodes, options, len(rivals))
        taken, *following = sorted(range(len(options)), key=lambda at: -worth[at])[rank:]
        step = options[taken]
        regret = tree.chart_regret + (options[0].score - step.score)
        extended = Partial((*tree.nodes, step.node), step.goals + tree.goals[1:], regret)
        return extended, worth[taken] - worth[following[0]] if following else None

    def _worth(
        self, forest: Forest, prefix: Sequence[Constituent], options: list[Step], rivals: int
    ) -> list[float]:
        """Score each option by the chart and the re-ranker together.

        Only the first `rivals` options are re-ranked. The others get the lowest of those additions,
        so they stay behind.
        """
        added = self._added(forest, prefix, [step.node for step in options[:rivals]])
        added += [min(added)] * (len(options) - rivals)
        return [step.score + more for step, more in zip(options, added, strict=True)]

    def _added(
        self, forest: Forest, prefix: Sequence[Constituent], rivals: Sequence[Constituent]
    ) -> list[float]:
        if len(rivals) == 1:
            return [0.0]
        return self._reranker.scores(
            features(self._known(forest).words, prefix, rivals, self._reranker.has_both_tables)
        )

    def _rivals(self, forest: Forest, goal: Goal) -> list[Step]:
        known = self._known(forest).rivals
        if goal not in known:
            known[goal] = steps(forest, goal, BEAM, RIVALS)
        if not known[goal]:
            raise no_tree()
        return known[goal]

    def _known(self, forest: Forest) -> _Seen:
        if (seen := self._seen.get(forest.chart)) is None:
            grammar, mask = forest.grammar, forest.mask
            guesses = (mask.tag_scores[:, : grammar.tag_count] + grammar.log_tag_prior).argmax(1)
            tags = [mask.tag_name(token, tag) for token, tag in enumerate(guesses.tolist())]
            self._seen[forest.chart] = seen = _Seen(Words.of(respelt(self.tokens), tags), {})
        return seen


def choices(analysis: RerankedAnalysis, tree: Tree) -> list[Choice]:
    """List the decisions on the way to `tree` at which the re-ranker had a right and a wrong
    option."""
    return list(analysis._choices(tree))
