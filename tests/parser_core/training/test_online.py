"""Stepwise EM against its formula, and what a learner keeps, forgets and stores."""

from random import Random

import numpy as np
import pytest

from parser_core import Constituent, load_model, read_trees, train
from parser_core.decoration import skeleton
from parser_core.evaluation.comparison import clearly_worse
from parser_core.evaluation.effort import simulate
from parser_core.model import parts_of
from parser_core.model.trained import count_trees
from parser_core.pcfg.counts import Counts, Settings
from parser_core.pcfg.treebank_grammar import Grammar
from parser_core.training.examples import TrainingExample, pack_examples, unpack_examples
from parser_core.training.online import Learner
from parser_core.training.reestimation import reestimate
from parser_core.training.snapshots import pack_learner, unpack_learner
from tests.parser_core.brute_force import random_tree
from tests.parser_core.samples import attachments, entry_of

NEW = skeleton(entry_of("(S (BOAT (DT The) (ZZ skiff)) (VP (VBZ drifts)) (. .))"))


def examples(trees, first=0):
    return {at: TrainingExample.of("", tree) for at, tree in enumerate(trees, first)}


def flat(counts):
    return counts.rules | counts.words | counts.chains


def random_trees(seed, count):
    random = Random(seed)
    return [random_tree(random, random.randint(1, 5), "ABC", "xyz") for _ in range(count)]


@pytest.fixture(scope="module")
def taught(english):
    return Learner.of(english).learning(examples([NEW]))


