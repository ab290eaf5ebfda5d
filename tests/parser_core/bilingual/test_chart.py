"""The bilingual chart, against a list of every derivation."""

from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

from parser_core.bilingual.chart import Rules, parse
from parser_core.trees import crosses


def derivations(rows, columns, source=(), target=()):
    """Each is a tuple of rules: 0 for straight, 1 for inverted, or two words with −1 for ε."""

    @cache
    def of(a, b, c, d):
        if any(crosses((a, b), s) for s in source) or any(crosses((c, d), s) for s in target):
            return []
        found = []
        if max(b - a, d - c) == 1:
            found.append(((a if a < b else -1, c if c < d else -1),))
        for i, j, inverted in product(range(a, b + 1), range(c, d + 1), (0, 1)):
            first, second = [(c, j), (j, d)][:: -1 if inverted else 1]
            cells = (a, i, *first), (i, b, *second)
            if all(w < x or y < z for w, x, y, z in cells):
                found += [(inverted, *x, *y) for x, y in product(of(*cells[0]), of(*cells[1]))]
        return found

    return of(0, rows, 0, columns)


def counts_of(derivation, shape):
    counts = Rules(np.zeros(2), np.zeros(shape))
    for rule in derivation:
        counts[isinstance(rule, tuple)][rule] += 1
    return np.concatenate(counts, axis=None)


@pytest.mark.parametrize(
    ("rows", "columns", "source", "target"),
    [(1, 1, (), ()), (1, 3, (), ()), (3, 2, (), ()), (3, 2, [(0, 2)], ()), (2, 3, (), [(1, 3)])],
)
def test_sums_counts_and_the_best_derivation(rows, columns, source, target):
    random = np.random.default_rng(rows + columns)
    rules = Rules(random.uniform(0.1, 0.4, 2), random.uniform(0.001, 0.3, (rows + 1, columns + 1)))
    every = derivations(rows, columns, source, target)
    counts = np.array([counts_of(one, rules.words.shape) for one in every])
    odds = np.exp(counts @ np.log(np.concatenate(rules, axis=None)))

    inside = parse(rules, source, target, beam=None)
    assert inside.log_probability == pytest.approx(np.log(odds.sum()))
    assert np.concatenate(inside.counts, axis=None) == pytest.approx(odds @ counts / odds.sum())
    best = parse(rules, source, target, viterbi=True, beam=None)
    assert best.log_probability == pytest.approx(np.log(odds.max()))
    assert np.concatenate(best.counts, axis=None).tolist() == counts[odds.argmax()].tolist()


def ordered(order):
    """Rules under which each word has just one partner."""
    words = np.zeros((len(order) + 1,) * 2)
    words[range(len(order)), order] = 0.1
    return Rules(np.array([0.3, 0.2]), words)


def test_it_yields_the_separable_orderings():
    def count(size):
        found = (parse(ordered(one), beam=None) for one in permutations(range(size)))
        return sum(one.log_probability > -np.inf for one in found)

    assert [*map(count, range(1, 8))] == [1, 2, 6, 22, 90, 394, 1806]


def test_a_bracket_rules_out_an_ordering_that_parts_its_words():
    assert parse(ordered([0, 2, 1]), [(1, 3)]).log_probability > -np.inf
    assert parse(ordered([0, 2, 1]), [(0, 2)]).log_probability == -np.inf
    assert parse(ordered([0, 2, 1]), (), [(0, 2)]).log_probability == -np.inf


def test_pruning_keeps_a_clear_alignment_of_thirty_words():
    order = [*range(10), *range(22, 30), *range(21, 9, -1)]
    rules = ordered(order)
    rules.words[:] += 1e-6
    links = parse(rules, viterbi=True).counts.words[:-1, :-1]
    assert links.argmax(axis=1).tolist() == order
    assert links.sum() == 30
