"""Grammars to start an estimation from, and the lexicon for one that was learnt over tags."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from parser_core.pcfg import PCFG, Production, Word, fresh
from parser_core.trees import InputError

MAX_RULES = 1_000_000


def random_grammar(nonterminals: int, words: Iterable[str], seed: int = 0) -> PCFG:
    """Make a grammar with every rule of Chomsky normal form over `S`, `X1`, `X2` and so on.

    The probabilities are random, and half of each label's probability goes to words.
    """
    terminals = [(Word(word),) for word in sorted(set(words))]
    size = nonterminals**3 + nonterminals * len(terminals)
    if nonterminals < 1 or not terminals or size > MAX_RULES:
        raise InputError(
            f"{nonterminals:,} non-terminals over {len(terminals):,} words make {size:,} rules, "
            f"and it takes 2 to {MAX_RULES:,}. Use another number of them, or learn over tags."
        )
    symbols, random = ["S", *(f"X{n}" for n in range(1, nonterminals))], np.random.default_rng(seed)
    rules = []
    halves: list[Sequence[tuple[str | Word, ...]]] = [[*product(symbols, symbols)], terminals]
    for lhs, sides in product(symbols, halves):
        shares = (random.dirichlet(np.ones(len(sides))) / 2).tolist()
        rules += [Production(lhs, rhs, p) for rhs, p in zip(sides, shares, strict=True)]
    return PCFG("S", tuple(rules))


def perturbed(grammar: PCFG, seed: int) -> PCFG:
    """Scale each probability at random for a restart, mostly by a factor within e²."""
    factors = np.random.default_rng(seed).lognormal(size=len(grammar.rules)).tolist()
    pairs = zip(grammar.rules, factors, strict=True)
    return PCFG(grammar.start, tuple(r._replace(probability=r.probability * f) for r, f in pairs))


def with_lexicon(grammar: PCFG, tagged: Iterable[tuple[str, str]]) -> PCFG:
    """Turn each terminal into a tag, over the words that it has in the (tag, word) pairs."""
    words: dict[str, Counter[str]] = defaultdict(Counter)
    for tag, word in tagged:
        words[tag][word] += 1
    taken = set(grammar.symbols)
    tags: dict[str | Word, str] = {Word(t): fresh(t, taken) for t in grammar.words if t in words}
    rules = [rule._replace(rhs=tuple(tags.get(x, x) for x in rule.rhs)) for rule in grammar.rules]
    for tag in filter(words.__contains__, grammar.words):
        total, label = words[tag].total(), tags[Word(tag)]
        rules += [Production(label, (Word(w),), n / total) for w, n in words[tag].most_common()]
    return PCFG(grammar.start, tuple(rules))
