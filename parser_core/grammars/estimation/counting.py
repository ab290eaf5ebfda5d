"""The E step: how often each rule is used in some examples, under given probabilities."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import (
    Chart,
    Children,
    Expectations,
    Forest,
    Mask,
    inside_outside,
    k_best,
    viterbi,
)
from parser_core.grammars.estimation.examples import Example, crossing
from parser_core.pcfg import PCFG, ExactGrammar, Floats, Trie, is_normal, log, rules_in
from parser_core.trees import Pin, Tree

Weighted = Sequence[tuple[Example, float]]
"""A list of examples, each with the number of times that it counts."""


class Tally(NamedTuple):
    counts: Floats  # [rule]
    log_probabilities: Floats  # [example]: minus infinity where there is no tree


Count = Callable[[Weighted], Tally]


def is_dense(grammar: PCFG) -> bool:
    binary = sum(len(rule.rhs) == 2 for rule in grammar.rules)
    return is_normal(grammar) and 10 * binary >= len(grammar.symbols) ** 3


class DenseCounter:
    """Counts rules by matrix products, for a grammar in normal form that has most possible
    rules."""

    def __init__(self, grammar: PCFG) -> None:
        ids = {symbol: at for at, symbol in enumerate(grammar.symbols)}
        self._words, self._size = {word: at for at, word in enumerate(grammar.words)}, len(ids)

        def place(lhs: str, children: list[str], word: str | None) -> int:
            """Return a rule's place in the table [A, B, C], or in the table [word, A] after it."""
            if word is not None:
                return self._size**3 + self._words[word] * self._size + ids[lhs]
            return (ids[lhs] * self._size + ids[children[0]]) * self._size + ids[children[1]]

        self._places = np.array([place(r.lhs, r.children, r.word) for r in grammar.rules])
        self._allowed = cache(_allowed)

    def under(self, probabilities: Floats) -> Count:
        tables = np.zeros(self._size**3 + (len(self._words) + 1) * self._size)
        tables[self._places] = probabilities
        return partial(self._count, tables)

    def _count(self, tables: Floats, examples: Weighted) -> Tally:
        size, unknown = self._size, len(self._words)
        rules, lexicon = tables[: size**3].reshape(size, -1), tables[size**3 :].reshape(-1, size)
        words = [self._words.get(token, unknown) for one, _ in examples for token in one.tokens]
        lengths = np.array([len(example.tokens) for example, _ in examples])
        allowed = np.zeros((lengths.max(), len(words)), bool)
        for (example, _), length, end in zip(examples, lengths, lengths.cumsum(), strict=True):
            allowed[:length, end - length : end] = self._allowed(example)
        weights = np.array([weight for _, weight in examples], float)
        logs, binary, by_token = inside_outside(rules, lexicon[words], allowed, lengths, weights)
        lexical = np.zeros(lexicon.shape)
        np.add.at(lexical, words, by_token)
        return Tally(np.concatenate([binary.ravel(), lexical.ravel()])[self._places], logs)


def _allowed(example: Example) -> NDArray[np.bool_]:
    length = len(example.tokens)
    starts, ends = np.triu_indices(length + 1, 1)
    allowed = np.zeros((length, length), bool)
    allowed[ends - starts - 1, starts] = ~crossing(example)[starts, ends]
    return allowed


class ChartCounter:
    """Counts the rules of any grammar, in each example's `k` best trees or, with None, in all."""

    def __init__(self, grammar: PCFG, k: int | None) -> None:
        self._trie, self._k = Trie(grammar), k

    def under(self, probabilities: Floats) -> Count:
        return partial(self._count, ExactGrammar(self._trie, probabilities, self._k or 1))

    def _count(self, grammar: ExactGrammar, examples: Weighted) -> Tally:
        trie, weights = self._trie, grammar.layout.weights
        counts, logs = np.zeros(len(weights)), np.full(len(examples), -np.inf)
        d_arcs, d_chains = np.zeros(len(trie.arc_rule)), np.zeros(len(grammar.chains))
        for at, (example, weight) in enumerate(examples):
            if example.constituents or self._k:
                trees = [*self._rules_of_trees(grammar, example)]
                scores = np.array([log(weights[rules]).sum() for rules in trees])
                logs[at] = np.logaddexp.reduce(scores, initial=-np.inf)
                for rules, score in zip(trees, scores, strict=True):
                    np.add.at(counts, rules, weight * math.exp(score - logs[at]))
            elif question := _question(grammar, example, best=False):
                found = Expectations(*question)
                logs[at] = found.log_total + question[0].mask.shift.sum()
                d_arcs += weight * found.gradients.arc_weight
                d_chains += weight * found.gradients.unary_weight
                for token, posteriors in zip(example.tokens, found.tag_posteriors, strict=True):
                    tags, given_by = trie.entries[token]
                    counts[given_by] += weight * posteriors[tags]
        np.add.at(counts, trie.arc_rule, d_arcs * weights[trie.arc_rule])
        counts[trie.unary_rule] += weights[trie.unary_rule] * _d_unaries(grammar, d_chains)
        return Tally(counts[: len(grammar.probabilities)], logs)

    def _rules_of_trees(self, grammar: ExactGrammar, example: Example) -> Iterator[list[int]]:
        found = [example.constituents] if example.constituents else []
        if not found and (question := _question(grammar, example, best=True)):
            ranked = (nodes for nodes, _ in islice(k_best(*question), self._k))
            found = [viterbi(*question)] if self._k == 1 else [*ranked]
        for nodes in found:
            rules = [self._trie.rule_ids.get(r, -1) for r in rules_in(Tree(example.tokens, nodes))]
            if -1 not in rules:
                yield rules


def _question(
    grammar: ExactGrammar, example: Example, best: bool
) -> tuple[Forest, list[Children]] | None:
    pins = [Pin(i, j, required=False) for i, j in np.argwhere(crossing(example)).tolist()]
    mask = Mask(grammar, grammar.lexicon.log_emissions(example.tokens), pins, {}, math.inf, None)
    forest = Forest(Chart(mask, best))
    goals = [Children(grammar.start(grammar.root), 0, len(example.tokens))]
    return (forest, goals) if forest.can_meet(goals) else None


def _d_unaries(grammar: ExactGrammar, d_chains: Floats) -> Floats:
    """Turn the gradient for the chart's chains into the gradient for the unary rules U.

    With one chain for each two labels, the chart's weights are R = (I − U)⁻¹, so the result is Rᵀ
    dR Rᵀ.
    """
    targets, paths, trie = grammar.closure.targets, grammar.closure.paths, grammar.trie
    tops, bottoms = grammar.unaries[:, :2].astype(int).T
    reached = np.isin(bottoms, targets)
    gradient = np.zeros(paths.shape)
    np.add.at(gradient, (tops[reached], targets.searchsorted(bottoms[reached])), d_chains[reached])
    gradient += gradient @ paths[targets].T
    gradient[targets] += paths.T @ gradient
    return np.asarray(gradient[trie.unary_top, targets.searchsorted(trie.unary_bottom)])
