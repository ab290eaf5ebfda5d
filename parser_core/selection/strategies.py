"""The ways to rank a pool (Hwa 2004; Settles and Craven 2008), and why each chose a sentence."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.model import Model, grammar_of
from parser_core.selection.pool import Pool, Tokens, bigrams_in, count_pairs, pairs_in
from parser_core.selection.uncertainty import COMMITTEE, N_BEST, Uncertainty
from parser_core.trees import InputError

_OVERHEAD = 4
"""Opening, reading and confirming a sentence cost as much as this many tokens."""
_BIGRAM = 0.3
"""What a bigram is worth beside a word."""
_LEAST_LESSON = 0.002
_WORDS_NAMED = 3
_NO_PICKS = Counter[str]()

Lessons = Sequence[tuple[str, float, float]]
"""Words and bigrams, each with its worth if it were unknown, and how often it has been learnt."""


class Ranked(NamedTuple):
    """A higher score comes sooner. `lessons` are the part of it that other picks can take away."""

    score: float
    reason: str
    lessons: Lessons = ()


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

    @cached_property
    def known_bigrams(self) -> Counter[str]:
        """Of those that recur in the pool."""
        found = (one for tokens in self._annotated() for one in bigrams_in(tokens))
        return Counter(filter(self.pool.bigrams.__contains__, found))


class Item(NamedTuple):
    """`number` grows in document order. `bits` is what the strategy's measure gave."""

    number: int
    tokens: Tokens
    bits: float = 0.0


class Strategy(NamedTuple):
    """The measure is slow, and may be kept while the model changes a little. Ranking is quick."""

    title: str
    description: str
    rank: Callable[[Ranker, Item], Ranked]
    measure: Callable[[Uncertainty, Tokens], float] | None = None
    is_varied: bool = True


def strategy_named(name: str) -> Strategy:
    if name not in STRATEGIES:
        raise InputError(f"There is no strategy {name!r}. Choose from {', '.join(STRATEGIES)}.")
    return STRATEGIES[name]


def worth_of(lessons: Lessons, picked: Counter[str]) -> float:
    return sum(worth / (1 + seen + picked[word]) ** 2 for word, worth, seen in lessons)


def _doubt_and_new_words(ranker: Ranker, item: Item) -> Ranked:
    """Doubt also foretells the corrections that a sentence will cost, so only its root counts."""
    doubt = math.sqrt(item.bits / (len(item.tokens) + _OVERHEAD))
    score, news, lessons = _lessons_of(ranker, item, doubt)
    reason = "The parser is unsure of it" if item.bits >= 1 else "The parser is fairly sure of it"
    return Ranked(score, f"{reason}. It has not learnt {news}" if news else f"{reason}.", lessons)


def _new_words(ranker: Ranker, item: Item) -> Ranked:
    score, news, lessons = _lessons_of(ranker, item, 1.0)
    known = "Its words are known, but have been seen seldom or beside others."
    return Ranked(score, f"The parser has not learnt {news}" if news else known, lessons)


def _lessons_of(ranker: Ranker, item: Item, factor: float) -> tuple[float, str, Lessons]:
    """What its words and bigrams are worth for its length, and the end of a sentence that names
    the new words. Each is worth more the commoner it is in the pool, and less once it is learnt."""
    unit, pool = factor / (len(item.tokens) + _OVERHEAD), ranker.pool
    words = [
        (word, unit * math.log(max(pool.words[word], 1)), ranker.count(word))
        for word in dict.fromkeys(item.tokens)
    ]
    words.sort(key=lambda one: -worth_of([one], _NO_PICKS))
    bigrams = [
        (one, unit * _BIGRAM * math.log(pool.bigrams[one]), float(ranker.known_bigrams[one]))
        for one in dict.fromkeys(bigrams_in(item.tokens))
        if one in pool.bigrams
    ]
    score = worth_of([*words, *bigrams], _NO_PICKS)
    words, bigrams = (
        [one for one in own if worth_of([one], _NO_PICKS) > _LEAST_LESSON * score]
        for own in (words, bigrams)
    )
    new = ", ".join([f"“{word[:40]}”" for word, _, seen in words if seen < 1][:_WORDS_NAMED])
    return score, new and f"{new}, which other sentences have too.", [*words, *bigrams]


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
    return Ranked(item.bits, f"The parser wavers among {_trees(item.bits)} for it.")


