"""A treebank's grammar for predicting words rather than trees.

A phrase knows its parent, a child depends on the sister before it, and the commonest words have
tags of their own, so that the rules can tell "of" from "in".
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from parser_core.pcfg import PCFG, ROOT, Sides, Word, relative_frequencies
from parser_core.trees import Tree, check_prefix

OWN_TAGS = 100


def treebank_grammar(trees: Sequence[Tree]) -> PCFG:
    words = Counter(token for tree in trees for token in tree.tokens)
    common = {word for word, _ in words.most_common(OWN_TAGS)}
    counts = Counter(rule for tree in trees for rule in _rules(tree, common))
    return relative_frequencies(counts.items())


def _rules(tree: Tree, common: set[str]) -> Iterator[Sides]:
    """The symbols hold spaces, so none can be mistaken for another."""
    nodes = tree.constituents
    labels, symbols = {-1: ROOT}, {-1: ROOT}
    children: dict[int, list[str]] = defaultdict(list)
    for at, parent in enumerate(check_prefix(nodes, len(tree.tokens))):
        labels[at] = label = nodes[at].label
        if nodes[at].is_tag:
            word = tree.tokens[nodes[at].start]
            symbols[at] = f"{label} as {word}" if word in common else label
            yield symbols[at], (Word(word),)
        else:
            symbols[at] = f"{label} in {labels[parent]}"
        children[parent].append(symbols[at])
    for parent, sisters in children.items():
        lhs = symbols[parent]
        for child in sisters[:-2]:
            rest = f"{labels[parent]} after {child}"
            yield lhs, (child, rest)
            lhs = rest
        yield lhs, tuple(sisters[-2:])
