"""Penn's spellings of quotes, dashes and brackets, and the typographic ones."""

from dataclasses import replace

import numpy as np
import pytest

from parser_core import Tree, load_model, read_trees, train
from parser_core.model import Model, parts_of
from parser_core.scorers import NetworkScorer
from parser_core.training import Learner, TrainingExample, pack_learner, unpack_learner

PENN = "Gulls cry `` more ` fish ' '' -- -LSB- twice -RSB- ..."
OTHERS = [
    "Gulls cry “ more ‘ fish ’ ” — [ twice ] …",
    "Gulls cry \" more ' fish ' \" – [ twice ] ...",
]
TREEBANK = """
(S (NP (N Gulls)) (VP (V cry) (`` ") (NP (A more) (`` ') (N fish) ('' ')) ('' ") (: --)
   (PRN (-LRB- -LSB-) (R twice) (-RRB- -RSB-))) (: ...))
(S (`` ") (NP (N Boats)) (`` ") (V drift) ('' ") (SYM +))
"""


@pytest.fixture
def trees(tmp_path):
    (tmp_path / "t.mrg").write_text(TREEBANK, encoding="utf-8")
    return list(read_trees(tmp_path / "t.mrg"))


def as_released(model):
    parts = parts_of(model)
    return Model(parts._replace(settings=replace(parts.settings, one_spelling=False)))


def score(model, text, tree):
    tokens = tuple(text.split())
    return model.analyse(tokens).score(Tree(tokens, tree.constituents))


@pytest.mark.parametrize("other", OTHERS)
def test_they_are_the_same_to_the_lexicon_the_network_and_recall(trees, other):
    model, scorer = train(trees), NetworkScorer((), (), one_spelling=True)
    assert score(model, other, trees[0]) == score(model, PENN, trees[0])
    assert np.array_equal(*(scorer.sentence(text.split()).features for text in (PENN, other)))

    nodes = (n._replace(label="SYM") if n.label == ":" else n for n in trees[0].constituents)
    corrected = Tree(tuple(other.split()), tuple(nodes))
    recalling = Learner.of(model).insisting([corrected]).model
    assert recalling.analyse(PENN.split()).best().constituents == corrected.constituents


@pytest.mark.parametrize("marks", ["`` ''", "“ ”", '" "', "‘ ’"])
def test_a_closing_quote_gets_the_closing_tag(trees, marks):
    opening, closing = marks.split()
    tree = train(trees).analyse([opening, "Boats", closing, "drift"]).best()
    tags = [node.label for node in tree.constituents if node.is_tag]
    assert (tags[0], tags[2]) == ("``", "''")


def test_an_older_model_keeps_its_own_spellings_when_it_is_saved_again(trees, tmp_path):
    as_released(train(trees)).save(tmp_path / "m")
    older = load_model(tmp_path / "m")
    assert score(older, OTHERS[0], trees[0]) != pytest.approx(score(older, PENN, trees[0]))


def test_so_does_an_older_version_that_was_learnt_online_from_no_parser(trees):
    examples = {at: TrainingExample.of("", tree) for at, tree in enumerate(trees)}
    learner = Learner.of(as_released(train([]))).learning(examples)
    opened = unpack_learner(pack_learner(learner), train([]), {})
    assert score(opened.model, OTHERS[0], trees[0]) == score(learner.model, OTHERS[0], trees[0])
