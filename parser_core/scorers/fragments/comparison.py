"""An experiment that parses gold tags with the head-driven grammar alone.

It compares the grammar's trained weights with relative frequencies.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from parser_core.chart import Analysis, LearntScores
from parser_core.pcfg import Grammar
from parser_core.scorers.classic import LEAST, log_odds
from parser_core.scorers.forest.backbone import binarised
from parser_core.scorers.forest.packed import PackedForest
from parser_core.scorers.forest.pruning import PlainPosteriors, Pruner
from parser_core.scorers.fragments.conditional import contest, descended
from parser_core.scorers.fragments.spines import spines
from parser_core.scorers.fragments.substitution import Fragments
from parser_core.trees import Progress, Tree

_DECISIVE = 10.0
"""At this weight, the chart's own grammar has no say."""


def spine_matches(
    training: list[Tree], tests: list[Tree], grammar: Grammar, tell: Callable[[str], object]
) -> list[tuple[bool, bool]]:
    """Say for each test whether its parse is exact by frequencies, and by trained weights.

    The trees' words are their tags. Only the backbone prunes, for the plain `grammar` would mend
    the errors of both.
    """
    treebank = binarised(training)
    pruner, counted = Pruner(treebank.backbone, grammar), spines(treebank)

    def forest(tree: Tree) -> PackedForest | None:
        tags = np.array([[tag == token for tag in grammar.tags] for token in tree.tokens], float)
        cells = len(tags) * (len(tags) + 1) // 2
        plain = PlainPosteriors(tree.tokens, np.ones((cells, len(grammar.chains))), tags, 0 * tags)
        return pruner.forest(plain, edge_floor=1e-4)

    def is_exact(fragments: Fragments, tree: Tree) -> bool:
        if not (own := forest(tree)):
            return False
        chains, tags = pruner.in_the_chart(own, fragments.posteriors(own))
        scores = LearntScores(log_odds(chains), np.log(tags + LEAST)).weighted(_DECISIVE)
        return Analysis(grammar, tree.tokens, {}, False, scores).best() == tree

    contests = []
    for at, tree in enumerate(training):
        if at % 500 == 0:
            tell(
                Progress(
                    f"Finding the rivals of tree {at + 1:,} of {len(training):,}",
                    at / len(training),
                )
            )
        if (own := forest(tree)) and (found := contest(counted, treebank.tree(at), own)):
            contests.append(found)
    trained = descended(counted, contests, tell)
    return [(is_exact(counted, tree), is_exact(trained, tree)) for tree in tests]
