"""Conversion between a written grammar and the counts that a model is estimated from."""

from __future__ import annotations

import heapq
from collections import defaultdict
from itertools import chain

from parser_core.pcfg.branching import Branching
from parser_core.pcfg.counts import ROOT, Child, Counts, Rule, Settings
from parser_core.pcfg.exact import ExactGrammar
from parser_core.pcfg.written import PCFG, Production, Word, productive, relative_frequencies

WORTH = 200
"""A written grammar counts for this many trees when confirmed ones are added to it."""
SETTINGS = Settings(horizontal=2, vertical=1, one_spelling=False)
NEGLIGIBLE = 1e-3
MOST_VARIANTS = 16


def pcfg_of(counts: Counts) -> PCFG:
    """Estimate a written grammar from counts, ignoring each rule's context."""
    phrases = (
        ((lineage[0], tuple(label for label, _ in children)), count)
        for (lineage, children), count in counts.rules.items()
    )
    words = (((tag, (Word(word),)), count) for (word, tag, _), count in counts.words.items())
    return relative_frequencies(chain(phrases, words))


def counts_of(exact: ExactGrammar) -> Counts:
    """Return the counts that `WORTH` of the grammar's trees would be expected to give."""
    whole = PCFG(ROOT, tuple(exact.trie.rules))
    alive = productive(whole)
    grammar = PCFG(ROOT, tuple(r for r in whole.rules if r.probability and alive >= {*r.children}))
    process = Branching(grammar)
    usage = process.usage(1.0 if process.radius < 0.98 else 0.98 / process.radius)
    ways: dict[str, dict[bool, float]] = defaultdict(lambda: defaultdict(float))
    for rule in grammar.rules:
        ways[rule.lhs][rule.word is not None] += rule.probability
    counts = Counts()
    for label, uses, total in zip(grammar.symbols, usage, process.sums, strict=True):
        found: dict[Rule, float] = {}
        for rule in grammar.by_label[label]:
            count = float(WORTH * min(max(uses, NEGLIGIBLE), 1e6) * rule.probability / total)
            if rule.word is not None:
                counts.words[rule.word, label, ROOT] = max(count, 1e-12)
                continue
            for share, children in _variants(rule, ways):
                found[Rule((label,), children)] = max(count * share, 1e-12)
        least = min(NEGLIGIBLE, max(found.values(), default=0.0))
        counts.rules.update({rule: count for rule, count in found.items() if count >= least})
    counts.chains.update({one: 1 for one in exact.chains if len(set(one)) == len(one)})
    return counts


def _variants(
    rule: Production, ways: dict[str, dict[bool, float]]
) -> list[tuple[float, tuple[Child, ...]]]:
    """List the likeliest ways to read a rule's children as tags or phrases, with their shares.

    A written grammar may use one label for both, but counts keep them apart.
    """
    variants: list[tuple[float, tuple[Child, ...]]] = [(1.0, ())]
    for label in rule.children:
        total = sum(ways[label].values())
        longer = [
            (share * weight / total, (*children, (label, is_tag)))
            for share, children in variants
            for is_tag, weight in ways[label].items()
        ]
        variants = heapq.nlargest(MOST_VARIANTS, longer)
    return variants
