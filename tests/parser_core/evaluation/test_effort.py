from random import Random

import nltk
import pytest

from parser_core import Constituent, Tree, read_trees, train
from parser_core.evaluation.effort import Effort, bootstrap, edit_distance, rates, simulate
from tests.parser_core.brute_force import random_tree


def test_edit_distance_agrees_with_nltk():
    random = Random(0)
    for _ in range(50):
        a, b = (random_tree(random, 5, "AB", "xy").constituents for _ in range(2))
        assert edit_distance(a, b) == nltk.edit_distance(a, b)


def test_a_correction_that_carries_through_is_counted_once(tmp_path):
    (tmp_path / "trees").write_text("(A (B (x a) (x b)) (x c))\n" * 3 + "(C (y a) (D (y b) (y c)))")
    trees = list(read_trees(tmp_path / "trees"))
    effort = simulate(train(trees, vertical=1).analyse(trees[-1].tokens), trees[-1])
    assert effort == Effort(5, 5, 1, 2, 2, 1, 2, 0)


def test_without_a_model_every_constituent_is_a_correction():
    gold = Tree(("a",), (Constituent("NP", 0, 1), Constituent("N", 0, 1, True)))
    assert simulate(train([]).analyse(["a"]), gold).corrections == 2


def test_rates_sum_before_they_divide():
    found = rates([Effort(10, 4, 1, 4, 2, 1, 4, 2), Effort(30, 4, 3, 12, 2, 2, 12, 10)])
    assert found == pytest.approx(
        {
            "f1": 75,
            "tcer": 0.2,
            "tcac": 0.1,
            "reduction": 0.5,
            "tcer_without_tags": 0.25,
            "tcac_without_tags": 3 / 16,
            "reduction_without_tags": 0.25,
        }
    )


def test_the_bootstrap_interval_is_that_of_a_binomial():
    efforts = [Effort(1, 1, wrong, 1, 1, 0, 1, 1) for wrong in (0, 1)] * 200
    assert bootstrap(efforts)["tcac"] == pytest.approx((0.451, 0.549), abs=0.008)


def test_the_simulated_user_reaches_every_craft_dev_tree(corpora):
    """`simulate` returns only at the gold tree, and raises if a validated node ever changes."""
    model = train(read_trees(corpora / "treebanks/craft/train-500.mrg"), scorer="none")
    trees = list(read_trees(corpora / "treebanks/craft/dev"))
    efforts = [simulate(model.analyse(tree.tokens), tree) for tree in trees]
    assert len(efforts) > 2000
    assert all((effort.corrections == 0) == (effort.edits == 0) for effort in efforts)
    assert rates(efforts)["reduction"] > 0.3
