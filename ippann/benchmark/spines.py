"""The head-driven grammar on its own, from gold tags: trained weights against frequencies."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ippann.cli.progress import progress, say
from parser_core import Analysis, InputError, Tree
from parser_core.chart import LearntScores
from parser_core.model import count_trees
from parser_core.pcfg import Grammar, Settings
from parser_core.scorers.classic import LEAST, log_odds
from parser_core.scorers.forest.backbone import binarised
from parser_core.scorers.forest.packed import PackedForest
from parser_core.scorers.forest.pruning import Plain, Pruner
from parser_core.scorers.fragments.conditional import contest, descended
from parser_core.scorers.fragments.spines import spines
from parser_core.scorers.fragments.substitution import Fragments

_DECISIVE = 10.0
"""At this weight, the chart's own grammar has no say."""


def exact_matches(training: list[Tree], dev: list[Tree]) -> Iterator[dict[str, Any]]:
    """Only the backbone prunes, for the plain grammar would mend the errors of both."""
    training, dev = ([_tags(t) for t in part if len(t.tokens) <= 40] for part in (training, dev))
    if not (training and dev):
        raise InputError("This experiment needs sentences of at most 40 tokens in both treebanks.")
    grammar, treebank = Grammar(count_trees(training, Settings()), Settings()), binarised(training)
    pruner, counted = Pruner(treebank.backbone, grammar), spines(treebank)

    def forest(tree: Tree) -> PackedForest | None:
        tags = np.array([[tag == token for tag in grammar.tags] for token in tree.tokens], float)
        cells = len(tags) * (len(tags) + 1) // 2
        plain = Plain(tree.tokens, np.ones((cells, len(grammar.chains))), tags, 0 * tags)
        return pruner.forest(plain, edge_floor=1e-4)

    def is_exact(fragments: Fragments, tree: Tree) -> bool:
        if not (own := forest(tree)):
            return False
        chains, tags = pruner.in_the_chart(own, fragments.posteriors(own))
        scores = LearntScores(log_odds(chains), np.log(tags + LEAST)).weighted(_DECISIVE)
        return Analysis(grammar, tree.tokens, {}, False, scores).best() == tree

    rivals = enumerate(map(forest, progress(training, "Finding rivals")))
    contests = (contest(counted, treebank.tree(at), own) for at, own in rivals if own)
    trained = descended(counted, [*filter(None, contests)], say)
    right = np.array([[is_exact(one, tree) for one in (counted, trained)] for tree in dev])
    for longest in (20, 40):
        if len(own := right[[len(tree.tokens) <= longest for tree in dev]]):
            shares = dict(zip(("frequencies", "trained"), own.mean(axis=0).tolist(), strict=True))
            yield {"longest": longest, "test": len(own), "published": [0.411, 0.483]} | shares


def _tags(tree: Tree) -> Tree:
    return Tree(tuple(node.label for node in tree.constituents if node.is_tag), tree.constituents)
