"""Chomsky normal form, in which every sentence has the probability that it had."""

from __future__ import annotations

from parser_core.pcfg.closure import Closure
from parser_core.pcfg.written import PCFG, Production, Word, fresh, reachable, useful
from parser_core.trees import InputError


def is_normal(grammar: PCFG) -> bool:
    return all(r.word is not None or len(r.rhs) == len(r.children) == 2 for r in grammar.rules)


def chomsky_normal_form(grammar: PCFG) -> PCFG:
    """Convert a grammar to Chomsky normal form, dropping its useless rules.

    New symbols are named `X^1`, `X^2` and so on, and each has one rule.
    """
    grammar = useful(grammar)
    taken = set(grammar.symbols)
    made: dict[tuple[str | Word, ...], str] = {}

    def symbol_for(*rhs: str | Word) -> str:
        if rhs not in made:
            made[rhs] = fresh(f"X^{len(made) + 1}", taken)
        return made[rhs]

    def binarised(rule: Production) -> Production:
        if len(rule.rhs) == 1:
            return rule
        first, *middle, rest = (symbol_for(x) if isinstance(x, Word) else x for x in rule.rhs)
        for item in reversed(middle):
            rest = symbol_for(item, rest)
        return rule._replace(rhs=(first, rest))

    rules = [*map(binarised, _without_unaries(grammar).rules)]
    rules += [Production(symbol, rhs, 1.0) for rhs, symbol in made.items()]
    if heavy := next((rule for rule in rules if rule.probability > 1 + 1e-9), None):
        raise InputError(
            f"A rule for {heavy.lhs} would have a probability of {heavy.probability:.3g}. "
            "Make each label's rules sum to one first."
        )
    return PCFG(grammar.start, tuple(r._replace(probability=min(r.probability, 1)) for r in rules))


def _without_unaries(grammar: PCFG) -> PCFG:
    """Remove unary rules, by giving each symbol the other rules of those that it leads to."""
    symbols, unaries = grammar.symbols, [rule for rule in grammar.rules if rule.is_unary]
    ids = {symbol: at for at, symbol in enumerate(symbols)}
    closure = Closure(
        symbols,
        [ids[rule.lhs] for rule in unaries],
        [ids[rule.children[0]] for rule in unaries],
        [rule.probability for rule in unaries],
    )
    rules = [rule for rule in grammar.rules if not rule.is_unary]
    for top, column in zip(*closure.paths.nonzero(), strict=True):
        weight = closure.paths.item(top, column)
        rules += [
            Production(symbols[top], rule.rhs, weight * rule.probability)
            for rule in grammar.by_label[symbols[closure.targets[column]]]
            if not rule.is_unary
        ]
    return reachable(PCFG(grammar.start, tuple(rules)))
