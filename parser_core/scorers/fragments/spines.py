"""The fragments of the head-driven grammar of Rozenknop, Chappelier and Rajman.

They are every rule, and each head's spine, from the word up to the highest phrase that it heads.
"""

from __future__ import annotations

from collections import Counter

import numpy as np

from parser_core.scorers.forest.backbone import HEAD, Treebank
from parser_core.scorers.forest.packed import NONE, RULE
from parser_core.scorers.fragments.frequencies import by_frequency
from parser_core.scorers.fragments.substitution import OPEN, Fragments

FEWEST = 2
"""A rarer spine is dropped. It would fit its own tree so well that the rest learnt nothing."""


def spines(treebank: Treebank) -> Fragments:
    """Extract the spines, weighted by frequency. Each comes with its word, and open at its tag."""
    _, backbone, forest = treebank
    pieces = {(rule, OPEN, OPEN): rule + 1 for rule in range(len(backbone.rules))}
    counts = Counter(dict.fromkeys(pieces.values(), FEWEST))
    words = backbone.word_ids(forest.tokens).tolist()
    below = {leaf: (-1 - word, OPEN) for leaf, word in enumerate(words)}
    roots = set(forest.roots.tolist())
    sides = backbone.rules[forest.edges[:, RULE], HEAD].tolist()
    for (parent, left, right, rule), side in zip(forest.edges.tolist(), sides, strict=True):
        head, sister = (right, left) if side else (left, right)
        keys = [(rule, OPEN, one) if side else (rule, one, OPEN) for one in below[head]]
        if parent in roots:
            counts.update(below[head])
        with_word, without = (pieces.setdefault(key, len(pieces) + 1) for key in keys)
        below[parent] = with_word, without
        counts.update(below[sister] if sister != NONE else ())
    counts.update(piece for root in roots for piece in below[root])
    is_fragment = np.array([counts[piece] >= FEWEST for piece in range(len(pieces) + 1)])
    is_fragment[OPEN] = False
    return by_frequency(treebank, np.array([(0, OPEN, OPEN), *pieces], np.int32), is_fragment)
