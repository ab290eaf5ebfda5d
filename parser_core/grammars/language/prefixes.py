"""Exact prefix probabilities (Jelinek and Lafferty 1991), by a forward pass over the inside chart.

`wanted[k, state]` is the probability of the first k words together with a derivation whose next
child at k leads to that state. It includes all that the nodes above may still add, but not the
rest of the state's own rule, which is its `tail`. Left recursion is summed by a closure.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import Chart, Mask, cell_of, check_length
from parser_core.pcfg import (
    PCFG,
    PHRASE_LAST,
    PHRASE_MORE,
    ROOT,
    START,
    TAG_LAST,
    TAG_MORE,
    Branching,
    Closure,
    ExactGrammar,
    Floats,
    Trie,
    probabilities_of,
    sums_by,
    useful,
)
from parser_core.trees import InputError, check_tokens


class LanguageModel:
    """A written grammar that predicts the next word.

    If the probabilities of its sentences do not sum to one, they are scaled so that they do.

    >>> from parser_core.grammars import Production, Word
    >>> rules = Production("S", (Word("ha"), "S"), 0.75), Production("S", (Word("ha"),), 0.25)
    >>> following = LanguageModel(PCFG("S", rules)).next_words(["ha"])
    >>> round(following["ha"], 2), round(following[None], 2)
    (0.75, 0.25)
    """

    def __init__(self, grammar: PCFG) -> None:
        if not (grammar := useful(grammar)).rules:
            raise InputError("The grammar gives no sentence. See 'ippann grammar inspect'.")
        self._exact = exact = ExactGrammar(Trie(grammar), probabilities_of(grammar), 1)
        fsa = exact.layout.sum_product
        self._source, self._target = (fsa.arc_source.astype(int), fsa.arc_target.astype(int))
        self._weight, self._child = fsa.arc_weight, fsa.child.astype(int)
        kind, self._symbol = np.array([node[:2] for node in exact.layout.nodes]).T
        self._is_last = kind >= TAG_LAST
        self._phrases = np.flatnonzero((kind == PHRASE_MORE) | (kind == PHRASE_LAST))
        self._tags = np.flatnonzero((kind == TAG_MORE) | (kind == TAG_LAST))
        self._ends = self._is_last & (self._symbol == exact.root)
        self._going_on = np.flatnonzero(
            (kind == PHRASE_MORE) | (self._ends & (kind == PHRASE_LAST))
        )
        self._first = np.flatnonzero(kind[self._source] == START)
        self._tail = self._tails()
        corners = self._first[np.isin(self._target[self._first], self._phrases)]
        states = self._target[corners]
        weights = self._weight[corners] * self._tail[states]
        self._corners = Closure(
            exact.trie.symbols, self._symbol[states], self._child[states], weights
        )

    def surprisals(self, tokens: Sequence[str]) -> list[float]:
        """Return the surprisal in bits of each token, and then of the end of the sentence.

        It is infinite from the first impossible token on. The probability that a sentence begins
        with the first k tokens is 2 to the power of minus their summed surprisals.
        """
        steps = list(self._forward(tokens))
        chances = [chance for chance, _, _ in steps[1:]]
        missing = len(tokens) - len(chances)
        chances += [0.0] * (missing + 1) if missing else [steps[-1][2]]
        return [max(0.0, -math.log2(chance)) if chance else math.inf for chance in chances]

    def next_words(self, prefix: Sequence[str]) -> dict[str | None, float]:
        """Return the probability of each word after `prefix`, likeliest first. None is the end."""
        steps = list(self._forward(prefix))
        if len(steps) <= len(prefix):
            raise InputError(
                f"No sentence of this grammar begins so: it cannot go on with "
                f"{prefix[len(steps) - 1]!r}, word {len(steps)}."
            )
        (_, tags, end), weights = steps[-1], self._exact.layout.weights
        entries = self._exact.trie.entries.items()
        found = [
            (None, end),
            *((w, float(tags[by] @ weights[rules])) for w, (by, rules) in entries),
        ]
        return {word: p for word, p in sorted(found, key=lambda pair: -pair[1]) if p}

    def _tails(self) -> Floats:
        """Return, for each node, the total probability of whatever may follow it in its rule."""
        exact = self._exact
        rooted = PCFG(ROOT, tuple(exact.trie.rules))
        mass = dict(zip(rooted.symbols, Branching(rooted).mass.tolist(), strict=True))
        if mass[ROOT] == math.inf:
            raise InputError(
                "The probabilities of this grammar's sentences have no finite sum. Make each "
                "label's rules sum to one."
            )
        lexical = dict.fromkeys(mass, 0.0)
        for rule in rooted.rules:
            lexical[rule.lhs] += rule.probability * (rule.word is not None)
        of_phrase = np.array([max(mass[label] - lexical[label], 0.0) for label in exact.labels])
        of_child = np.zeros(len(self._child))
        of_child[self._phrases] = of_phrase[self._child[self._phrases]]
        of_child[self._tags] = np.array([lexical[t] for t in exact.tags])[self._child[self._tags]]
        tail, weights = self._is_last * 1.0, self._weight * of_child[self._target]
        for _ in range(max(len(rule.rhs) for rule in rooted.rules)):
            tail = self._is_last + sums_by(self._source, weights * tail[self._target], len(tail))
        return np.asarray(tail)

    def _forward(self, tokens: Sequence[str]) -> Iterator[tuple[float, Floats, float]]:
        """Yield one step before the first token, and one after each token that is possible.

        A step has the token's probability given those before it, the weight of each tag that may
        come next, and the probability that the sentence ends there.
        """
        exact, size, going_on = self._exact, len(self._child), self._going_on
        demand = np.zeros(exact.root + 1)
        demand[exact.root] = 1 / self._tail[exact.start(exact.root)]
        wanted = self._predict(np.zeros(size), demand)
        tags = self._by_child(wanted, self._tags, exact.tag_count)
        yield 1.0, tags, 0.0
        if not tokens:
            return
        check_length(len(tokens))
        check_tokens(tokens)
        emissions = exact.lexicon.log_emissions(tokens)
        chart = Chart(Mask(exact, emissions, (), {}, math.inf, None), best=False)
        earlier: list[tuple[Floats, float]] = []
        log_unit = 0.0  # of the prefix's probability, in the chart's shifted scores
        for end, word in enumerate(np.exp(emissions), 1):
            if not (chance := float(tags @ word)):
                return
            earlier.append((wanted[going_on], log_unit))
            log_unit += math.log(chance) - chart.mask.shift[end - 1]
            reached = np.zeros(size)
            reached[self._tags] = wanted[self._tags] * word[self._child[self._tags]] / chance
            total, children = np.zeros(len(going_on)), self._child[going_on]
            for start, (waiting, unit) in enumerate(earlier):
                cell = cell_of(len(tokens), start, end)
                if (scale := chart.cells.scale[cell]) > -math.inf:
                    phrases = chart.cells.phrase[chart.cells.place[cell]]
                    phrases = phrases * math.exp(min(scale + unit - log_unit, 700))
                    total += waiting * phrases[children]
            reached[going_on] = total
            wanted = sums_by(self._target, reached[self._source] * self._weight, size)
            wanted = self._predict(wanted, self._by_child(wanted, self._phrases, exact.root + 1))
            tags = self._by_child(wanted, self._tags, exact.tag_count)
            yield chance, tags, float(reached[self._ends].sum())

    def _predict(self, wanted: Floats, demand: Floats) -> Floats:
        """Add the first children of the phrases in demand, and of all their left corners."""
        begun, states = self._corners.after(demand), self._target[self._first]
        weights = begun[self._symbol[states]] * self._weight[self._first]
        return wanted + sums_by(states, weights, len(wanted))

    def _by_child(self, wanted: Floats, states: NDArray[np.intp], size: int) -> Floats:
        return sums_by(self._child[states], wanted[states] * self._tail[states], size)
