"""The bundled models and online learning must not get worse on a fixed set of sentences.

The trees are model-labelled, so these figures are no measure of accuracy. Each floor is a little
below what was reached when it was set.
"""

from dataclasses import replace

import pytest

from parser_core import load_model, read_trees
from parser_core.evaluation import rates, simulate, whole_tree_effort
from parser_core.model import BUNDLED, decorator_of, get_its_encoder, has_its_encoder
from parser_core.training import models_before_each

FLOORS = {  # the least F1, the most corrections, and the most whole-tree edits
    "english": (95.5, 17, 27),
    "english-large": (98.5, 9, 19),
    "english-biomedical": (95, 21, 52),
}


@pytest.fixture(scope="module")
def trees(fixtures):
    return list(read_trees(fixtures / "estuary.mrg"))


def corrections(models, trees):
    pairs = zip(trees, models, strict=False)
    return sum(simulate(model.analyse(tree.tokens), tree).corrections for tree, model in pairs)


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_model_keeps_its_floor(name, trees, request):
    model = load_model(name)
    if not (has_its_encoder(model) or request.config.getoption("--neural")):
        pytest.skip("needs its encoder, which --neural downloads")
    get_its_encoder(model)
    pairs = [(model.analyse(tree.tokens), tree) for tree in trees]
    efforts = [simulate(*pair) for pair in pairs]
    edits = sum(whole_tree_effort(*pair, decorator_of(model)).edits.total() for pair in pairs)
    f1, most_corrections, most_edits = FLOORS[name]
    assert rates(efforts)["f1"] >= f1
    assert sum(one.corrections for one in efforts) <= most_corrections
    assert edits <= most_edits


def test_learning_costs_nothing_where_the_model_is_already_good(english, trees):
    frozen = corrections([english] * 15, trees)
    assert corrections(models_before_each(english, trees[:15]), trees[:15]) <= frozen + 1


def test_learning_picks_up_other_conventions(english, trees):
    """Here a determiner is tagged DET, and a prepositional phrase is a PREP."""
    names = {"DT": "DET", "PP": "PREP"}
    own = [
        replace(
            t,
            constituents=tuple(
                n._replace(label=names.get(n.label, n.label)) for n in t.constituents
            ),
        )
        for t in trees[:15]
    ]
    frozen = corrections([english] * len(own), own)
    assert corrections(models_before_each(english, own), own) <= 0.6 * frozen
