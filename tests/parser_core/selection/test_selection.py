"""Ranking a pool, and replaying a campaign."""

import math
from collections import Counter
from itertools import chain, pairwise
from random import Random

import numpy as np
import pytest

from parser_core import read_trees, train
from parser_core.selection.batches import in_batch_order
from parser_core.selection.curves import Point, expected_fall, savings, savings_over_seeds
from parser_core.selection.pool import Pool
from parser_core.selection.replay import Replay
from parser_core.selection.strategies import STRATEGIES, Item, Ranked, Ranker, strategy_named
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


@pytest.mark.parametrize("name", ["most-to-learn", "new-words", "gain", "density", "novelty"])
def test_of_two_alike_the_one_whose_words_fill_the_pool_comes_first(name):
    common, rare = ("xa", "vid", "xb", "na", "xc"), ("ya", "vid", "yb", "na", "yc")
    first, second = scores(name, [common, rare], [common] * 9 + [rare])
    assert first > second


def test_gain_prefers_the_same_lesson_for_fewer_corrections():
    short, long = ("x", "vid", "b"), ("x", *AMBIGUOUS[1:], "na", "e")
    cheap, costly = scores("gain", [short, long], [short, long, *[("x",)] * 20])
    assert cheap > costly


def test_a_sentence_that_is_annotated_has_no_novelty():
    assert scores("novelty", [KNOWN[0].tokens] * 2) == [0, 0]


def test_novelty_is_the_worth_of_the_bigrams_that_no_tree_has():
    new = ("skiff", "quay")
    assert scores("novelty", [new], [new] * 3) == pytest.approx([3 * 0.3 * math.log(3) / 6])


def test_the_released_name_default_keeps_its_meaning():
    assert strategy_named("default") is STRATEGIES["new-words"]


def test_density_is_the_mean_cosine():
    pool = Pool([("a", "b"), ("a", "b"), ("c", "d"), ("e",)])
    assert pool.density(("b", "a")) == pytest.approx(0.5)


def test_a_batch_takes_near_duplicates_last():
    texts = ["see Figure 1 for more", "See figure 2 for more", "gulls wait", "boats drift"]
    ranked = [(at, text.split(), Ranked(-at, "")) for at, text in enumerate(texts)]
    assert list(in_batch_order(STRATEGIES["length"], ranked)) == [0, 2, 3, 1]
    assert list(in_batch_order(STRATEGIES["order"], ranked)) == [0, 1, 2, 3]


@pytest.mark.parametrize("seed", range(5))
def test_a_batch_is_the_greedy_one_with_counts_updated_after_each_pick(seed):
    random, strategy = Random(seed), STRATEGIES["most-to-learn"]._replace(is_varied=False)
    pool = [tuple(random.choices("pqrstuvwxyz", k=random.randint(2, 5))) for _ in range(25)]
    bits = [random.uniform(1, 5) for _ in pool]
    annotated = [("q", "p", "q"), ("z",)]
    ranker = Ranker(train(KNOWN), Pool(pool), annotated.copy)
    ranked = [(at, s, strategy.rank(ranker, Item(at, s, bits[at]))) for at, s in enumerate(pool)]

    def bigrams(tokens):
        return list(pairwise([None, *tokens, None]))

    def score(at):
        worth = sum(
            share * math.log(counts[one]) / (1 + seen[one]) ** 2
            for share, own in ((1, pool[at]), (0.3, bigrams(pool[at])))
            for one in set(own)
        )
        return math.sqrt(bits[at]) * worth / (len(pool[at]) + 4) ** 1.5

    counts = Counter(chain(*pool, *map(bigrams, pool)))
    seen, left = Counter(chain(*map(bigrams, annotated))), set(range(len(pool)))
    for pick in in_batch_order(strategy, ranked):
        assert score(pick) == pytest.approx(max(map(score, left)))
        seen.update([*pool[pick], *bigrams(pool[pick])])
        left.remove(pick)
    assert not left


def test_most_to_learn_names_the_words_that_it_would_teach():
    new = ("skiff", "vid", "quay")
    ranker = Ranker(train(KNOWN), Pool([new, new, ("skiff",)]), list)
    assert STRATEGIES["most-to-learn"].rank(ranker, Item(0, new, 3.0)).reason == (
        "The parser is unsure of it. It has not learnt “skiff”, “quay”, which other sentences "
        "have too."
    )


def test_new_words_needs_no_parse_and_names_them():
    new, strategy = ("skiff", "vid", "quay"), STRATEGIES["new-words"]
    ranker = Ranker(train(KNOWN), Pool([new, new]), lambda: [new])
    score, reason, _ = strategy.rank(ranker, Item(0, new))
    seen = ranker.count("vid")
    assert strategy.measure is None
    assert score == pytest.approx(math.log(2) * (2 + 1 / (1 + seen) ** 2 + 4 * 0.3 / 4) / 7)
    assert reason == "The parser has not learnt “skiff”, “quay”, which other sentences have too."


def test_new_words_names_a_new_pair_when_it_knows_the_words():
    known, strategy = KNOWN[0].tokens[:2], STRATEGIES["new-words"]
    reasons = [
        strategy.rank(Ranker(train(KNOWN), Pool([known] * 2), learnt.copy), Item(0, known)).reason
        for learnt in ([], [known])
    ]
    assert reasons == [
        f"The project has not learnt “{' '.join(known)}”, which other sentences have too.",
        "It has no common word that is new to the parser.",
    ]


def test_a_round_in_constituents_stops_at_the_tree_that_fills_it():
    pool, test = attachments(0, 12), attachments(1, 2)
    replay = Replay(pool, test, 2, 30, 0, lambda _, work, items: map(work, items), "none", True)
    points = list(replay.run(STRATEGIES["most-to-learn"], 2))
    assert {len(tree.constituents) for tree in pool} == {11, 12}
    assert [point.sentences for point in points] == [2, 5, 8]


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


def curve(sentences, constituents, corrections, rounds):
    return [
        Point(300 + sentences * n, 9000 + constituents * n, corrections * n, 0, 0.2 - n / 100)
        for n in range(rounds)
    ]


def test_savings_compare_what_was_spent_since_the_start_at_equal_tcac():
    slow, quick = curve(100, 1000, 50, 9), curve(50, 750, 60, 6)
    assert savings(quick, slow) == pytest.approx(
        {"sentences": 0.5, "constituents": 0.25, "corrections": -0.2}
    )
    assert savings([point._replace(tcac=0.2) for point in quick], slow) is None


def test_the_interval_over_seeds_is_students():
    slow = [curve(100, 1000, 50, 9)] * 3
    saved = savings_over_seeds([curve(n, 1000, 50, 9) for n in (50, 60, 70)], slow)
    assert saved["sentences"] == pytest.approx((0.4, 4.3 * 0.1 / math.sqrt(3)))
    assert savings_over_seeds(slow[:1], slow[:1])["sentences"] == (0, None)


def test_the_expected_fall_continues_a_power_law_and_is_never_a_rise():
    points = [(trees, (trees + 100) ** -0.5) for trees in (0, 100, 300)]
    assert expected_fall(points, 300, 1200) == pytest.approx(0.5)
    assert expected_fall(points[:2], 300, 100) is None
    assert expected_fall([(0, 0.1), (100, 0.2), (200, 0.3)], 200, 100) == 0
