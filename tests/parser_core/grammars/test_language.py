"""Prefix probabilities against brute force, and the trigram model."""

import math
from itertools import product

import pytest

from parser_core import InputError, read_trees
from parser_core.grammars import LanguageModel, inspect, load_grammar
from parser_core.grammars.language.perplexity import perplexities
from parser_core.grammars.language.trigram import Trigram
from parser_core.scorers import latent_pcfg
from tests.parser_core.small_grammars import grammar, probability, random_pcfg, short_sentences


@pytest.mark.parametrize("seed", range(25))
def test_the_next_word_sums_to_one_and_the_surprisals_to_the_sentence(seed):
    pcfg = random_pcfg(seed, cycles=True)
    model, total = LanguageModel(pcfg), inspect(pcfg).total_probability
    for tokens in short_sentences(pcfg, 3, 5):
        bits = model.surprisals(tokens)
        assert 2 ** -sum(bits) == pytest.approx(probability(pcfg, tokens) / total, rel=1e-9, abs=0)
        for at, word in enumerate((*tokens, None)):
            following = model.next_words(tokens[:at])
            assert sum(following.values()) == pytest.approx(1, abs=1e-9)
            assert following[word] == pytest.approx(2 ** -bits[at])


def test_a_prefix_has_the_probability_of_all_the_sentences_that_begin_so():
    pcfg = grammar(
        "S -> A B [.5] | A 'b' A [.2] | B [.1]\nA -> B B [.3] | 'a' [.6]\nB -> 'a' | 'b'"
    )
    language = {s: probability(pcfg, s) for n in range(1, 6) for s in product("ab", repeat=n)}
    for prefix in product("ab", repeat=3):
        expected = sum(p for s, p in language.items() if s[:3] == prefix) / sum(language.values())
        assert 2 ** -sum(LanguageModel(pcfg).surprisals(prefix)[:-1]) == pytest.approx(expected)


@pytest.mark.parametrize("p", [0.3, 0.5, 0.8])
def test_left_recursion_is_summed_whether_or_not_the_grammar_is_consistent(p):
    found = LanguageModel(grammar(f"S -> S S [{p}] | 'a' [{1 - p}]")).next_words(["a"])
    assert found == pytest.approx({None: max(p, 1 - p), "a": min(p, 1 - p)})


def test_a_long_prefix_does_not_underflow():
    model = LanguageModel(grammar("S -> S 'a' [.001] | S 'b' [.499] | 'a' [.5]"))
    assert model.surprisals(["a"] * 200)[1:] == pytest.approx([math.log2(1000)] * 199 + [1])


def test_an_impossible_word_is_infinitely_surprising(fixtures):
    model = LanguageModel(load_grammar(fixtures / "astronomers.pcfg"))
    assert model.surprisals(["ears", "ears", "saw"])[1:] == [math.inf] * 3
    assert model.surprisals(["ears"]) == pytest.approx([-math.log2(0.3), math.inf])
    with pytest.raises(InputError, match="'comets', word 3"):
        model.next_words(["ears", "saw", "comets"])


def test_both_halves_of_the_mixture_are_distributions(harbour):
    trees = list(read_trees(harbour))
    words = sorted({token for tree in trees for token in tree.tokens} | {"unseen"})
    trigram = Trigram((tree.tokens for tree in trees), len(words))
    for history in ((), trees[0].tokens[:1], trees[0].tokens[:3], ("unseen", "the")):
        total = sum(trigram.probabilities((*history, word))[-2] for word in words)
        assert total + trigram.probabilities(history)[-1] == pytest.approx(1)
    following = LanguageModel(latent_pcfg(trees)).next_words(
        [t.lower() for t in trees[0].tokens[:3]]
    )
    assert sum(following.values()) == pytest.approx(1)


def test_the_weight_depends_on_the_held_out_text_alone(harbour):
    trees = list(read_trees(harbour))
    training, held_out = trees[6:], trees[:3]
    same, other = (perplexities(training, held_out, test) for test in (held_out, trees[3:6]))
    assert same.grammar_weight == other.grammar_weight > 0
    assert same.interpolated < same.trigram != other.trigram