def _normalised(ranker: Ranker, item: Item) -> Ranked:
    bits = item.bits / len(item.tokens)
    return Ranked(bits, f"The parser wavers among {_trees(item.bits)} for so few words.")


def _n_best(ranker: Ranker, item: Item) -> Ranked:
    return Ranked(item.bits, f"Of its {N_BEST} best, the parser wavers among {_trees(item.bits)}.")


def _committee(ranker: Ranker, item: Item) -> Ranked:
    bits = item.bits / len(item.tokens)
    return Ranked(bits, f"{COMMITTEE} plausible grammars {'differ' if bits else 'agree'} on it.")


def _density(ranker: Ranker, item: Item) -> Ranked:
    bits, density = item.bits / len(item.tokens), ranker.pool.density(item.tokens)
    reason = f"Its words are typical of the pool, and the parser wavers among {_trees(item.bits)}."
    return Ranked(bits * density, reason)


def _novelty(ranker: Ranker, item: Item) -> Ranked:
    pairs = pairs_in(item.tokens)
    new = pairs[ranker.known_pairs[pairs] == 0]
    score = float(np.log1p(ranker.pool.pairs[new]).sum()) / len(item.tokens)
    shown = "in ways that no confirmed tree shows" if len(new) else "as in the confirmed trees"
    return Ranked(score, f"Its words come together {shown}.")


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


def _trees(bits: float) -> str:
    """The number of equally likely trees that would have this entropy."""
    return "thousands of trees" if bits > 11 else f"about {max(round(2**bits), 2):,} trees"


DEFAULT = "default"

STRATEGIES = {
    DEFAULT: Strategy(
        "Most to learn",
        "Sentences that the parser is unsure of, with common words that it has not learnt.",
        _doubt_and_new_words,
        Uncertainty.entropy,
    ),
    "order": Strategy(
        "Document order", "One after another, for a treebank of whole texts.", _order, None, False
    ),
    "random": Strategy("Random", "A fair sample of the pool.", _random),
    "new-words": Strategy(
        "New words",
        "Sentences with common words that the parser has not learnt, whether it is unsure of them "
        "or not. They take fewer corrections, and ranking them needs no parsing.",
        _new_words,
    ),
    "gain": Strategy(
        "Expected gain per correction",
        "Sentences that should take few corrections and save many.",
        _gain,
        Uncertainty.surprisal,
    ),
    "length": Strategy("Longest first", "The sentences with the most tokens.", _length),
    "error": Strategy(
        "Error-driven",
        "Sentences whose proposed tree is least likely to be wholly right.",
        _error,
        Uncertainty.surprisal,
    ),
    "entropy": Strategy(
        "Tree entropy",
        "Sentences with the most plausible trees. They tend to be long.",
        _entropy,
        Uncertainty.entropy,
    ),
    "normalised-entropy": Strategy(
        "Tree entropy per token",
        "Sentences with many plausible trees for their length.",
        _normalised,
        Uncertainty.entropy,
    ),
    "n-best": Strategy(
        "N-best entropy",
        "Sentences whose ten best trees are nearly tied.",
        _n_best,
        Uncertainty.n_best_entropy,
    ),
    "committee": Strategy(
        "Query by committee",
        "Sentences that three slightly different grammars parse differently.",
        _committee,
        Uncertainty.vote_entropy,
    ),
    "density": Strategy(
        "Information density",
        "Doubtful sentences whose words are typical of the pool.",
        _density,
        Uncertainty.entropy,
    ),
    "novelty": Strategy(
        "Word-pair novelty",
        "Sentences with common pairs of words that no confirmed tree has. It needs no parsing, so "
        "it suits a very large pool.",
        _novelty,
    ),
}
