import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from parser_core import Constituent, Tree, load_model, train
from parser_core.chart.calibration import Calibration, Judged
from parser_core.evaluation.confidence import auc, calibration_error, guidance
from parser_core.evaluation.effort import rates, simulate
from parser_core.model.trained import Model
from parser_core.scorers.network import lstm
from parser_core.scorers.network.adaptation import Adaptation, Pace
from parser_core.scorers.network.descent import loss_gradient
from parser_core.scorers.network.layers import Shape, initial
from parser_core.scorers.network.scorer import NetworkScorer, inventories
from tests.parser_core.brute_force import random_tree
from tests.parser_core.samples import attachments


def tcac(model, trees):
    return rates([simulate(model.analyse(tree.tokens), tree) for tree in trees])["tcac"]


@pytest.fixture(scope="module")
def learnt():
    return train(attachments(0, 200))


def test_the_gradient_is_that_of_finite_differences():
    random, trees = (
        np.random.default_rng(0),
        [random_tree(Random(n), n, "AB", "xy") for n in (2, 5)],
    )
    scorer = NetworkScorer(*inventories(trees))
    sentences = [
        scorer.sentence(tree.tokens)._replace(
            vectors=random.normal(size=(len(tree.tokens), 3)),
            words=random.normal(size=(len(tree.tokens), 2)),
        )
        for tree in trees
    ]
    batch = scorer.examples(trees, sentences)
    shapes = Shape(len(scorer.chains) + 1, len(scorer.tags), 3, 4, 3, 5, 2).of_weights()
    weights = {name: random.normal(0, 0.3, shape) for name, shape in shapes.items()}
    _, run, gradient = loss_gradient(weights, batch, None)
    table = np.zeros(shapes["embedding"])
    np.add.at(table, run.ids, run.shares[:, :, None] * gradient["embedding"][:, None])
    for name, slope in (gradient | {"embedding": table}).items():
        step = 1e-6 * random.normal(size=slope.shape)
        up, down = (
            loss_gradient(weights | {name: weights[name] + s}, batch, None)[0]
            for s in (step, -step)
        )
        assert (up - down) / 2 == pytest.approx(np.vdot(slope, step), rel=1e-4), name


def test_a_sentence_scores_the_same_whatever_it_is_batched_with():
    trees = [random_tree(Random(n), n, "AB", "xy") for n in (2, 6)]
    scorer = NetworkScorer(*inventories(trees))
    short, long = scorer.examples(trees, [scorer.sentence(tree.tokens) for tree in trees])
    weights = initial(Shape(len(scorer.chains) + 1, len(scorer.tags)), np.random.default_rng(0))
    weights["embedding"] += 0.1
    alone = [loss_gradient(weights, [one], None)[0] for one in (short, long)]
    assert 8 * loss_gradient(weights, [short, long], None)[0] == pytest.approx(
        np.dot(alone, [2, 6]), rel=1e-5
    )


def test_the_scorer_learns_what_the_grammar_cannot(learnt):
    unseen = attachments(1, 60)
    assert learnt.scorer == "features"
    assert tcac(learnt, unseen) < tcac(train(attachments(0, 200), scorer="none"), unseen) / 4


def test_with_little_data_or_nothing_to_learn_the_model_is_the_grammar_alone():
    assert train(attachments(0, 20)).scorer == "none"
    assert train(attachments(0, 1) * 60).scorer == "none"


def test_a_saved_scorer_gives_the_same_confidences(learnt, tmp_path):
    learnt.save(tmp_path / "m")
    (tree,) = attachments(2, 1)
    ours, loaded = (m.analyse(tree.tokens) for m in (learnt, load_model(tmp_path / "m")))
    assert loaded.k_best(3) == ours.k_best(3)
    assert loaded.confidences(tree.constituents) == ours.confidences(tree.constituents)


def test_a_scorer_learns_from_one_tree_with_a_new_label_and_the_old_one_is_untouched(learnt):
    (tree,) = attachments(3, 1)
    tree = replace(
        tree, constituents=(tree.constituents[0]._replace(label="NEW"), *tree.constituents[1:])
    )
    old = learnt._parts.network
    before = {name: array.copy() for name, array in old.networks[0].items()}

    def loss(scorer):
        return loss_gradient(
            scorer.networks[0], scorer.examples([tree], [old.sentence(tree.tokens)]), None
        )[0]

    new = Adaptation(old).learning([tree], [], old, Pace.after(100)).scorer
    assert loss(new) < loss(old.knowing([tree]))
    assert all((old.networks[0][name] == array).all() for name, array in before.items())
    assert tcac(Model(learnt._parts.having(new)), attachments(1, 60)) < 0.02


def test_what_is_validated_is_certain_and_the_rest_is_calibrated(english):
    analysis = english.analyse(["Time", "flies", "like", "an", "arrow"])
    nodes = analysis.best().constituents
    confidences = analysis.confidences(nodes, nodes[:1])
    assert confidences[0] == 1
    assert max(confidences[1:]) < 1
    assert confidences != pytest.approx(analysis.posteriors(nodes, nodes[:1]), abs=0.01)


def test_calibration_recovers_a_known_distortion():
    random = Random(0)
    odds = [random.uniform(-8, 8) for _ in range(20_000)]
    judged = [
        Judged(1 / (1 + math.exp(-x)), False, random.random() < 1 / (1 + math.exp(1 - 0.3 * x)))
        for x in odds
    ]
    assert Calibration.fit(judged).phrases == pytest.approx((0.3, -1), abs=0.05)


def test_calibration_error_and_auc_by_hand():
    judged = [
        Judged(p, False, right)
        for p, right in [(0.95, True), (0.95, False), (0.2, False), (1, True)]
    ]
    assert calibration_error(judged) == pytest.approx((0.9 + 0.2) / 4)
    assert auc(judged) == 3.5 / 4


def test_a_correction_that_no_alternative_offers_is_counted(small_model):
    gold = Tree(("ferry",), (Constituent("NEW", 0, 1), Constituent("NN", 0, 1, True)))
    assert guidance(small_model.analyse(gold.tokens), gold).offered == [False]


@pytest.mark.parametrize("spread", [0.1, 1, 20])
def test_the_compiled_lstm_follows_its_equations(spread):
    random, size = np.random.default_rng(0), 7
    shapes = (2, 4, 3, 5), (2, 5, 4 * size), (2, size, 4 * size), (2, 1, 4 * size)
    inputs, into, recurrent, bias = (random.normal(0, 0.5, one).astype("f4") for one in shapes)
    found = lstm.forward(spread * inputs, into, recurrent, bias).outputs
    cell = output = np.zeros((2, 3, size))
    for step in range(4):
        gates = np.tanh(spread * inputs[:, step] @ into + output @ recurrent + bias)
        take, keep, show, candidate = np.split(gates, 4, axis=2)
        cell = (1 + keep) / 2 * cell + (1 + take) / 2 * candidate
        output = (1 + show) / 2 * np.tanh(cell)
        assert found[:, step + 1] == pytest.approx(output, abs=1e-5)
