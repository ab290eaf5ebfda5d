"""Re-ranked trees against their definition, worked out over every tree."""

import math
from collections import defaultdict

import numpy as np
import pytest

from parser_core import Analysis, Constituent, Tree
from parser_core.chart import Choice, RerankedAnalysis, Reranker, choices
from parser_core.chart.reranked_analysis import BEAM, RIVALS
from parser_core.chart.reranker import SLOTS, Words, _family, features
from tests.parser_core.brute_force import satisfies
from tests.parser_core.chart.test_chart import Case

RANDOM = Reranker(np.random.default_rng(0).integers(-12, 13, SLOTS).astype(np.int16))


class Reranked:
    """Every tree that meets the constraints, with its score in the chart and its regret."""

    def __init__(self, seed):
        self.case = case = Case(seed)
        self.chart = case.model._grammar, case.tokens, case.scores, False, case.learnt, None
        self.plain, self.analysis = Analysis(*self.chart), RerankedAnalysis(*self.chart, RANDOM)
        self.scores = {
            nodes: self.plain.score(Tree(case.tokens, nodes))
            for nodes in case.everything
            if satisfies(nodes, case.prefix, case.pins)
        }
        options = defaultdict(dict)
        for nodes in sorted(self.scores, key=self.scores.get, reverse=True):
            for at in range(len(case.prefix), len(nodes)):
                options[nodes[:at]].setdefault(nodes[at], self.scores[nodes])
        forest, _ = self.analysis._question(case.prefix, case.pins, best=True)
        words = self.analysis._known(forest).words
        regret = {}
        for prefix, own in options.items():
            rivals = [n for n, score in own.items() if score > max(own.values()) - BEAM][:RIVALS]
            added = dict(zip(rivals, RANDOM.scores(features(words, prefix, rivals)), strict=True))
            worth = {n: score + added.get(n, min(added.values())) for n, score in own.items()}
            regret |= {(*prefix, n): max(worth.values()) - value for n, value in worth.items()}
        self.regrets = {
            nodes: sum(regret[nodes[: at + 1]] for at in range(len(case.prefix), len(nodes)))
            for nodes in self.scores
        }


@pytest.fixture(scope="module", params=range(60))
def one(request):
    return Reranked(request.param)


def test_the_best_tree_has_no_regret_and_stays_when_part_of_it_is_validated(one):
    best = one.analysis.best(**one.case.asked)
    assert one.regrets[best.constituents] == pytest.approx(0, abs=1e-9)
    for cut in range(len(one.case.prefix), len(best.constituents) + 1):
        assert one.analysis.best(best.constituents[:cut], one.case.pins) == best


def test_k_best_is_in_order_of_regret_with_shares_to_match(one):
    found = one.analysis.k_best(30, **one.case.asked)
    regrets = [one.regrets[tree.constituents] for tree, _ in found]
    assert regrets == pytest.approx(sorted(one.regrets.values())[:30], abs=1e-9)
    assert len({tree for tree, _ in found}) == len(found)
    shares = [share for _, share in found]
    assert shares == pytest.approx([shares[0] * math.exp(-regret) for regret in regrets])
    assert sum(shares) == pytest.approx(1) if len(one.regrets) <= 30 else sum(shares) < 1


def test_a_score_is_the_charts_best_less_the_regret():
    changed = 0
    for seed in range(0, 100, 20):  # these have neither a prefix nor pins
        one = Reranked(seed)
        for nodes in list(one.regrets)[::7]:
            expected = max(one.scores.values()) - one.regrets[nodes]
            assert one.analysis.score(Tree(one.case.tokens, nodes)) == pytest.approx(expected)
        changed += one.analysis.best() != one.plain.best()
    assert changed


def test_alternatives_keep_their_total_and_their_members(one):
    ours, theirs = (a.alternatives(**one.case.asked) for a in (one.analysis, one.plain))
    assert {node for node, _ in ours} == {node for node, _ in theirs}
    assert sum(p for _, p in ours) == pytest.approx(sum(p for _, p in theirs))
    assert [p for _, p in ours] == sorted((p for _, p in ours), reverse=True)
    assert dict(one.analysis.alternatives(**one.case.asked, limit=2)) == pytest.approx(
        dict(ours[:2])
    )


def test_with_no_weights_it_is_the_chart(one):
    untrained = RerankedAnalysis(*one.chart, Reranker())
    ours, theirs = (a.k_best(12, **one.case.asked) for a in (untrained, one.plain))
    assert [p for _, p in ours] == pytest.approx([p for _, p in theirs])


def test_learning_from_a_tree_makes_it_the_proposal():
    one = Reranked(20)
    wanted = one.plain.k_best(3)[2].tree
    found = choices(RerankedAnalysis(*one.chart, Reranker()), wanted)
    learnt = Reranker().learning(found, rate=0.15, passes=50)
    assert RerankedAnalysis(*one.chart, learnt).best() == wanted != one.plain.best()


def test_one_step_moves_each_weight_by_the_gradient_of_the_likelihood():
    choice = Choice(np.array([[1, 2], [1, 3]], np.uint32), [0.0, 0.0], right=1)
    weights = Reranker().learning([choice], rate=1.0, passes=1).weights
    step = 0.5 / math.sqrt(1 + 0.5**2) / 0.4 * 32
    assert weights[2:4].tolist() == [round(-step), round(step)]
    assert np.count_nonzero(weights[4:]) == 0


def test_the_left_sisters_are_the_parents_own_children():
    s, np_, vp = Constituent("S", 0, 4), Constituent("NP", 0, 2), Constituent("VP", 2, 4)
    tags = [Constituent("x", at, at + 1, True) for at in range(4)]
    assert _family([], 0, 5) == (Constituent("", 0, 5), [])
    assert _family([s, np_, *tags[:2]], 2, 5) == (s, [np_])
    assert _family([s, np_, *tags[:2], vp, tags[2]], 3, 5) == (vp, [tags[2]])
    assert _family([s, np_, *tags[:2], vp, *tags[2:]], 4, 5) == (Constituent("", 0, 5), [s])


def test_features_stay_where_model_files_expect_them():
    words = Words.of(["Time", "flies"], ["NN", "VBZ"])
    slots = features(words, [Constituent("S", 0, 2)], [Constituent("NP", 0, 1)])
    assert (slots.shape, int(slots.sum())) == ((1, 21), 10524677)
    rivals = [Constituent("NP", 0, 1), Constituent("N-A", 0, 1, True)]
    both = features(words, [Constituent("S", 0, 2)], rivals, both_tables=True)
    assert (both[0, :21] == slots).all()
    assert (both.shape, both[:, 21:].min() >= SLOTS, int(both.sum())) == ((2, 33), True, 53078952)
