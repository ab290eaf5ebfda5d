"""Sums over all the completions of a prefix: probabilities, posteriors and entropy."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from parser_core.chart.cells import cell_of, cell_spans
from parser_core.chart.forest import Children, Forest, Goal
from parser_core.chart.kbest import no_tree
from parser_core.chart.outside import Gradients, InUse, outside
from parser_core.pcfg import Floats, x_log_x
from parser_core.trees import Constituent


def log_total(forest: Forest, goal: Goal) -> float:
    """Return the log of the summed scores of all the ways to meet a goal."""
    scores = forest.decide(goal).scores
    peak = scores.max(initial=-np.inf)
    if peak == -np.inf:
        raise no_tree()
    return float(peak + np.log(np.exp(scores - peak).sum()))


def next_constituents(
    forest: Forest, goal: Goal, limit: int | None
) -> list[tuple[Constituent, float]]:
    """List the likeliest constituents to come first in meeting `goal`, with probabilities."""
    shares, outcome = distribution(forest, goal), forest.decide(goal).outcome
    choices = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    found: dict[Constituent, float] = defaultdict(float)
    # Each first child is another constituent, but several chains can go on with the same label.
    for choice in choices[: limit if isinstance(goal, Children) else None].tolist():
        nodes, goals = outcome(choice)
        for node, share in (
            [(nodes[0], 1.0)] if nodes else next_constituents(forest, goals[0], limit)
        ):
            found[node] += share * shares.item(choice)
    return sorted(found.items(), key=lambda item: -item[1])[:limit]


class Expectations:
    """The result of inside-outside over some goals. At a `floor` of 0 it is exact."""

    def __init__(self, forest: Forest, goals: Sequence[Goal], floor: float = 0.0) -> None:
        self._forest, chart = forest, forest.chart
        fsa, cells = chart.automata, chart.cells
        self.gradients = d = Gradients(
            arc_weight=np.zeros(fsa.arc_weight.shape),
            leak=np.zeros(fsa.leak.shape),
            other_phrases=np.zeros(fsa.other_phrases.shape),
            unary_weight=np.zeros(cells.unary_weight.shape),
            words=np.zeros(cells.words.shape),
            body=np.zeros(cells.body.shape),
            phrase=np.zeros(cells.phrase.shape),
            rest=np.zeros(forest.rest.shape),
            chain_posterior=np.zeros((len(cells.scale), len(forest.mask.chains))),
        )
        self.log_total = 0.0
        self._seed_score = 0.0
        self._seed_posteriors: dict[Constituent, float] = defaultdict(float)
        work_space, in_use = chart.work_space(), InUse.room_for(cells.body.shape[1])
        for goal in goals:
            self._seed(goal)
            outside(fsa, cells, goal.start, goal.end, floor, *work_space, d, in_use)
        tags, classes = forest.grammar.tag_count, forest.grammar.layout.tag_classes
        self._words, self._d_others = cells.words[:, :tags], d.words[:, classes:]
        self.tag_posteriors = cells.words[:, :classes] * d.words[:, :classes]
        self.tag_posteriors[:, :tags] += self._words * (self._d_others @ fsa.other_tags.T)

    def posterior(self, node: Constituent) -> float:
        """Return the probability that the completion has this constituent."""
        mask = self._forest.mask
        if node.is_tag:
            tag = mask.grammar.tag_id(node.label)
            named = mask.tag_name(node.start, tag) == node.label
            share = self.tag_posteriors[node.start, mask.grammar.lexicon.class_tag == tag].sum()
            return min(float(share), 1.0) if named else 0.0
        chains = self.gradients.chain_posterior[cell_of(mask.length, *node.span)].tolist()
        total = sum(p for p, chain in zip(chains, mask.chains, strict=True) if node.label in chain)
        return min(float(total) + self._seed_posteriors.get(node, 0.0), 1.0)

    def likely(self, least: float) -> dict[Constituent, float]:
        """Return every constituent whose posterior is at least `least`, with that posterior."""
        mask, chains = self._forest.mask, self.gradients.chain_posterior
        starts, ends = cell_spans(mask.length)
        found = set(self._seed_posteriors)
        for cell, chain in np.argwhere(chains >= least / 10).tolist():
            span = starts.item(cell), ends.item(cell)
            found |= {Constituent(label, *span) for label in mask.chains[chain]}
        for token, kind in np.argwhere(self.tag_posteriors >= least / 10).tolist():
            tag = mask.tag_name(token, mask.grammar.lexicon.class_tag.item(kind))
            found.add(Constituent(tag, token, token + 1, True))
        return {node: p for node in sorted(found) if (p := self.posterior(node)) >= least}

    def entropy(self) -> float:
        """Return the entropy in nats, which is log Z less the expected score.

        The expected score sums each weight's expected count times its logarithm.
        """
        d, mask = self.gradients, self._forest.mask
        fsa, cells = self._forest.chart.automata, self._forest.chart.cells
        expected = (
            self._seed_score
            + d.arc_weight @ mask.grammar.layout.arc_x_log_x
            + d.leak @ x_log_x(fsa.leak)
            + d.unary_weight @ x_log_x(cells.unary_weight)
            + np.vdot(d.other_phrases, x_log_x(fsa.other_phrases))
            + np.vdot(self._words.T @ self._d_others, x_log_x(fsa.other_tags))
            + np.vdot(self.tag_posteriors, _finite(mask.tag_scores))
        )
        expected += np.vdot(d.chain_posterior, _finite(mask.span_weight)[mask.span_row])
        return max(float(self.log_total - expected), 0.0)

    def _seed(self, goal: Goal) -> None:
        forest, total = self._forest, log_total(self._forest, goal)
        self.log_total += total
        cell = cell_of(forest.mask.length, goal.start, goal.end)
        scale = forest.chart.cells.scale[cell]
        if isinstance(goal, Children):
            self.gradients.rest[goal.start, goal.row] = np.exp(scale - total)
            return
        shares = distribution(forest, goal).tolist()
        for (chain, bottom, weight), share in zip(forest.chains(goal), shares, strict=True):
            if share > 0:
                self.gradients.body[cell, bottom] += np.exp(weight + scale - total)
                self._seed_score += share * weight
                for label in set(chain[len(goal.above) :]):
                    self._seed_posteriors[Constituent(label, goal.start, goal.end)] += share


def distribution(forest: Forest, goal: Goal) -> Floats:
    return np.exp(forest.decide(goal).scores - log_total(forest, goal))


def _finite(scores: Floats) -> Floats:
    return np.where(scores > -np.inf, scores, 0.0)
