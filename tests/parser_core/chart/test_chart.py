"""The chart against brute-force enumeration, on small random grammars."""

import math
from collections import defaultdict
from random import Random

import numpy as np
import pytest

from parser_core import Analysis, Constituent, ContradictionError, Lock, Pin, Tree
from parser_core.chart import expected_counts
from parser_core.chart.learnt import LearntScores
from parser_core.model.trained import estimate
from parser_core.pcfg.counts import Counts, Settings
from parser_core.trees.constraints import check_constraints, pin_of
from parser_core.trees.tree import chains_by_span, subtree_at
from tests.parser_core.brute_force import all_trees, random_tree, satisfies

SEEDS = range(120)


def random_pins(random, tree):
    """Pins that `tree` satisfies."""
    nodes, length, pins = tree.constituents, len(tree.tokens), []
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(nodes))
        start = random.randrange(length)
        end = random.randint(start + 1, length)
        pin = random.choice(
            [
                pin_of(nodes[at]),
                Lock(subtree_at(nodes, at)),
                Pin(start, end),
                Pin(nodes[at].start, nodes[at].end),
                Pin(start, end, required=False),
                Pin(start, end, random.choice("AB"), required=False),
                Pin(start, start + 1, random.choice("xy"), required=False, is_tag=True),
            ]
        )
        if satisfies(nodes, (), [pin]):
            pins.append(pin)
    return pins


class Case:
    """A grammar, a sentence, constraints, and every tree that meets them with its probability."""

    def __init__(self, seed):
        random = Random(seed)
        length = random.choice([1, 2, 3, 3, 3, 4])
        labels, longest = ("A", 1) if length == 4 else ("AB", 2 if length < 3 or seed % 2 else 1)
        settings = Settings(
            horizontal=random.randint(0, 3),
            vertical=random.randint(1, 3),
            min_context=random.choice([1, 3]),
            back_off=random.choice([0.01, 1.0]),
        )
        treebank = [
            random_tree(random, random.randint(1, 5), labels, "xy", 1)
            for _ in range(random.randint(1, 6))
        ]
        treebank.append(
            Tree(
                ("a",),
                (*(Constituent(x, 0, 1) for x in labels[:longest]), Constituent("x", 0, 1, True)),
            )
        )
        self.model = estimate(treebank, settings)
        chains = {c for tree in treebank for c in chains_by_span(tree.constituents).values()}
        chains |= {(label,) for chain in chains for label in chain}
        everything = all_trees(length, lambda _: self.model.tags, lambda _: sorted(chains))

        self.tokens = tuple(random.choice("abcd") for _ in range(length))
        self.nodes = sorted({node for nodes in everything for node in nodes})
        scores = {
            n: random.uniform(-3, 3) for n in self.nodes if seed % 3 and random.random() < 0.5
        }
        grammar, normal = self.model._grammar, np.random.default_rng(seed).normal
        cells = length * (length + 1) // 2
        learnt = LearntScores(
            normal(size=(cells, len(grammar.chains))), normal(size=(length, len(grammar.tags)))
        )
        self.everything, self.scores, self.learnt = everything, scores, learnt
        self.analysis = Analysis(
            grammar, self.tokens, scores, False, learnt if seed % 7 > 2 else None
        )

        witness = Tree(self.tokens, random.choice(everything))
        cut = random.randint(0, len(witness.constituents)) if seed % 4 > 1 else 0
        self.prefix = witness.constituents[:cut]
        self.pins = random_pins(random, witness) if seed % 5 > 1 else []
        self.asked = {"prefix": self.prefix, "pins": self.pins}
        weights = {
            nodes: math.exp(self.analysis.score(Tree(self.tokens, nodes)))
            for nodes in everything
            if satisfies(nodes, self.prefix, self.pins)
        }
        total = sum(weights.values())
        self.trees = {nodes: weight / total for nodes, weight in weights.items()}


@pytest.fixture(scope="module", params=SEEDS)
def case(request):
    return Case(request.param)


def test_the_best_tree_is_the_likeliest(case):
    best = case.analysis.best(**case.asked)
    assert case.trees[best.constituents] == pytest.approx(max(case.trees.values()), rel=1e-9)


def test_k_best_gives_the_likeliest_trees_in_order_each_once(case):
    found = case.analysis.k_best(40, **case.asked)
    expected = sorted(case.trees.values(), reverse=True)[:40]
    assert [p for _, p in found] == pytest.approx(expected, rel=1e-9)
    assert [case.trees[tree.constituents] for tree, _ in found] == pytest.approx(expected, rel=1e-9)
    assert len({tree for tree, _ in found}) == len(found)