@pytest.mark.parametrize(("alpha", "batch"), [(0.5, 1), (0.8, 2), (1.0, 3)])
def test_the_counts_follow_the_stepwise_formula(alpha, batch):
    old, new = random_trees(0, 6), random_trees(1, 6)
    mu = {key: count / 6 for key, count in flat(count_trees(old, Settings())).items()}
    for step in range(6 // batch):
        eta = (6 // batch + step + 2) ** -alpha
        s = flat(count_trees(new[step * batch :][:batch], Settings()))
        mu = {k: (1 - eta) * mu.get(k, 0) + eta * s.get(k, 0) / batch for k in mu | s}
    learner = Learner.of(train(old)).learning(examples(new), alpha, batch)
    assert flat(learner.model._parts.counts) == pytest.approx({k: 12 * v for k, v in mu.items()})


def test_a_sentence_that_is_learnt_again_counts_once_in_its_latest_form():
    start, (first, second, other) = Learner.of(train(random_trees(0, 6))), random_trees(2, 3)
    twice = start.learning(examples([first])).learning(examples([second])).model._parts.counts
    once = start.learning(examples([second])).model._parts.counts
    assert flat(twice).keys() == flat(once).keys()
    assert {k: v / twice.trees for k, v in flat(twice).items()} == pytest.approx(
        {k: v / once.trees for k, v in flat(once).items()}, rel=0.05
    )
    full = reestimate(train([]), {1: ("", first), 2: ("", other)}, "none", print)
    assert flat(full.learning({}, withdrawn=[1]).model._parts.counts) == flat(
        count_trees([other], Settings())
    )
    assert full.learning({}, withdrawn=[1, 2]).learning(examples([NEW])).model.tags == sorted(
        [".", "DT", "VBZ", "ZZ"]
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_grammar_is_the_same_with_an_index_that_knows_other_counts(seed):
    settings = Settings(seed % 3, 1 + seed % 2, min_context=2)
    ours, theirs = (count_trees(random_trees(2 * seed + n, 3), settings) for n in (0, 1))
    fresh = Grammar(ours, settings)
    reused = Grammar(ours, settings, Grammar(theirs, settings).index)
    assert (fresh.labels, fresh.tags) == (reused.labels, reused.tags)
    assert np.allclose(*(g.lexicon.log_emissions("abcd") for g in (fresh, reused)))
    for a, b in zip(fresh.layout.sum_product, reused.layout.sum_product, strict=True):
        assert np.allclose(a, b)


def test_one_tree_teaches_a_strong_model_a_word_a_tag_and_a_label(english, taught):
    tokens = ["The", "skiff", "sinks", "slowly", "."]
    wanted = {Constituent("BOAT", 0, 2), Constituent("ZZ", 1, 2, True)}
    assert wanted <= set(taught.model.analyse(tokens).best().constituents)
    assert "BOAT" not in english.labels


def test_a_few_odd_trees_do_not_wipe_out_a_good_model(english, taught, harbour):
    after = taught.learning(examples(random_trees(3, 5), 1)).model
    trees = list(read_trees(harbour))
    before, now = (
        sum(simulate(model.analyse(tree.tokens), tree).corrections for tree in trees)
        for model in (english, after)
    )
    assert now <= 1.1 * before + 2


def test_a_guess_counts_what_was_validated_in_full(small_model):
    prefix = [Constituent("S", 0, 4), Constituent("BOAT", 0, 2)]
    learner = Learner.of(small_model)
    counts = learner.guess(NEW.tokens, prefix)
    assert sum(n for rule, n in counts.rules.items() if rule.lineage[0] == "BOAT") == pytest.approx(
        1
    )
    guessed = learner.learning({7: TrainingExample.of("half", counts)})
    assert "BOAT" in guessed.model.labels
    assert flat(guessed.learning({}, withdrawn=[7]).counts.added) == flat(Counts())


def test_a_snapshot_and_a_saved_file_parse_as_the_learner_does(english, taught, tmp_path):
    stored = unpack_examples(pack_examples(taught.examples, examples([NEW], 5)), examples([NEW], 5))
    assert stored == taught.examples
    taught.model.save(tmp_path / "m")
    copies = unpack_learner(pack_learner(taught), english, stored).model, load_model(tmp_path / "m")
    trees, shares = zip(*taught.model.analyse(NEW.tokens).k_best(5), strict=True)
    for copy in copies:
        ranked = copy.analyse(NEW.tokens).k_best(5)
        assert ranked == [
            (t, pytest.approx(p, rel=1e-9)) for t, p in zip(trees, shares, strict=True)
        ]


def test_a_phrase_that_the_scorer_had_ruled_out_is_recalled(english):
    tree = skeleton(
        entry_of(
            "(S (NP (DT The) (JJ old) (NN man)) (VP (VBD saw) (NP (DT a) (NN dog))"
            " (PP (X (IN in) (DT the)) (NN park)) (NP (NN yesterday))) (. .))"
        )
    )
    assert Learner.of(english).learning(examples([tree])).model.analyse(tree.tokens).best() == tree


def test_the_reranker_learns_once_from_each_new_tree_and_is_stored(english, taught):
    ours, theirs = taught.reranker.weights, parts_of(english).reranker.with_both_tables().weights
    assert 0 < np.count_nonzero(ours != theirs) < 1000
    assert (unpack_learner(pack_learner(taught), english, {}).reranker.weights == ours).all()
    assert taught.learning(examples([NEW])).reranker is taught.reranker


def test_reestimation_goes_on_from_a_starting_model(english):
    trees = dict(enumerate(("", tree) for tree in attachments(0, 12)))
    model = reestimate(english, trees, "features", lambda text: None).model
    assert {"SBAR", "PP"} <= set(model.labels)
    unseen = attachments(1, 10)
    before, after = (
        sum(simulate(one.analyse(tree.tokens), tree).corrections for tree in unseen)
        for one in (english, model)
    )
    assert after < before / 2


def test_clearly_worse_needs_a_gap_that_is_both_large_and_steady():
    assert clearly_worse([(4, 3)] * 10)
    assert not clearly_worse([(30, 3), *[(3, 3)] * 9])
    assert not clearly_worse([(101, 100)] * 10)
    assert not clearly_worse([])
