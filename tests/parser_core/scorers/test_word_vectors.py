"""Learning from unannotated text."""

from random import Random

import numpy as np
import pytest

from parser_core import InputError, load_model, train
from parser_core.decoration import skeleton
from parser_core.scorers import learn_vectors
from parser_core.training import Learner, TrainingExample, pack_learner, unpack_learner
from tests.parser_core.samples import entries_of

_random = Random(0)
WORDS = sorted({"".join(_random.choices("bdgklmaeiou", k=6)) for _ in range(400)})
_random.shuffle(WORDS)
TOOLS, DISHES = WORDS[::2], WORDS[1::2]
TEXT = 2 * [*(["we", "hold", w, "."] for w in TOOLS), *(["they", "cook", w, "hot"] for w in DISHES)]


def trees(part):
    """Only the text shows which of the two kinds a word is: its spelling does not."""
    lines = [f"(S (V eat) (N fish) (PP (P with) (N {w})))" for w in TOOLS[part]]
    lines += [f"(S (V eat) (NP (N fish) (PP (P with) (N {w}))))" for w in DISHES[part]]
    return [skeleton(entry) for entry in entries_of("\n".join(lines))]


def share_right(model, tests):
    return np.mean([model.analyse(tree.tokens).best() == tree for tree in tests])


@pytest.fixture(scope="module")
def model():
    return train(trees(slice(40)), text=iter(TEXT))


def test_words_with_the_same_neighbours_get_like_vectors_and_an_unknown_word_none():
    tool, other, dish, unknown = learn_vectors(TEXT).of(
        [TOOLS[0], TOOLS[1].upper(), DISHES[0], "x"]
    )
    assert tool @ other > max(2 * tool @ dish, 0)
    assert not unknown.any()


def test_text_teaches_words_that_no_tree_has(model):
    assert share_right(model, trees(slice(40, 70))) > 0.95


def test_the_vectors_survive_saving_and_online_learning(model, tmp_path):
    model.save(tmp_path / "m")
    saved, (tree, *others) = load_model(tmp_path / "m"), trees(slice(40, 60))
    assert saved.analyse(tree.tokens).score(tree) == model.analyse(tree.tokens).score(tree)
    learner = Learner.of(saved).learning({0: TrainingExample.of("", tree)})
    assert share_right(unpack_learner(pack_learner(learner), saved, {}).model, others) > 0.9


def test_a_few_words_give_no_vectors_and_a_string_is_no_sentence():
    assert learn_vectors([["gulls", "wait"]] * 9) is None
    with pytest.raises(InputError, match="list of tokens"):
        learn_vectors(["gulls wait"])
