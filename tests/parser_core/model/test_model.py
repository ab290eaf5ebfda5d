import json
import math
import pickle
import zipfile
from random import Random
from string import ascii_letters

import nltk
import numpy as np
import pytest

from ippann.benchmark.nltk_peer import viterbi_parser
from parser_core import (
    Constituent,
    ContradictionError,
    InputError,
    Pin,
    SentenceTooLongError,
    load_model,
    read_trees,
    train,
)
from parser_core.chart import filled
from parser_core.chart.analysis import CONFIDENCE_FLOOR
from parser_core.chart.forest import follow_prefix
from parser_core.decoration import skeleton
from parser_core.model import with_reranker
from parser_core.model.loading import BUNDLED
from parser_core.model.trained import estimate
from parser_core.pcfg.counts import Settings
from parser_core.trees import pin_of
from tests.parser_core.brute_force import random_tree
from tests.parser_core.samples import entry_of

ARROW = ["Time", "flies", "like", "an", "arrow"]


@pytest.fixture(scope="module")
def misled():
    """A small fixed model that has seen more noun phrases than sentences, so it prefers them."""
    phrases = [
        "(NP (NP (NN Time) (NNS flies)) (PP (IN like) (NP (DT an) (NN arrow))))",
        "(NP (DT The) (NN ferry) (NNS drifts) (. .))",
    ]
    sentences = [
        "(S (NP (NN Time)) (VP (VBZ flies) (PP (IN like) (NP (DT an) (NN arrow)))))",
        "(S (NP (NN Time) (NNS flies)) (VP (VBP like) (NP (DT an) (NN arrow))))",
        "(S (NP (DT The) (NN ferry)) (VP (VBZ drifts)) (. .))",
    ]
    return train([skeleton(entry_of(text)) for text in phrases * 5 + sentences], scorer="none")


def test_a_prefix_steers_the_rest_of_the_tree(misled):
    analysis = misled.analyse(ARROW)
    tree = analysis.best(prefix=[Constituent("S", 0, 5), Constituent("NP", 0, 1)])
    assert (
        str(tree)
        == "(ROOT (S (NP (NN Time)) (VP (VBZ flies) (PP (IN like) (NP (DT an) (NN arrow))))))"
    )
    assert Constituent("VP", 1, 5) not in analysis.best().constituents


def test_a_validated_subject_brings_a_verb_phrase(misled):
    analysis = misled.analyse(["The", "ferry", "drifts", "."])
    tree = analysis.best(prefix=[Constituent("S", 0, 4), Constituent("NP", 0, 2)])
    assert str(tree) == "(ROOT (S (NP (DT The) (NN ferry)) (VP (VBZ drifts)) (. .)))"
    assert Constituent("VP", 2, 3) not in analysis.best().constituents
    tree = misled.analyse(ARROW).best(prefix=[Constituent("S", 0, 5), Constituent("NP", 0, 2)])
    assert str(tree).endswith("(NNS flies)) (VP (VBP like) (NP (DT an) (NN arrow)))))")


def test_the_bundled_model_is_small_and_credits_its_treebanks(english):
    assert BUNDLED["english"].stat().st_size < 10 * 2**20
    assert "CRAFT" in english.credit
    assert "GUM" in english.credit


def test_brackets_in_tokens_are_escaped():
    assert str(train([]).analyse(["(", "f(x)"]).best()) == "(ROOT (? -LRB-) (? f-LRB-x-RRB-))"


def test_unsmoothed_rules_have_the_relative_frequencies_that_nltk_finds(harbour):
    trees = list(read_trees(harbour))
    theirs = [nltk.Tree.fromstring(str(tree)).productions() for tree in trees]
    pcfg = nltk.induce_pcfg(nltk.Nonterminal("ROOT"), [rule for rules in theirs for rule in rules])
    probability = {(rule.lhs(), rule.rhs()): rule.prob() for rule in pcfg.productions()}
    grammar = estimate(trees, Settings(horizontal=99, vertical=1, back_off=0))._grammar
    for tree, rules in zip(trees, theirs, strict=True):
        expected = math.prod(probability[r.lhs(), r.rhs()] for r in rules if r.is_nonlexical())
        _, score = follow_prefix(grammar, tree.constituents, np.zeros((len(tree.tokens), 99)))
        assert math.exp(score) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(12))
def test_the_best_tree_is_as_likely_as_nltks(seed):
    random = Random(seed)
    treebank = [random_tree(random, 5, "ABC", "xyz") for _ in range(6)]
    model = estimate(treebank, Settings(seed % 3, 1 + seed % 2, min_context=1))
    tokens = [random.choice("abcd") for _ in range(5)]
    (theirs,) = viterbi_parser(model._grammar, tokens).parse(tokens)
    analysis = model.analyse(tokens)
    assert analysis.score(analysis.best()) == pytest.approx(math.log(theirs.prob()))


