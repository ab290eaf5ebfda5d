"""Here a fragment is a nested tuple: a rule, then for each child None, a word or a fragment."""

import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from parser_core.pcfg import Settings
from parser_core.scorers.forest.backbone import binarised
from parser_core.scorers.fragments.conditional import contests, descended, gradient
from parser_core.scorers.fragments.listing import commonest
from parser_core.scorers.fragments.recurring import recurring
from parser_core.scorers.fragments.spines import spines
from tests.parser_core.scorers.classic.derivations import SEEDS, quiet, tiny
from tests.parser_core.traces import trees_of


def weights_of(fragments):
    def nested(piece):
        if piece <= 0:
            return fragments.backbone.words[-1 - piece] if piece else None
        rule, *children = fragments.table[piece].tolist()
        return (rule, *map(nested, children[: 1 + (fragments.backbone.rules[rule, 2] >= 0)]))

    weights = np.exp(fragments.pieces.weights)
    return {nested(piece): weights[piece] for piece in np.flatnonzero(weights)}


def sites(fragment, node, tokens):
    """The nodes that it leaves open, or None if it does not fit."""
    if fragment is None:
        return [node]
    if isinstance(fragment, str):
        return [] if not node.children and tokens[node.start] == fragment else None
    if fragment[0] != node.rule:
        return None
    below = [sites(*pair, tokens) for pair in zip(fragment[1:], node.children, strict=True)]
    return None if None in below else [site for some in below for site in some]


def bare(node):
    return (node.rule, *[None] * len(node.children))


def conditional(treebank, tell):
    found = spines(treebank)
    return descended(found, [*contests(found, treebank, Settings(), tell)], tell)


@pytest.mark.parametrize("learn", [recurring, conditional])
@pytest.mark.parametrize("seed", SEEDS)
def test_inside_and_outside_sum_over_every_derivation(learn, seed):
    case = tiny(seed)
    fragments, known, by_rule = learn(case.treebank, quiet), {}, {}
    for fragment, weight in weights_of(fragments).items():
        by_rule.setdefault(fragment[0], []).append((fragment, weight))

    def inside(node):
        if not node.children:
            return case.emission(node)
        if node not in known:
            fits = [(sites(one, node, case.tokens), weight) for one, weight in by_rule[node.rule]]
            known[node] = sum(w * math.prod(map(inside, s)) for s, w in fits if s is not None)
        return known[node]

    total, posteriors = case.sums(inside)
    found = fragments.sums(case.forest)
    assert found.log_total == pytest.approx(total)
    assert found.posteriors == pytest.approx(posteriors)


@pytest.mark.parametrize("seed", SEEDS)
def test_dop_has_the_largest_shared_fragments_by_their_frequencies(seed):
    case = tiny(seed)
    tokens, parents = case.treebank.forest.tokens, case.backbone.rules[:, 0]
    nodes = [node for root in case.gold() for node in root.walk() if node.children]
    above = {child: (node.rule, at) for node in nodes for at, child in enumerate(node.children)}

    def common(one, other):
        if not one.children:
            return tokens[one.start] if tokens[one.start] == tokens[other.start] else None
        return (one.rule, *map(common, one[4], other[4])) if one.rule == other.rule else None

    shared = {*map(bare, nodes)} | {
        common(one, other)
        for one, other in combinations(nodes, 2)
        if one.rule == other.rule and above.get(one, one) != above.get(other, other)
    }
    counts = {one: sum(sites(one, node, tokens) is not None for node in nodes) for one in shared}
    totals = Counter()
    for one, count in counts.items():
        totals[parents[one[0]]] += count
    wanted = {one: count / totals[parents[one[0]]] for one, count in counts.items()}
    assert weights_of(recurring(case.treebank, quiet)) == pytest.approx(wanted)


def test_a_spine_runs_from_a_head_to_the_highest_phrase_that_it_heads():
    text = "(S (NP (DT the) (NN gull)) (VP (VBD sat) (PP (IN on) (NP (PRP it)))))"
    found = spines(binarised(trees_of(f"{text}\n{text}")))
    assert {str(one) for _, one in commonest(found, None)} == {
        "(S NP (VP VBD PP))",
        "(S NP (VP (VBD sat) PP))",
        "(NP DT (NN gull))",
        "(PP (IN on) NP)",
        "(NP (PRP it))",
    }


def test_training_follows_the_gradient_of_the_conditional_likelihood():
    treebank = tiny(2).treebank
    start = spines(treebank)
    found, weights = [*contests(start, treebank, Settings(), quiet)], start.pieces.weights
    way = np.random.default_rng(0).normal(size=len(weights)) * 1e-5
    for contest in (*found, found[0]._replace(has_gold=False)):
        likelihood, used, slopes = gradient(contest, weights)
        assert likelihood < 1e-9
        change = gradient(contest, weights + way)[0] - gradient(contest, weights - way)[0]
        assert 2 * slopes @ way[used] == pytest.approx(change, abs=1e-10)
    trained = descended(start, found, quiet).pieces.weights
    before, after = (sum(gradient(one, own)[0] for one in found) for own in (weights, trained))
    assert after > before
