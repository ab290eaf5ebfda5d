"""Ranking a pool, and replaying a campaign."""

import math

import numpy as np
import pytest

from parser_core import read_trees, train
from parser_core.selection.pool import Pool, varied
from parser_core.selection.replay import Point, Replay, savings
from parser_core.selection.strategies import STRATEGIES, Item, Ranker
from parser_core.selection.uncertainty import Uncertainty
from tests.parser_core.samples import attachments

KNOWN = attachments(0, 30)
PLAIN, AMBIGUOUS = ("a", "vid", "b"), ("a", "vid", "b", "na", "c", "na", "d")


def scores(name, sentences, pool=None):
    strategy, known = STRATEGIES[name], [tree.tokens for tree in KNOWN]
    ranker = Ranker(train(KNOWN), Pool(pool or sentences), lambda: known)
    bits = [strategy.measure(ranker.uncertainty, s) if strategy.measure else 0 for s in sentences]
    items = map(Item, range(len(sentences)), sentences, bits)
    return [strategy.rank(ranker, item).score for item in items]


def test_the_measures_agree_with_the_list_of_all_trees():
    model, tokens = train(KNOWN[:3]), ["a", "vid"]
    shares = np.array([share for _, share in model.analyse(tokens).k_best(5000)])
    top, doubt = shares[:10] / shares[:10].sum(), Uncertainty(model)
    assert shares.sum() == pytest.approx(1)
    assert doubt.surprisal(tokens) == pytest.approx(-math.log2(shares[0]))
    assert doubt.entropy(tokens) == pytest.approx(-shares @ np.log2(shares))
    assert doubt.n_best_entropy(tokens) == pytest.approx(-top @ np.log2(top))


@pytest.mark.parametrize("name", ["length", "error", "entropy", "normalised-entropy", "n-best"])
def test_an_ambiguous_sentence_outranks_a_plain_one(name):
    plain, ambiguous = scores(name, [PLAIN, AMBIGUOUS])
    assert ambiguous > plain


def test_a_committee_differs_only_where_the_counts_leave_room():
    doubts = [Uncertainty(train(KNOWN[:6]), seed) for seed in range(6)]
    assert not any(doubt.vote_entropy(PLAIN) for doubt in doubts)
    assert any(doubt.vote_entropy(AMBIGUOUS) for doubt in doubts)


@pytest.mark.parametrize("name", ["gain", "density", "novelty"])
def test_of_two_alike_the_one_whose_words_fill_the_pool_comes_first(name):
    common, rare = ("xa", "vid", "xb", "na", "xc"), ("ya", "vid", "yb", "na", "yc")
    first, second = scores(name, [common, rare], [common] * 9 + [rare])
    assert first > second


def test_gain_prefers_the_same_lesson_for_fewer_corrections():
    short, long = ("x", "vid", "b"), ("x", *AMBIGUOUS[1:], "na", "e")
    cheap, costly = scores("gain", [short, long], [short, long, *[("x",)] * 20])
    assert cheap > costly


def test_a_sentence_that_is_annotated_has_no_novelty():
    assert scores("novelty", [KNOWN[0].tokens]) == [0]


def test_density_is_the_mean_cosine():
    pool = Pool([("a", "b"), ("a", "b"), ("c", "d"), ("e",)])
    assert pool.density(("b", "a")) == pytest.approx(0.5)


def test_a_batch_takes_near_duplicates_last():
    texts = ["see Figure 1 for more", "See figure 2 for more", "gulls wait", "boats drift"]
    ranked = list(enumerate(text.split() for text in texts))
    assert varied(ranked, 3) == [0, 2, 3]
    assert varied(ranked, 9) == [0, 2, 3, 1]


@pytest.mark.parametrize("name", STRATEGIES)
def test_a_replay_that_uses_up_the_pool_ends_with_the_whole_treebanks_model(name, harbour):
    trees = list(read_trees(harbour))
    pool, test = trees[:9], trees[9:]
    replay = Replay(pool, test, 2, 4, 0, lambda _, work, items: map(work, items))
    points = list(replay.run(STRATEGIES[name], 9))
    assert [point.sentences for point in points] == [2, 6, 9]
    assert points[-1].constituents == sum(len(tree.constituents) for tree in pool)
    assert 0 == points[0].corrections < points[1].corrections <= points[2].corrections
    whole = Replay(pool, test, 9, 1, 0, replay.spread)
    assert points[-1][3:] == next(whole.run(STRATEGIES[name], 0))[3:]


def test_savings_compare_what_was_spent_at_equal_f1():
    slow = [Point(100 * n, 1000 * n, 50 * n, 70 + n, 0) for n in range(9)]
    quick = [Point(50 * n, 750 * n, 60 * n, 70 + n, 0) for n in range(6)]
    assert savings(quick, slow) == pytest.approx(
        {"sentences": 0.5, "constituents": 0.25, "corrections": -0.2}
    )
    assert savings([point._replace(f1=70) for point in quick], slow) is None
