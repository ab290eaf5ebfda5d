"""One latent grammar with a symbol for each subcategory, so that it has prefix probabilities."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from parser_core.pcfg import PCFG, ROOT, Sides, Word, relative_frequencies
from parser_core.scorers.forest.backbone import binarised
from parser_core.scorers.forest.packed import NONE, RULE, SYMBOL
from parser_core.scorers.latent.inside import Tensors
from parser_core.scorers.latent.lexicon import WORD_PRIOR, Entries, summed
from parser_core.scorers.latent.product import cycles_for
from parser_core.scorers.latent.splitting import learn
from parser_core.trees import Tree

FEWEST_USES = 0.3
"""A rule with a lower expected count is left out, unless it is the likeliest of its kind."""


def latent_pcfg(trees: Sequence[Tree]) -> PCFG:
    """Learn a latent grammar over the case-folded words, with the binary backbone's phrases."""
    _, backbone, forest = treebank = binarised(trees)
    entries = Entries.of(backbone, forest)
    found = learn(treebank, entries, cycles_for(treebank), seed=0)
    tensors = Tensors.of(backbone.rules, found.sizes, found.weights)
    uses = summed(forest.nodes[:, SYMBOL], found.nodes.astype(float), len(backbone.symbols))
    counts = defaultdict[Sides, float](float)

    def name(symbol: int, sub: int) -> str:
        return f"{symbol} {sub}" if symbol else ROOT

    for rule, (parent, *children) in enumerate(backbone.rules[:, :RULE].tolist()):
        expected = tensors.of_rule(rule) * uses[parent, : found.sizes[parent], None, None]
        for own, *subs in np.argwhere(expected >= min(FEWEST_USES, expected.max())).tolist():
            side = tuple(name(*one) for one in zip(children, subs, strict=True) if one[0] != NONE)
            counts[name(parent, own), side] += expected[own, subs[0], subs[1]]
    shares = uses / np.maximum(uses.sum(axis=1, keepdims=True), 1e-30)
    for (tag, word, total), own in zip(entries.pairs.tolist(), found.words, strict=True):
        smoothed = (own + WORD_PRIOR * shares[tag, : len(own)]) * total / (total + WORD_PRIOR)
        for sub in range(found.sizes[tag]):
            counts[name(tag, sub), (Word(backbone.words[word]),)] = smoothed[sub]
    return relative_frequencies(counts.items())
