"""Growing a grammar by splitting its symbols (Hogenhout and Matsumoto 1998).

EM from a random grammar of full size mostly ends in a poor optimum. A small grammar has fewer, and
each split adds one distinction to what has been learnt.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from parser_core.grammars.estimation.em import Estimate, Schedule, one_pass, reestimate
from parser_core.grammars.estimation.examples import Example
from parser_core.grammars.estimation.starts import random_grammar
from parser_core.pcfg import PCFG, Production, fresh, is_normal
from parser_core.trees import InputError

TRIED = 5
"""This many of the most used symbols are each split on trial."""
JUDGED = 1000
TRIAL_SENTENCES, MOST_PASSES = 10_000, 6
"""A trial reads about this many sentences in all, in at most `MOST_PASSES` passes."""
UNLIKELY = 1e-4
REVIVAL = 0.02
"""After a split, this share of the probability goes to all the rules at random, pruned or not."""


def grow(
    grammar: PCFG, examples: Sequence[Example], size: int, seed: int = 0
) -> Iterator[Estimate]:
    """Yield a rough estimate at the grammar's own size, and at each size up to `size` symbols."""
    if not is_normal(grammar) or any(one.constituents for one in examples):
        raise InputError(
            "Only a grammar in Chomsky normal form can be grown, and only from text or brackets. "
            "'ippann grammar write --cnf' converts one."
        )
    random_grammar(size, grammar.words)  # to refuse too many rules now
    random = np.random.default_rng(seed)
    drawn = [examples[at] for at in random.permutation(len(examples))[:TRIAL_SENTENCES]]
    judged, passes = drawn[:JUDGED], min(TRIAL_SENTENCES // len(drawn), MOST_PASSES)
    schedule = Schedule(iterations=passes, batch=100, alpha=0.6, tolerance=1e-4)

    def trial(start: PCFG) -> Estimate:
        found = reestimate(_revived(start, random), drawn, schedule, seed=seed)
        whole = found.log_likelihoods[-1] * len(examples) / len(drawn)
        return found._replace(log_likelihoods=[whole])

    yield (found := trial(grammar))
    for _ in range(len(grammar.symbols), size):
        splits = [split(found.grammar, one, random) for one in _busiest(found.grammar, judged)]
        yield (found := max(map(trial, splits), key=lambda one: _merit(one, judged)))


def split(grammar: PCFG, symbol: str, random: np.random.Generator | None) -> PCFG:
    """Split a symbol in two, with noise to break the symmetry, and prune the unlikely rules."""
    twin, rules = fresh(f"X{len(grammar.symbols)}", set(grammar.symbols)), []
    for lhs, rhs, probability in grammar.rules:
        sides = [*product(*((x, twin) if x == symbol else (x,) for x in rhs))]
        for parent, side in product((lhs, twin) if lhs == symbol else (lhs,), sides):
            noise = random.lognormal() if random and symbol in (lhs, *rhs) else 1.0
            kept = probability >= UNLIKELY or len(rhs) == 1
            rules.append(Production(parent, side, kept * noise * probability / len(sides)))
    return PCFG(grammar.start, tuple(rules))


def _busiest(grammar: PCFG, examples: list[Example]) -> list[str]:
    uses = Counter[str]()
    for rule, count in zip(grammar.rules, one_pass(grammar, examples).counts, strict=True):
        uses[rule.lhs] += count
    return [symbol for symbol, _ in uses.most_common(TRIED)]


def _merit(found: Estimate, examples: list[Example]) -> float:
    """Return the log-likelihood of the brackets given the words or, with none, of the words."""
    if not any(one.brackets for one in examples):
        return found.log_likelihoods[-1]
    words = [Example(one.tokens) for one in examples]
    with_brackets, without = (one_pass(found.grammar, own) for own in (examples, words))
    return with_brackets.log_likelihood - without.log_likelihood


def _revived(grammar: PCFG, random: np.random.Generator) -> PCFG:
    every = random_grammar(len(grammar.symbols), grammar.words, int(random.integers(2**31)))
    names = dict(zip(every.symbols, grammar.symbols, strict=True))
    weights = defaultdict(float, {rule[:2]: rule.probability for rule in grammar.rules})
    for lhs, rhs, probability in every.rules:
        side = tuple(names[x] if isinstance(x, str) else x for x in rhs)
        weights[names[lhs], side] += REVIVAL * probability
    return PCFG(grammar.start, tuple(Production(*sides, p) for sides, p in weights.items()))
