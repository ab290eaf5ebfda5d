"""The ways to rank a pool (Hwa 2004; Settles and Craven 2008), and why each chose a sentence."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.model import Model, grammar_of
from parser_core.selection.pool import Pool, Tokens, count_pairs, pairs_in
from parser_core.selection.uncertainty import COMMITTEE, N_BEST, Uncertainty
from parser_core.trees import InputError


class Ranked(NamedTuple):
    """A higher score comes sooner."""

    score: float
    reason: str


class Ranker:
    """One model's view of a pool. `annotated` is asked for only by a strategy that needs it."""

    def __init__(
        self, model: Model, pool: Pool, annotated: Callable[[], Sequence[Tokens]], seed: int = 0
    ) -> None:
        self.uncertainty, self.pool, self.seed = Uncertainty(model, seed), pool, seed
        self._annotated = annotated
        self.lexicon = grammar_of(model).lexicon
        self.count = cache(self.lexicon.count)

    @cached_property
    def known_pairs(self) -> NDArray[np.intp]:
        return count_pairs(self._annotated())


class Item(NamedTuple):
    """`number` grows in document order. `bits` is what the strategy's measure gave."""

    number: int
    tokens: Tokens
    bits: float = 0.0


class Strategy(NamedTuple):
    """The measure is slow, and may be kept while the model changes a little. Ranking is quick."""

    title: str
    rank: Callable[[Ranker, Item], Ranked]
    measure: Callable[[Uncertainty, Tokens], float] | None = None


def strategy_named(name: str) -> Strategy:
    if name not in STRATEGIES:
        raise InputError(f"There is no strategy {name!r}. Choose from {', '.join(STRATEGIES)}.")
    return STRATEGIES[name]


def _order(ranker: Ranker, item: Item) -> Ranked:
    return Ranked(-item.number, "It is next in document order.")


def _random(ranker: Ranker, item: Item) -> Ranked:
    digest = blake2b(f"{ranker.seed} {item.number}".encode(), digest_size=6).digest()
    return Ranked(int.from_bytes(digest), "It was drawn at random.")


def _length(ranker: Ranker, item: Item) -> Ranked:
    return Ranked(len(item.tokens), f"At {len(item.tokens)} tokens, it is among the longest.")


def _error(ranker: Ranker, item: Item) -> Ranked:
    # The same order as 1 − P(best tree), which rounds to 1 on long sentences.
    return Ranked(item.bits, f"The parser gives its best tree a chance of {2**-item.bits:.1%}.")


def _entropy(ranker: Ranker, item: Item) -> Ranked:
    return Ranked(item.bits, f"The parser is unsure of it: {item.bits:.1f} bits of tree entropy.")


def _normalised(ranker: Ranker, item: Item) -> Ranked:
    bits = item.bits / len(item.tokens)
    return Ranked(bits, f"The parser is unsure of it for its length: {bits:.2f} bits a token.")


def _n_best(ranker: Ranker, item: Item) -> Ranked:
    return Ranked(item.bits, f"Its {N_BEST} best trees are close: {item.bits:.2f} bits among them.")


def _committee(ranker: Ranker, item: Item) -> Ranked:
    bits = item.bits / len(item.tokens)
    return Ranked(bits, f"{COMMITTEE} plausible grammars differ on it: {bits:.2f} bits a token.")


def _density(ranker: Ranker, item: Item) -> Ranked:
    bits, density = item.bits / len(item.tokens), ranker.pool.density(item.tokens)
    return Ranked(
        bits * density,
        f"The parser is unsure of it ({bits:.2f} bits a token), and it is like the rest of the "
        f"pool (mean similarity {density:.2f}).",
    )


def _novelty(ranker: Ranker, item: Item) -> Ranked:
    pairs = pairs_in(item.tokens)
    new = pairs[ranker.known_pairs[pairs] == 0]
    score = float(np.log1p(ranker.pool.pairs[new]).sum()) / len(item.tokens)
    return Ranked(score, f"No confirmed tree has {len(new)} of its {len(pairs)} word pairs.")


def _gain(ranker: Ranker, item: Item) -> Ranked:
    """Corrections saved in the rest of the pool, over corrections spent here.

    A word seen n times is taken to cost 1 / (1 + n) corrections wherever it occurs, so one more
    sighting saves the difference. Every token also sharpens the rules, by less as they mature.
    The cost's weights are a regression on CRAFT training sentences, and opening, reading and
    confirming a sentence count as three corrections more.
    """
    pool, count = ranker.pool, ranker.count
    saved = {
        word: max(pool.words[word] - 1, 0) / (1 + count(word)) / (2 + count(word))
        for word in item.tokens
    }
    by_rules = 0.015 * len(item.tokens) * pool.tokens / (ranker.lexicon.size + 100)
    unseen = sum(count(token) == 0 for token in item.tokens)
    cost = 0.8 * item.bits + 0.05 * len(item.tokens) + 0.2 * unseen
    word = max(saved, key=saved.__getitem__)
    lesson = "It teaches much"
    if count(word) < 2 < pool.words[word]:
        lesson = f"The pool often has “{word}”, which the parser hardly knows. It teaches that"
    return Ranked(
        (sum(saved.values()) + by_rules) / (3 + cost),
        f"{lesson} for about {max(cost, 1):.0f} correction{'s' * (cost >= 1.5)}.",
    )


STRATEGIES = {
    "gain": Strategy("Expected gain per correction", _gain, Uncertainty.surprisal),
    "order": Strategy("Document order", _order),
    "random": Strategy("Random", _random),
    "length": Strategy("Longest first", _length),
    "error": Strategy("Error-driven", _error, Uncertainty.surprisal),
    "entropy": Strategy("Tree entropy", _entropy, Uncertainty.entropy),
    "normalised-entropy": Strategy("Tree entropy per token", _normalised, Uncertainty.entropy),
    "n-best": Strategy("N-best entropy", _n_best, Uncertainty.n_best_entropy),
    "committee": Strategy("Query by committee", _committee, Uncertainty.vote_entropy),
    "density": Strategy("Information density", _density, Uncertainty.entropy),
    "novelty": Strategy("Word-pair novelty", _novelty),
}

DEFAULT = "novelty"
"""It leads the comparison in docs/measurements.md, but is not reliably ahead of random."""