def test_expected_counts_are_each_trees_counts_times_its_probability(case):
    vertical, expected = case.model._parts.settings.vertical, Counts()
    for nodes, probability in case.trees.items():
        own = Counts()
        own.add(Tree(case.tokens, nodes), vertical)
        for name, table in vars(own).items():
            for key, count in table.items():
                vars(expected)[name][key] += probability * count
    exact = expected_counts(case.analysis, case.prefix, case.pins, vertical, 0.0)
    for name, table in vars(expected).items():
        assert vars(exact)[name] == pytest.approx(table, abs=1e-10)
    pruned = expected_counts(case.analysis, case.prefix, case.pins, vertical, 0.2)
    assert (pruned.trees, sum(pruned.words.values())) == pytest.approx((1, len(case.tokens)))
    assert pruned.rules.keys() <= expected.rules.keys()


def test_posteriors_are_the_share_of_trees_with_the_constituent(case):
    expected = defaultdict(float)
    for nodes, probability in case.trees.items():
        for node in set(nodes):
            expected[node] += probability
    found = case.analysis.posteriors(case.nodes, **case.asked)
    assert found == pytest.approx([expected[node] for node in case.nodes], abs=1e-10)


def test_entropy_is_that_of_the_distribution_over_trees(case):
    expected = -sum(p * math.log2(p) for p in case.trees.values())
    assert case.analysis.entropy(**case.asked) == pytest.approx(expected, abs=1e-9)


def test_alternatives_are_the_distribution_of_the_next_constituent(case):
    expected = defaultdict(float)
    for nodes, probability in case.trees.items():
        if len(nodes) > len(case.prefix):
            expected[nodes[len(case.prefix)]] += probability
    assert dict(case.analysis.alternatives(**case.asked)) == pytest.approx(expected, abs=1e-10)
    top = [p for _, p in case.analysis.alternatives(**case.asked, limit=3)]
    assert top == pytest.approx(sorted(expected.values(), reverse=True)[:3], abs=1e-10)


@pytest.mark.parametrize("labelled", [False, True])
def test_the_best_subtree_comes_from_the_best_tree_that_has_the_span(case, labelled):
    phrases = sorted({n for nodes in case.trees for n in nodes if not n.is_tag})
    for node in phrases[:3]:
        pin = Pin(node.start, node.end, node.label if labelled else None)
        having = {t: p for t, p in case.trees.items() if satisfies(t, (), [pin])}
        found = case.analysis.best_subtree(pin.start, pin.end, pin.label, **case.asked)
        assert pin.matches(found[0])
        best_with_it = max(p for t, p in having.items() if satisfies(t, (), [Lock(found)]))
        assert best_with_it == pytest.approx(max(having.values()), rel=1e-9)


@pytest.mark.parametrize("seed", range(150))
def test_any_satisfiable_constraints_are_honoured_whatever_the_grammar_has_seen(seed):
    random = Random(seed)
    treebank = [random_tree(random, 4, "AB", "xy") for _ in range(random.choice([0, 1, 5]))]
    model = estimate(treebank, Settings(random.randint(0, 2), random.randint(1, 3), 1))
    witness = random_tree(random, random.randint(1, 8), "ABCD", "xyzw", longest_chain=3)
    analysis = model.analyse(witness.tokens)
    for cut in range(len(witness.constituents) + 1):
        prefix, pins = witness.constituents[:cut], random_pins(random, witness)
        best = analysis.best(prefix, pins)
        ranked = analysis.k_best(3, prefix, pins)
        for tree in (best, *(tree for tree, _ in ranked)):
            assert satisfies(tree.constituents, prefix, pins)
        assert analysis.score(best) == pytest.approx(analysis.score(ranked[0].tree))
        assert min(analysis.posteriors(best.constituents, prefix, pins)) > 0
        if len(best.constituents) > cut:
            assert sum(p for _, p in analysis.alternatives(prefix, pins)) == pytest.approx(1)


def test_constraints_are_refused_exactly_when_no_tree_meets_them():
    random = Random(0)
    chains = ["A", "B", "AB", "BA", "AA", "ABA", "BAA", "AAB", "BAB", "ABB", "BB", "BBA"]
    everything = all_trees(2, lambda _: "xy", lambda _: chains)
    wider = all_trees(3, lambda _: "x", lambda _: ["A"])
    refused = 0
    for trial in range(400):
        length, labels, tags, trees = (
            (2, "AB", "xy", everything) if trial % 2 else (3, "A", "x", wider)
        )
        first, second, third = (random_tree(random, length, labels, tags, 1) for _ in range(3))
        prefix = first.constituents[: random.randint(0, 4)]
        pins = random_pins(random, second)[:1] + random_pins(random, third)[:1]
        if not tags[1:]:
            pins = [pin for pin in pins if isinstance(pin, Lock) or not pin.is_tag]
        possible = any(satisfies(nodes, prefix, pins) for nodes in trees)
        try:
            check_constraints(prefix, pins, length)
        except ContradictionError:
            refused += 1
            assert not possible, (prefix, pins)
        else:
            # The parser may need a label that the enumeration lacks, so let it show the tree.
            found = estimate([], Settings()).analyse(first.tokens).best(prefix, pins)
            assert satisfies(found.constituents, prefix, pins)
    assert 50 < refused < 350