def test_four_hundred_tokens_do_not_underflow():
    model = train(random_tree(Random(n), 6, "AB", "xy", words=ascii_letters) for n in range(40))
    analysis = model.analyse([f"new{n}" for n in range(400)])
    best = analysis.best()
    assert analysis.score(best) < math.log(1e-320)
    assert sum(p for _, p in analysis.alternatives()) == pytest.approx(1)
    tags = [Constituent(tag, at, at + 1, True) for at in (0, 200, 399) for tag in "xy"]
    assert sum(analysis.posteriors(tags)) == pytest.approx(3)


def test_the_chart_for_long_sentences_gives_the_same_answers(small_model, monkeypatch):
    def answers():
        analysis = small_model.analyse(ARROW * 3)
        return analysis.best(), analysis.entropy()

    tree, entropy = answers()
    monkeypatch.setattr(filled, "MOST_PLACES_WITH_LEAD", 0)
    assert answers() == (tree, pytest.approx(entropy))


def test_unknown_words_are_tagged_by_their_endings_in_any_script(tmp_path):
    stems = ["дом", "стол", "лес", "сад", "мост"]
    (tmp_path / "t").write_text("".join(f"(X (N {s}ами))(X (V {s}ить))" for s in stems), "utf-8")
    model = train(read_trees(tmp_path / "t"))
    tags = [model.analyse([word]).best().constituents[-1].label for word in ("котами", "ходить")]
    assert tags == ["N", "V"]


def test_a_word_favours_the_parent_that_it_was_seen_under(tmp_path):
    (tmp_path / "t").write_text("(PP (IN of) (N it))" * 40 + "(SBAR (IN if) (N it))" * 20)
    model = train(read_trees(tmp_path / "t"))
    assert model.analyse(["if", "it"]).best().constituents[0].label == "SBAR"


def test_a_contradiction_names_both_constraints(small_model):
    with pytest.raises(ContradictionError, match=r"NP\(0, 3\) contradicts required VP\(2, 5\)"):
        small_model.analyse(ARROW).best(pins=[Pin(0, 3, "NP"), Pin(2, 5, "VP")])


def test_a_sentence_past_the_limit_is_refused(small_model):
    with pytest.raises(SentenceTooLongError, match="Split it"):
        small_model.analyse(["a"] * 501)


@pytest.mark.parametrize("tokens", [[], "Time flies", ["a b"], [""]])
def test_tokens_that_are_not_tokens_are_refused(small_model, tokens):
    with pytest.raises(InputError):
        small_model.analyse(tokens)


def test_a_saved_model_gives_the_same_probabilities(small_model, tmp_path):
    small_model.save(tmp_path / "m")
    assert load_model(tmp_path / "m").analyse(ARROW).k_best(5) == small_model.analyse(ARROW).k_best(
        5
    )


def test_a_pickle_is_refused_without_being_run(tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    (tmp_path / "m").write_bytes(pickle.dumps(Trap()))
    with pytest.raises(InputError, match="not an ippann model"):
        load_model(tmp_path / "m")
    assert not (tmp_path / "ran").exists()


def test_a_damaged_model_is_refused(small_model, tmp_path):
    small_model.save(tmp_path / "m")
    whole = (tmp_path / "m").read_bytes()
    for cut in range(0, len(whole) - 1, 97):
        (tmp_path / "m").write_bytes(whole[:cut])
        with pytest.raises(InputError, match="damaged"):
            load_model(tmp_path / "m")


def test_a_model_from_a_later_version_says_so(tmp_path):
    with zipfile.ZipFile(tmp_path / "m", "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format": "ippann-model", "version": 99}))
    with pytest.raises(InputError, match="Upgrade"):
        load_model(tmp_path / "m")


def test_confidences_leave_out_only_what_no_figure_would_show(english, harbour):
    for tree in read_trees(harbour):
        analysis, nodes = english.analyse(tree.tokens), tree.constituents
        for prefix in ((), nodes[:3]):
            exact = analysis.posteriors(nodes, prefix)
            quick = analysis._posteriors(nodes, prefix, (), CONFIDENCE_FLOOR)
            assert quick == pytest.approx(exact, abs=1e-6)


def test_confidences_that_visit_few_symbols_agree_with_pinning_each_node(english, harbour):
    """The tiny grammars of the brute-force tests have too few symbols to leave any out."""
    for tree in list(read_trees(harbour))[:3]:
        analysis = with_reranker(english, None).analyse(tree.tokens, prune=False)
        ((best, share),) = analysis.k_best(1)
        pinned = [analysis.k_best(1, pins=[pin_of(node)])[0] for node in best.constituents]
        found = analysis._posteriors(best.constituents, (), (), CONFIDENCE_FLOOR)
        assert found == pytest.approx([share / one.probability for one in pinned], abs=1e-6)
