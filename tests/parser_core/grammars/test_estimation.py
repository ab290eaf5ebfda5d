"""EM against brute force."""

import math
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from parser_core import InputError, read_trees
from parser_core.grammars import PCFG, Example, Schedule, Word, random_grammar, reestimate, sample
from parser_core.grammars.estimation.counting import ChartCounter, DenseCounter
from parser_core.grammars.estimation.examples import example_of
from parser_core.grammars.estimation.starts import perturbed
from parser_core.pcfg.written import probabilities_of
from parser_core.trees.tree import crosses
from tests.parser_core.small_grammars import (
    derivations,
    grammar,
    probability,
    random_pcfg,
    short_sentences,
    weight,
)

BRACKETS = [frozenset(), frozenset({(1, 3)}), frozenset({(0, 2), (2, 4)})]


def by_brute_force(pcfg, examples, k=None):
    counts, logs = Counter(), []
    for (tokens, brackets, _), times in examples:
        found = [
            one
            for one in derivations(pcfg, tokens)
            if not any(crosses(use[1:], bracket) for use in one for bracket in brackets)
        ]
        found = sorted(found, key=weight, reverse=True)[:k]
        total = sum(map(weight, found))
        logs.append(math.log(total) if total else -math.inf)
        for one in found:
            for rule, _, _ in one:
                counts[rule] += times * weight(one) / total
    return [counts[rule] for rule in pcfg.rules], logs


def bracketed(sentences):
    return [
        (Example(tokens, frozenset(span for span in spans if span[1] <= len(tokens))), 1 + at)
        for tokens in sentences
        for at, spans in enumerate(BRACKETS)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_expected_counts_equal_brute_force(seed):
    pcfg = random_pcfg(seed)
    examples = bracketed([*short_sentences(pcfg), ("a", "zebra")])
    found = ChartCounter(pcfg, None).under(probabilities_of(pcfg))(examples)
    counts, logs = by_brute_force(pcfg, examples)
    assert found.counts == pytest.approx(counts)
    assert found.log_probabilities == pytest.approx(logs)


@pytest.mark.parametrize("seed", range(3))
def test_matrix_products_give_the_same_counts(seed):
    pcfg = random_grammar(2, "ab", seed)
    examples = bracketed([tuple("abba"), tuple("a"), tuple("bzb"), tuple("aab")])
    counts, logs = by_brute_force(pcfg, examples)
    for counter in (DenseCounter(pcfg), ChartCounter(pcfg, None)):
        found = counter.under(probabilities_of(pcfg))(examples)
        assert found.counts == pytest.approx(counts)
        assert found.log_probabilities == pytest.approx(logs)


def test_matrix_products_do_not_underflow():
    pcfg = random_grammar(2, map(str, range(3000)))
    examples = [(Example(tuple(map(str, range(120)))), 1)]
    dense, chart = (
        counter.under(probabilities_of(pcfg))(examples)
        for counter in (DenseCounter(pcfg), ChartCounter(pcfg, None))
    )
    assert dense.log_probabilities == pytest.approx(chart.log_probabilities)
    assert dense.log_probabilities[0] < -800
    assert dense.counts.sum() == pytest.approx(239)


@pytest.mark.parametrize("seed", range(8))
def test_counts_through_unary_cycles_are_the_slope_of_the_likelihood(seed):
    pcfg = random_pcfg(seed, cycles=True)
    (tokens,) = short_sentences(pcfg, 1, 3)

    def nudged(rule, by):
        rules = (r._replace(probability=r.probability * by) if r == rule else r for r in pcfg.rules)
        return math.log(probability(PCFG(pcfg.start, tuple(rules)), tokens))

    slopes = [(nudged(rule, 1 + 1e-5) - nudged(rule, 1 - 1e-5)) / 2e-5 for rule in pcfg.rules]
    found = ChartCounter(pcfg, None).under(probabilities_of(pcfg))([(Example(tokens), 1)])
    assert found.counts == pytest.approx(slopes, abs=1e-6)


@pytest.mark.parametrize(("seed", "k"), [(seed, k) for seed in range(8) for k in (1, 3)])
def test_viterbi_and_k_best_count_only_the_best_trees(seed, k):
    pcfg = random_pcfg(seed)
    examples = bracketed(short_sentences(pcfg))
    probabilities = probabilities_of(pcfg)
    found = ChartCounter(pcfg, k).under(probabilities)(examples)
    counts, logs = by_brute_force(pcfg, examples, k)
    assert found.log_probabilities == pytest.approx(logs)
    # Trees that tie may use other rules, but they have the same score.
    assert found.counts @ np.log(probabilities) == pytest.approx(counts @ np.log(probabilities))


@pytest.mark.parametrize("method", ["inside-outside", "viterbi", "k-best"])
@pytest.mark.parametrize("seed", range(4))
def test_batch_em_never_lowers_the_likelihood(method, seed):
    source = random_pcfg(seed, cycles=True)
    examples = [example for example, _ in bracketed(short_sentences(source, 6, 7))]
    for start in (perturbed(source, seed), random_grammar(3, "abc", seed)):
        curve = reestimate(start, examples, Schedule(method, iterations=8)).log_likelihoods
        assert all(after >= before - 1e-9 for before, after in pairwise(curve))
        assert curve[-1] > curve[0]


@pytest.mark.parametrize("method", ["inside-outside", "viterbi"])
def test_labelled_trees_give_the_relative_frequencies(harbour, small_model, method):
    examples = [example_of(tree, "labels") for tree in read_trees(harbour)]
    found = reestimate(perturbed(small_model._pcfg, 0), examples, Schedule(method))
    assert found.converged
    assert probabilities_of(found.grammar) == pytest.approx(probabilities_of(small_model._pcfg))
    tags = [
        (n.label, t.tokens[n.start])
        for t in read_trees(harbour)
        for n in t.constituents
        if n.is_tag
    ]
    share = tags.count(("DT", "the")) / sum(tag == "DT" for tag, _ in tags)
    assert ("DT", (Word("the"),), pytest.approx(share)) in found.grammar.rules


def test_stepwise_em_takes_the_stated_steps():
    start, examples = grammar("S -> 'a' [.5] | 'b' [.5]"), [Example(("a",))] * 4
    found = reestimate(start, examples, Schedule(batch=2, alpha=0.7, iterations=1)).grammar
    assert found.rules[1].probability == pytest.approx(0.5 * (1 - 2**-0.7) * (1 - 3**-0.7))


def test_stepwise_em_keeps_a_word_that_it_saw_long_ago():
    examples = [Example((f"w{number}",)) for number in range(600)]
    start = random_grammar(1, (example.tokens[0] for example in examples))
    assert len(reestimate(start, examples, Schedule(batch=1, iterations=1)).grammar.words) == 600


def test_em_finds_the_probabilities_that_made_the_text(fixtures):
    source = grammar("S -> 'a' S 'a' [.3] | 'b' S 'b' [.2] | 'c' [.5]")
    examples = [Example(tuple(words)) for words in sample(source, 1000)] + [Example(("z",))]
    found = reestimate(perturbed(source, 1), examples)
    assert probabilities_of(found.grammar) == pytest.approx([0.3, 0.2, 0.5], abs=0.03)
    assert (found.skipped, found.converged) == (1, True)
    with pytest.raises(InputError, match="lacks words such as 'z'"):
        reestimate(source, examples[-1:])
