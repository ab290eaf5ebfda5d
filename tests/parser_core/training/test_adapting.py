"""The record that weighs what has been learnt, the memory of corrections, and cheap versions."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from parser_core import Constituent, Tree, load_model, train
from parser_core.decoration import skeleton
from parser_core.evaluation import corrections_needed
from parser_core.model import Model, grammar_of, parts_of
from parser_core.scorers import Dependencies, Place
from parser_core.training import (
    Learner,
    Policy,
    Record,
    models_before_each,
    pack_learner,
    unpack_learner,
)
from tests.parser_core.samples import attachments, entry_of


def tree_of(text):
    return skeleton(entry_of(text))


def learning(learner, *trees):
    for tree in trees:
        learner = Policy().updated(learner, {len(learner.examples): ("", tree)})
    return learner


def tags(model, text, guides=()):
    nodes = model.analyse(text.split(), guides=guides).best().constituents
    return [node.label for node in nodes if node.is_tag]


PLAIN = [
    tree_of(f"(S (NP (DT The) (NN {noun})) (VP (VBD sank) (PP (IN in) (NP (NN May)))) (. .))")
    for noun in ("skiff", "wherry", "dinghy")
]


@pytest.fixture(scope="module")
def taught(english):
    return learning(Learner.of(english), *PLAIN[:2])


def test_the_share_that_lately_needed_fewest_corrections_leads():
    record = Record().weighing([0, 1, 2])
    assert record.share == 0.5
    for _ in range(5):
        record = record.weighing([0, 1, 2])
    assert record.share == 0
    for _ in range(20):
        record = record.weighing([3, 2, 1])
    assert record.share == 1


def test_the_curve_keeps_exact_totals_in_few_points():
    record = Record()
    for _ in range(1234):
        record = record.counting(3, 2)
    assert record.totals == (1234, 3702, 2468)
    assert 50 < len(record.curve) <= 101
    assert all(point == (point.trees, 3 * point.trees, 2 * point.trees) for point in record.curve)


def test_a_network_that_has_gone_wrong_is_set_aside(english, taught):
    scorer = taught.adaptation.scorer
    fondness = np.float32(40) * np.array([False, *(one == ("ADJP",) for one in scorer.chains)])
    spoilt = tuple(one | {"chain_bias": one["chain_bias"] + fondness} for one in scorer.networks)
    learner = replace(
        taught,
        share=1.0,
        adaptation=replace(taught.adaptation, scorer=replace(scorer, networks=spoilt)),
    )
    tree = tree_of("(S (NP (PRP We)) (VP (VBD saw) (NP (DT a) (JJ big) (NN ship))) (. .))")
    assert corrections_needed(learner.model.analyse(tree.tokens), tree) > 3
    learner = learning(learner, PLAIN[2])
    for model in (learner.model, unpack_learner(pack_learner(learner), english, {}).model):
        assert corrections_needed(model.analyse(tree.tokens), tree) == 0


def test_a_common_word_is_remembered_only_in_its_context(taught):
    odd = tree_of("(S (NP (PRP They)) (VP (VBD rowed) (NP (JJ the) (NN boat))) (. .))")
    model = learning(taught, odd).model
    assert tags(model, "They rowed the boat .")[2] == "JJ"
    assert tags(model, "Ann rowed the boat home .")[2] == "JJ"
    assert tags(model, "They saw the harbour .")[2] == "DT"


def test_a_run_of_odd_trees_leaves_no_lasting_habit(taught):
    odd = [
        tree_of(f"(A (B (x {word}) (x la)) (B (x la) (x la)))") for word in ("do", "re", "mi", "fa")
    ]
    usual = tree_of("(S (NP (PRP We)) (VP (VBD saw) (NP (DT a) (JJ big) (NN ship))) (. .))")
    model = learning(taught, *odd, PLAIN[2]).model
    assert corrections_needed(model.analyse(usual.tokens), usual) == 0


def test_a_correction_outlasts_a_training_until_a_tree_contradicts_it(small_model):
    usual = tree_of("(S (NP (DT The) (NN ferry)) (VP (VBD sank)) (. .))")
    odd = tree_of(str(usual).replace("(NP", "(BOAT"))
    live = learning(Learner.of(small_model), odd)

    def remembered(tree):
        trees = {0: ("", tree)}
        memory = Policy("none").trained(small_model, trees, live, (), len).memory
        return memory.score_of(Place.of(tree.tokens, 0, 2), ("BOAT", False)) > 0

    assert (remembered(odd), remembered(usual)) == (True, False)


def test_a_stored_learner_goes_on_exactly_as_the_one_in_memory(english, taught):
    stored = unpack_learner(pack_learner(taught), english, taught.examples)
    ours, theirs = (learning(one, PLAIN[2]) for one in (taught, stored))
    assert ours.record == theirs.record
    assert ours.record.totals.trees == 3
    for first, second in zip(
        *(one.adaptation.scorer.networks for one in (ours, theirs)), strict=True
    ):
        assert all(np.array_equal(first[name], second[name]) for name in first)


def test_a_version_shares_the_rules_and_embeddings_and_parses_as_a_whole_model(english, taught):
    model = unpack_learner(pack_learner(taught), english, {}).model
    assert grammar_of(model).layout is grammar_of(english).layout
    ours, theirs = (parts_of(one).network.networks[0] for one in (model, english))
    assert ours["embedding"] is theirs["embedding"]
    assert grammar_of(model).lexicon.count("wherry") > 1
    tree = PLAIN[1]
    whole = Model(parts_of(model)).analyse(tree.tokens).score(tree)
    assert model.analyse(tree.tokens).score(tree) == pytest.approx(whole)


def test_the_rules_catch_up_when_enough_has_changed(english, taught):
    counts, tree = taught.counts, taught.examples[0].counts(parts_of(english).settings)
    assert counts.plus(tree, 100).estimated_if_due().recent.rules
    caught_up = counts.plus(tree, 200).estimated_if_due()
    assert not caught_up.recent.rules
    assert caught_up.model._parts.counts.trees > english._parts.counts.trees + 200
    content = pack_learner(replace(taught, counts=caught_up))
    first, second = (unpack_learner(content, english, {}).model for _ in range(2))
    assert grammar_of(first).layout is grammar_of(second).layout is not grammar_of(english).layout


def test_a_project_with_no_parser_has_a_reranker_from_its_first_tree(tmp_path):
    learner = learning(Learner.of(train([])), *attachments(0, 4))
    learner.model.save(tmp_path / "m")
    stored = unpack_learner(pack_learner(learner), train([]), {}).model
    (tree,) = attachments(1, 1)
    score = learner.model.analyse(tree.tokens).score(tree)
    for model in (stored, load_model(tmp_path / "m")):
        assert parts_of(model).reranker.weights.any()
        assert model.analyse(tree.tokens).score(tree) == pytest.approx(score)


def test_unannotated_text_is_read_after_the_first_tree():
    words = [f"w{n}" for n in range(100)]
    trees = [
        Tree(
            (words[n % 100], words[n % 97]),
            (Constituent("S", 0, 2), *(Constituent("W", at, at + 1, True) for at in (0, 1))),
        )
        for n in range(600)
    ]
    _, second = islice(models_before_each(train([]), trees), 2)
    assert "w99" in parts_of(second).network.words.words
    _, second = islice(models_before_each(train([]), trees[:100]), 2)
    assert parts_of(second).network is None


@pytest.mark.parametrize("are_kept", [True, False])
def test_a_guides_tags_are_followed_from_the_start_if_annotators_keep_them(are_kept, tmp_path):
    def guides(tags, heads):
        tags = tuple(tags.split())
        return (Dependencies(tuple(heads), ("dep",) * len(tags), tags, tags, ("_",) * len(tags)),)

    first = tree_of("(S (NP (NNS Gulls)) (VP (VBP wait)))")
    first = replace(first, guides=guides("NNS VBP" if are_kept else "NOUN VERB", [1, -1]))
    learner, given = learning(Learner.of(train([])), first), "UH , PRP VBD ."
    learner.model.save(tmp_path / "m")
    stored = unpack_learner(pack_learner(learner), train([]), {}).model
    for model in (learner.model, stored, load_model(tmp_path / "m")):
        found = tags(model, "Well , it sank .", guides(given, [3, 3, 3, -1, 3]))
        assert found == given.split() if are_kept else set(found) <= {"NNS", "VBP"}
