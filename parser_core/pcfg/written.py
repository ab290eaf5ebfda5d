"""A PCFG as a linguist writes it: rules of any length, each with its own probability."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from parser_core.pcfg.automata import Floats
from parser_core.pcfg.counts import ROOT
from parser_core.trees import MAX_LABEL_LENGTH, InputError, Tree, check_prefix, escape

WRAPPERS = ("ROOT", "TOP")


class Word(NamedTuple):
    """A terminal in a rule. Nonterminals are plain strings.

    >>> Production("N", (Word("pier"),), 1.0).word
    'pier'
    """

    text: str


Sides = tuple[str, tuple[str | Word, ...]]


class Production(NamedTuple):
    """A rule of a written grammar, with its probability.

    >>> Production("PP", (Word("at"), "NP"), 0.5).children
    ['NP']
    """

    lhs: str
    rhs: tuple[str | Word, ...]
    probability: float

    @property
    def word(self) -> str | None:
        """The word, if that is all that the rule gives."""
        first = self.rhs[0]
        return first.text if isinstance(first, Word) and len(self.rhs) == 1 else None

    @property
    def children(self) -> list[str]:
        return [item for item in self.rhs if isinstance(item, str)]

    @property
    def is_unary(self) -> bool:
        return len(self.rhs) == 1 and isinstance(self.rhs[0], str)


@dataclass(frozen=True)
class PCFG:
    """A written grammar, as a start symbol and its rules.

    A rule that is given twice gets the sum of its probabilities. A label's rules need not sum to
    one.

    >>> rules = Production("S", ("N", Word("wait")), 1), Production("N", (Word("gulls"),), 1)
    >>> grammar = PCFG("S", rules)
    >>> grammar.symbols, grammar.words
    (['S', 'N'], ['gulls', 'wait'])
    """

    start: str
    rules: tuple[Production, ...]

    def __post_init__(self) -> None:
        merged: dict[Sides, float] = defaultdict(float)
        for lhs, rhs, probability in self.rules:
            if not rhs or not 0 <= probability < np.inf:
                raise InputError(f"A rule for {lhs} is empty, or has no valid probability.")
            merged[lhs, tuple(rhs)] += probability
        rules = tuple(Production(*sides, probability) for sides, probability in merged.items())
        object.__setattr__(self, "rules", rules)

    @cached_property
    def symbols(self) -> list[str]:
        """The start symbol, then those that have rules, then those that are only mentioned."""
        mentioned = (child for rule in self.rules for child in rule.children)
        return list(dict.fromkeys([self.start, *(rule.lhs for rule in self.rules), *mentioned]))

    @cached_property
    def words(self) -> list[str]:
        return sorted({x.text for rule in self.rules for x in rule.rhs if isinstance(x, Word)})

    @cached_property
    def by_label(self) -> dict[str, list[Production]]:
        rules: dict[str, list[Production]] = {symbol: [] for symbol in self.symbols}
        for rule in self.rules:
            rules[rule.lhs].append(rule)
        return rules


def probabilities_of(grammar: PCFG) -> Floats:
    return np.array([rule.probability for rule in grammar.rules], float)


def productive(grammar: PCFG) -> set[str]:
    """Return the symbols that derive some sentence."""
    rules = [rule for rule in grammar.rules if rule.probability]
    missing = [len(rule.children) for rule in rules]
    waiting: dict[str, list[int]] = defaultdict(list)
    for at, rule in enumerate(rules):
        for child in rule.children:
            waiting[child].append(at)
    found: set[str] = set()
    pending = [rule.lhs for rule, count in zip(rules, missing, strict=True) if not count]
    while pending:
        found.add(symbol := pending.pop())
        for at in waiting.pop(symbol, ()):
            missing[at] -= 1
            if not missing[at]:
                pending.append(rules[at].lhs)
    return found


def reachable(grammar: PCFG) -> PCFG:
    """Keep only the rules that the start symbol can lead to."""
    found, pending = {grammar.start}, [grammar.start]
    while pending:
        rules = grammar.by_label[pending.pop()]
        new = {child for rule in rules if rule.probability for child in rule.children} - found
        found |= new
        pending += new
    return PCFG(grammar.start, tuple(r for r in grammar.rules if r.probability and r.lhs in found))


def useful(grammar: PCFG) -> PCFG:
    """Keep only the rules that are in some tree."""
    alive = productive(grammar)
    rules = tuple(rule for rule in grammar.rules if alive.issuperset(rule.children))
    return reachable(PCFG(grammar.start, rules))


def fresh(name: str, taken: set[str]) -> str:
    """Make a valid label like `name` that is not in `taken`, and add it there."""
    stem = name = re.sub(r"[\s\x00-\x1f]", "_", escape(name))[: MAX_LABEL_LENGTH - 10]
    while name in taken:
        name = f"{stem}^{len(taken)}" if name == stem else name + "_"
    taken.add(name)
    return name


def as_in_trees(grammar: PCFG) -> list[Production]:
    """Return the rules in order, and then extra rules of probability 1 that give trees our shape.

    `ROOT` is on top, in place of a start symbol that is itself a wrapper. A word among categories
    gets a tag: itself, in quotes.
    """
    start, taken = grammar.start, set(grammar.symbols)
    is_wrapper = start in WRAPPERS and not any(start in rule.rhs for rule in grammar.rules)
    tags: dict[Word, str] = {}

    def tagged(item: str | Word) -> str:
        if isinstance(item, Word) and item not in tags:
            tags[item] = fresh(f"'{item.text}'", taken)
        return tags[item] if isinstance(item, Word) else item

    rules = []
    for rule in grammar.rules:
        lhs = ROOT if is_wrapper and rule.lhs == start else rule.lhs
        keep = rule.word is not None and lhs != ROOT
        rules.append(rule if keep else Production(lhs, (*map(tagged, rule.rhs),), rule.probability))
    rules += [Production(tag, (word,), 1.0) for word, tag in tags.items()]
    return rules if is_wrapper else [*rules, Production(ROOT, (start,), 1.0)]


def rules_in(tree: Tree) -> Iterator[Sides]:
    """Yield each use of a rule in a tree, with `ROOT` on top."""
    nodes = tree.constituents
    children: dict[int, list[str]] = defaultdict(list)
    for node, parent in zip(nodes, check_prefix(nodes, len(tree.tokens)), strict=True):
        children[parent].append(node.label)
        if node.is_tag:
            yield node.label, (Word(tree.tokens[node.start]),)
    for parent, labels in children.items():
        yield nodes[parent].label if parent >= 0 else ROOT, tuple(labels)


def relative_frequencies(counted: Iterable[tuple[Sides, float]]) -> PCFG:
    """Estimate a grammar from rule counts with `ROOT` on top, listing likelier rules first."""
    counts: dict[Sides, float] = defaultdict(float)
    totals: dict[str, float] = defaultdict(float)
    for sides, count in counted:
        counts[sides] += count
        totals[sides[0]] += count
    start = fresh(WRAPPERS[0], set(totals))
    ranked = sorted(counts.items(), key=lambda item: (item[0][0], -item[1]))
    rules = (Production(lhs or start, rhs, count / totals[lhs]) for (lhs, rhs), count in ranked)
    return PCFG(start, tuple(rules))
