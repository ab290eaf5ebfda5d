"""Random written grammars, and what they mean, worked out as plainly as possible."""

from itertools import combinations, product
from math import prod
from random import Random

from parser_core.grammars import PCFG, Production, Word, sample
from parser_core.pcfg.notation import parse_pcfg


def grammar(text):
    return parse_pcfg(text.splitlines(), "g.pcfg")


def random_pcfg(seed, cycles=False):
    """Long rules, words among categories, unary chains, and labels that are tags too."""
    random, symbols, rules = Random(seed), ["S", "A", "B"], []
    items = [*symbols, Word("a"), Word("b")]
    for at, lhs in enumerate(symbols):
        sides = {(Word(random.choice("ab")),)}
        sides |= {tuple(random.choices(items, k=random.choice([2, 2, 3]))) for _ in range(2)}
        sides |= {(one,) for one in symbols[0 if cycles else at + 1 :] if random.random() < 0.6}
        sides = sorted(sides, key=repr)
        weights = [(0.1 + random.random()) / len(rhs) ** 2 for rhs in sides]
        rules += [Production(lhs, r, w / sum(weights)) for r, w in zip(sides, weights, strict=True)]
    if seed % 2:  # a wrapper, with tags that end no rule
        rules += [Production("ROOT", ("T", "U", "S"), 0.3), Production("ROOT", ("U", "S"), 0.3)]
        rules += [Production("ROOT", ("S",), 0.4), *(Production(t, (Word("c"),), 1) for t in "TU")]
    return PCFG("ROOT" if seed % 2 else "S", tuple(rules))


def short_sentences(pcfg, count=3, longest=4):
    found = {tuple(words) for words in sample(pcfg, 60) if len(words) <= longest}
    return sorted(found, key=lambda words: (-len(words), words))[:count]


def shares(rhs, start, end):
    for cuts in combinations(range(start + 1, end), len(rhs) - 1):
        yield list(zip(rhs, (start, *cuts), (*cuts, end), strict=True))


def derivations(pcfg, tokens, unaries=3):
    """Each as its uses of rules, (rule, start, end), with at most `unaries` such in a row."""

    def derive(item, start, end, left):
        if isinstance(item, Word):
            return [()] if tokens[start:end] == (item.text,) else []
        return [
            ((rule, start, end), *(use for part in parts for use in part))
            for rule in pcfg.by_label[item]
            if left or not rule.is_unary
            for children in shares(rule.rhs, start, end)
            for parts in product(
                *(derive(*child, left - 1 if rule.is_unary else unaries) for child in children)
            )
        ]

    return derive(pcfg.start, 0, len(tokens), unaries)


def weight(derivation):
    return prod(rule.probability for rule, _, _ in derivation)


def probability(pcfg, tokens):
    """Going round the unary cycles until nothing changes."""
    inside = {(Word(token), at, at + 1): 1.0 for at, token in enumerate(tokens)}
    spans = sorted(combinations(range(len(tokens) + 1), 2), key=lambda span: span[1] - span[0])
    for span in spans:
        before = None
        while before != inside:
            before = dict(inside)
            for label, rules in pcfg.by_label.items():
                inside[label, *span] = sum(
                    rule.probability * prod(inside.get(child, 0.0) for child in children)
                    for rule in rules
                    for children in shares(rule.rhs, *span)
                )
    return inside[pcfg.start, 0, len(tokens)]
