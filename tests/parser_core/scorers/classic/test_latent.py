from itertools import pairwise

import numpy as np
import pytest

from parser_core.scorers.forest.backbone import binarised
from parser_core.scorers.latent import splitting
from parser_core.scorers.latent.inside import Tensors, inside_outside
from parser_core.scorers.latent.lexicon import Entries
from parser_core.scorers.latent.product import LatentGrammars
from tests.parser_core.scorers.classic.derivations import SEEDS, quiet, tiny
from tests.parser_core.traces import trees_of


def annotated(seed):
    case, random = tiny(seed), np.random.default_rng(seed)
    sizes = np.append(1, random.integers(1, 4, len(case.backbone.symbols) - 1))
    size = np.append(sizes, 1)[case.backbone.rules[:, :3]].prod(axis=1).sum()
    tensors = Tensors.of(case.backbone.rules, sizes, random.random(size, np.float32))
    lifts = random.random((len(case.forest.emissions), 3))
    return case, tensors, lifts * (np.arange(3) < sizes[case.forest.leaves[:, :1]])


@pytest.mark.parametrize("seed", SEEDS)
def test_inside_and_outside_sum_over_every_annotated_tree(seed):
    case, tensors, lifts = annotated(seed)
    by_leaf = dict(zip(map(tuple, case.forest.leaves.tolist()), lifts, strict=True))

    def vector(node):
        if not node.children:
            return by_leaf[node[:3]] * case.emission(node)
        tensor = tensors.of_rule(node.rule).astype(float)
        left, right = [*map(vector, node.children), np.ones(1)][:2]
        return tensor @ right[: tensor.shape[2]] @ left[: tensor.shape[1]]

    total, posteriors = case.sums(lambda root: vector(root)[0])
    found = inside_outside(case.forest, tensors, lifts)
    assert found.scale[case.forest.roots[0]] == pytest.approx(total, abs=1e-5)
    assert found.posteriors == pytest.approx(posteriors, abs=1e-6)


def test_the_gradient_is_that_of_the_inside_score():
    case, tensors, lifts = annotated(2)
    inside_outside(case.forest, tensors, lifts, gradient := np.zeros_like(tensors.weights))
    way = np.random.default_rng(0).random(len(gradient), np.float32) * tensors.weights / 100
    below, above = (
        inside_outside(case.forest, tensors._replace(weights=moved), lifts).scale[-2]
        for moved in (tensors.weights - way, tensors.weights + way)
    )
    assert gradient @ way == pytest.approx((above - below) / 2, rel=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_subcategory_stays_a_distribution_through_splits_and_merges(seed):
    treebank = tiny(seed).treebank
    rules, found = (
        treebank.backbone.rules,
        splitting.learn(treebank, Entries.of(*treebank[1:]), 2, 0),
    )
    tensors = Tensors.of(rules, found.sizes, found.weights)
    assert 1 < found.sizes.mean() < 4
    for symbol in set(rules[:, 0]):
        own = np.flatnonzero(rules[:, 0] == symbol)
        assert sum(tensors.of_rule(rule).sum(axis=(1, 2)) for rule in own) == pytest.approx(1, 1e-4)


def test_it_finds_that_subjects_and_objects_have_other_pronouns():
    subjects, objects = ["he", "she", "they"], ["him", "her", "them"]
    lines = [f"(S (NP (PRP {s})) (VP (VBD saw) (NP (PRP {o}))))" for s in subjects for o in objects]
    treebank = binarised(trees_of("\n".join(lines * 10)))
    found = LatentGrammars.learn(treebank, quiet).subcategories
    groups = {frozenset(one.words[:3]) for one in found if one.label == "PRP"}
    assert groups == {frozenset(subjects), frozenset(objects)}
    counts = [one.nodes for one in found if one.label == "NP"]
    assert sum(counts) == pytest.approx(180, abs=2)
    assert all(more >= fewer for more, fewer in pairwise(counts))
