"""Growing a grammar by splitting its symbols."""

from itertools import product

import numpy as np
import pytest

from parser_core import InputError
from parser_core.grammars import Example, Schedule, random_grammar, reestimate, sample
from parser_core.grammars.estimation.growing import grow, split
from tests.parser_core.small_grammars import grammar, probability


@pytest.mark.parametrize("symbol", range(3))
def test_a_split_without_noise_changes_no_sentences_probability(symbol):
    before = random_grammar(3, "ab", seed=1)
    after = split(before, before.symbols[symbol], None)
    assert len(after.symbols) == 4
    for tokens in (one for length in (1, 2, 3) for one in product("ab", repeat=length)):
        assert probability(after, tokens) == pytest.approx(probability(before, tokens))


def test_a_split_prunes_unlikely_phrases_but_no_word():
    before = grammar("S -> A A [0.99998] | S S [1e-05] | 'b' [1e-05]\nA -> 'a' [1]")
    after = split(before, "A", np.random.default_rng(0))
    assert probability(after, ("b",)) == pytest.approx(1e-5)
    assert probability(after, ("b", "b")) == 0


def test_one_symbol_grows_to_the_likelihood_of_the_source():
    source = grammar("S -> A B [0.6] | A T [0.4]\nT -> S B [1]\nA -> 'a' [1]\nB -> 'b' [1]")
    examples = [Example(tuple(tokens)) for tokens in sample(source, 200)]
    stages = [*grow(random_grammar(1, "ab"), examples, 5)]
    assert [len(stage.grammar.symbols) for stage in stages] == [1, 2, 3, 4, 5]
    truth = reestimate(source, examples, Schedule(iterations=0)).log_likelihoods[0]
    assert stages[0].log_likelihoods[-1] < 3 * truth
    found = reestimate(stages[-1].grammar, examples).log_likelihoods[-1]
    assert found == pytest.approx(truth, rel=0.02)


def test_only_a_grammar_in_normal_form_grows():
    with pytest.raises(InputError, match="write --cnf"):
        next(grow(grammar("S -> 'a' S 'b' | 'c'"), [Example(("c",))], 3))
