"""The ways to rank a pool (Hwa 2004; Settles and Craven 2008), and why each chose a sentence."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from hashlib import blake2b
from typing import NamedTuple

from parser_core.model import Model, grammar_of
from parser_core.selection.pool import Pool, Tokens, bigrams_in
from parser_core.selection.uncertainty import COMMITTEE, N_BEST, Uncertainty
from parser_core.trees import InputError

_OVERHEAD = 4
"""Opening, reading and confirming a sentence cost as much as this many tokens."""
_BIGRAM = 0.3
"""A bigram is worth this share of a word."""
_NEGLIGIBLE = 0.002
"""A term that is a smaller share than this of its sentence's score is not stored."""
_WORDS_NAMED = 3

Term = tuple[str, float, float]
"""A word or a bigram, its worth if it were unknown, and how often it has been learnt."""


class Ranked(NamedTuple):
    """A sentence's score, higher being sooner, and the reason to show to its annotator.

    `terms` are the parts of the score that fall when another pick has the same word or bigram.
    """

    score: float
    reason: str
    terms: Sequence[Term] = ()


class Ranker:
    """What the strategies know of one model and one pool.

    `annotated` gives the sentences that have been learnt, and is called only if they are needed.
    """

    def __init__(
        self, model: Model, pool: Pool, annotated: Callable[[], Sequence[Tokens]], seed: int = 0
    ) -> None:
        self.uncertainty, self.pool, self.seed = Uncertainty(model, seed), pool, seed
        self._annotated = annotated
        self.lexicon = grammar_of(model).lexicon
        self.has_parser = bool(grammar_of(model).tags)
        self.count = cache(self.lexicon.count)

    @cached_property
    def known_bigrams(self) -> Counter[str]:
        """The counts, in the annotated sentences, of the bigrams that recur in the pool."""
        found = (one for tokens in self._annotated() for one in bigrams_in(tokens))
        return Counter(filter(self.pool.bigrams.__contains__, found))


class Item(NamedTuple):
    """A sentence to rank. `number` grows in document order; `bits` is the strategy's measure."""

    number: int
    tokens: Tokens
    bits: float = 0.0


class Strategy(NamedTuple):
    """A way to rank a pool.

    `measure` parses a sentence, so it is slow, and its result may be reused while the model changes
    a little. `rank` is quick. With `is_varied`, a batch avoids near-duplicates.
    """

    title: str
    description: str
    rank: Callable[[Ranker, Item], Ranked]
    measure: Callable[[Uncertainty, Tokens], float] | None = None
    is_varied: bool = True


def strategy_named(name: str) -> Strategy:
    if (name := ALIASES.get(name, name)) not in STRATEGIES:
        raise InputError(f"There is no strategy {name!r}. Choose from {', '.join(STRATEGIES)}.")
    return STRATEGIES[name]


def worth_of(terms: Sequence[Term], picked: Counter[str]) -> float:
    """Sum the terms' worth, which falls with each time that one was learnt or has been `picked`."""
    return sum(worth / (1 + seen + picked[text]) ** 2 for text, worth, seen in terms)


def first_worth(term: Term) -> float:
    """Return a term's worth before anything is picked."""
    return term[1] / (1 + term[2]) ** 2


def _new_words(ranker: Ranker, item: Item) -> Ranked:
    ranked, new = _by_terms(*_terms(ranker, item.tokens))
    if not ranker.has_parser:
        found = f"It has {new}" if new else "None of its words recurs in the pool."
        return ranked._replace(reason=f"There is no parser yet. {found}")
    if new:
        return ranked._replace(reason=f"The parser has not learnt {new}")
    unseen = (term for term in ranked.terms if not term[2] and len(term[0].split()) == 2)
    if pair := max(unseen, key=first_worth, default=None):
        reason = f"The project has not learnt “{pair[0][:80]}”, which other sentences have too."
        return ranked._replace(reason=reason)
    return ranked._replace(reason="It has no common word that is new to the parser.")


def _doubt_and_new_words(ranker: Ranker, item: Item) -> Ranked:
    """Weigh new words by the root of the entropy, since entropy also foretells the cost."""
    doubt = math.sqrt(item.bits / (len(item.tokens) + _OVERHEAD))
    ranked, new = _by_terms(*_terms(ranker, item.tokens, doubt))
    reason = "The parser is unsure of it" if item.bits >= 1 else "The parser is fairly sure of it"
    return ranked._replace(reason=f"{reason}. It has not learnt {new}" if new else f"{reason}.")


def _novelty(ranker: Ranker, item: Item) -> Ranked:
    _, bigrams = _terms(ranker, item.tokens)
    ranked, _ = _by_terms([], [term for term in bigrams if not term[2]])
    some = "It has a" if ranked.score else "It has no"
    return ranked._replace(reason=f"{some} common pair of words that is new to the treebank.")


def _terms(ranker: Ranker, tokens: Tokens, factor: float = 1.0) -> tuple[list[Term], list[Term]]:
    """List a sentence's words and its bigrams, each worth more the commoner it is in the pool."""
    unit, pool = factor / (len(tokens) + _OVERHEAD), ranker.pool
    words = [
        (word, unit * math.log(max(pool.words[word], 1)), ranker.count(word))
        for word in dict.fromkeys(tokens)
    ]
    bigrams = [
        (one, unit * _BIGRAM * math.log(pool.bigrams[one]), float(ranker.known_bigrams[one]))
        for one in dict.fromkeys(bigrams_in(tokens))
        if one in pool.bigrams
    ]
    return sorted(words, key=first_worth, reverse=True), bigrams


def _by_terms(words: list[Term], bigrams: list[Term]) -> tuple[Ranked, str]:
    """Score a sentence by its terms, and write the end of a reason that names its new words."""
    score = sum(map(first_worth, [*words, *bigrams]))
    words, bigrams = (
        [term for term in own if first_worth(term) > _NEGLIGIBLE * score]
        for own in (words, bigrams)
    )
    new = ", ".join([f"“{word[:40]}”" for word, _, seen in words if seen < 1][:_WORDS_NAMED])
    return Ranked(score, "", [*words, *bigrams]), new and f"{new}, which other sentences have too."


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


def _gain(ranker: Ranker, item: Item) -> Ranked:
    """Divide the corrections that a sentence should save in the pool by those that it should cost.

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
    """Put into words the number of equally likely trees that would have this entropy."""
    return "thousands of trees" if bits > 11 else f"about {max(round(2**bits), 2):,} trees"


DEFAULT = "new-words"
RECOMMENDED = (DEFAULT, "most-to-learn")
"""These saved effort over random choice on every treebank that they were measured on."""
ALIASES = {"default": DEFAULT}

STRATEGIES = {
    "new-words": Strategy(
        "New words",
        "Sentences with common words that the parser has not learnt. This saves the most "
        "corrections, and ranks a pool of any size quickly.",
        _new_words,
    ),
    "most-to-learn": Strategy(
        "Most to learn",
        "Sentences with new words that the parser is also unsure of. There is less to read, but "
        "the sentences are harder, and each must be parsed to be ranked.",
        _doubt_and_new_words,
        Uncertainty.entropy,
    ),
    "order": Strategy(
        "Document order", "One after another, for a treebank of whole texts.", _order, None, False
    ),
    "random": Strategy("Random", "A fair sample of the pool.", _random),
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
        "Sentences with common pairs of neighbouring words that no confirmed tree has.",
        _novelty,
    ),
}
