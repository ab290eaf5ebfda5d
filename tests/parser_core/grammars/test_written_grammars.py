"""Reading and writing grammars, parsing with them, normal form and inspection."""

import math
from itertools import product
from statistics import mean

import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_core import Constituent, FormatError, InputError, Pin, load_model, read_trees
from parser_core.grammars import (
    PCFG,
    Production,
    Word,
    chomsky_normal_form,
    inspect,
    load_grammar,
    pcfg_text,
    sample,
)
from parser_core.model.written import WrittenModel
from parser_core.pcfg import branching
from parser_core.pcfg.normal_form import is_normal
from parser_core.training.examples import TrainingExample
from parser_core.training.online import Learner
from tests.parser_core.small_grammars import (
    derivations,
    grammar,
    probability,
    random_pcfg,
    short_sentences,
    weight,
)

SENTENCE = ("astronomers", "saw", "stars", "with", "ears")


@pytest.fixture
def astronomers(fixtures):
    return fixtures / "astronomers.pcfg"


def ranked(pcfg, tokens, k):
    analysis = WrittenModel(pcfg).analyse(tokens)
    return [(math.exp(analysis.score(tree)), share) for tree, share in analysis.k_best(k)]


def test_the_astronomers_have_two_trees_with_the_textbooks_probabilities(astronomers):
    analysis = load_model(astronomers).analyse(SENTENCE)
    trees = [tree for tree, _ in analysis.k_best(5)]
    assert [math.exp(analysis.score(t)) for t in trees] == pytest.approx([0.0009072, 0.0006804])
    assert "(NP (NP stars) (PP (P with) (NP ears)))" in str(analysis.best())
    assert analysis.posteriors([Constituent("NP", 2, 5)]) == pytest.approx([4 / 7])
    assert analysis.entropy() == pytest.approx(-sum(p * math.log2(p) for p in (4 / 7, 3 / 7)))
    assert (
        analysis.best(pins=[Pin(1, 3, "VP")])
        == trees[1]
        == analysis.best(trees[1].constituents[:4])
    )


@pytest.mark.parametrize("seed", range(25))
def test_every_tree_comes_in_order_with_its_exact_probability(seed):
    pcfg = random_pcfg(seed)
    for tokens in short_sentences(pcfg):
        expected = sorted(map(weight, derivations(pcfg, tokens)), reverse=True)
        found = ranked(pcfg, tokens, 60)
        assert [p for p, _ in found] == pytest.approx(expected[:60], rel=1e-9, abs=0)
        assert found[0][1] == pytest.approx(expected[0] / sum(expected))


@pytest.mark.parametrize("seed", range(25))
def test_cycles_are_summed_exactly_in_the_chart_and_in_normal_form(seed):
    pcfg = random_pcfg(seed, cycles=True)
    normal = grammar(pcfg_text(chomsky_normal_form(pcfg)))
    assert is_normal(normal)
    for tokens in short_sentences(pcfg):
        ((best, share),) = ranked(pcfg, tokens, 1)
        assert best / share == pytest.approx(probability(pcfg, tokens), rel=1e-9, abs=0)
    for tokens in (words for length in (1, 2, 3) for words in product("ab", repeat=length)):
        assert probability(normal, tokens) == pytest.approx(probability(pcfg, tokens), 1e-9, 0)


@pytest.mark.parametrize("seed", range(12))
def test_every_prefix_of_a_tree_has_exact_alternatives(seed):
    pcfg = random_pcfg(seed, cycles=True)
    for tokens in short_sentences(pcfg):
        analysis = WrittenModel(pcfg).analyse(tokens)
        for tree, share in analysis.k_best(3):
            nodes = tree.constituents
            steps = [dict(analysis.alternatives(nodes[:at]))[one] for at, one in enumerate(nodes)]
            assert math.prod(steps) == pytest.approx(share)
            assert analysis.k_best(1, nodes[:-1])[0].probability >= steps[-1] - 1e-9


def test_a_heavy_cycle_is_summed_whole_after_a_prefix():
    analysis = WrittenModel(grammar("S -> S [0.95] | 'a' 'b' [0.05]")).analyse(["a", "b"])
    assert analysis.k_best(1, [Constituent("S", 0, 2)])[0].probability == pytest.approx(0.05)


def test_a_backslash_stays_in_a_categorial_label():
    assert grammar("% start S\nS-->NP S\\NP").rules == (("S", ("NP", "S\\NP"), 1),)


def test_k_best_goes_round_a_cycle_as_often_as_it_takes():
    found = ranked(grammar("S -> S [0.9] | 'a' 'b' [0.1]"), ["a", "b"], 100)
    assert [p for p, _ in found] == pytest.approx([0.1 * 0.9**n for n in range(100)])


def test_a_cycle_with_no_finite_sum_is_refused(tmp_path):
    (path := tmp_path / "g").write_text("S -> A [1] | 'a' [0.5]\nA -> S [1]")
    with pytest.raises(FormatError, match=r"from [SA] back to it in a cycle"):
        load_model(path)


def test_the_annotator_outranks_a_written_grammar(astronomers, harbour):
    model = load_model(astronomers)
    prefix = (Constituent("FRAG", 0, 5), Constituent("VP", 0, 2))
    analysis = model.analyse(SENTENCE)
    tree = analysis.best(prefix)
    assert tree.constituents[:2] == prefix
    assert analysis.score(tree) == -math.inf
    assert "(PP (P with) (NP ears))" in str(tree)
    assert Constituent("X", 1, 4) in analysis.best(pins=[Pin(1, 4, "X")]).constituents
    assert "(NP comets)" in str(model.analyse(["astronomers", "saw", "comets"]).best())
    gold = next(read_trees(harbour))
    learnt = Learner.of(model).learning({0: TrainingExample.of("", gold)}).model
    assert learnt.analyse(gold.tokens).best() == gold
    assert learnt.analyse(SENTENCE).best() == analysis.best()


def test_saving_keeps_a_grammar_as_text(astronomers, tmp_path):
    load_model(astronomers).save(tmp_path / "copy")
    assert load_grammar(tmp_path / "copy") == load_grammar(astronomers)


def test_nltk_reads_what_we_write_and_we_read_what_it_prints():
    ours = grammar("%start S\nA -> 'x' [1e-05] | \"it's\" [.99999]\nS -> A 'of' A [1]")
    theirs = nltk.PCFG.fromstring(pcfg_text(ours))
    assert [rule.prob() for rule in theirs.productions()] == [1e-05, 0.99999, 1]
    assert grammar(str(theirs)) == ours


def test_treebank_labels_comments_and_continuations_are_read():
    found = grammar(
        """# a comment -> with an arrow
        S → PRP$ , '' # [0.5] # another
          | -LRB- N' \\
            NP|<DT-NN> [5E-1]
        '' -> "''" | '"'
        # -> '#' [1]
        -LRB-->'-LRB-'"""
    )
    assert found.rules == (
        ("S", ("PRP$", ",", "''", "#"), 0.5),
        ("S", ("-LRB-", "N'", "NP|<DT-NN>"), 0.5),
        ("''", (Word("''"),), 0.5),
        ("''", (Word('"'),), 0.5),
        ("#", (Word("#"),), 1),
        ("-LRB-", (Word("("),), 1),
    )


ODD = st.text("aé'\"[]|\\#%->→<$,.1", min_size=1, max_size=4)


@given(
    st.lists(st.tuples(ODD, ODD, st.floats(0, 1)), min_size=1, max_size=4, unique_by=lambda r: r[0])
)
def test_any_label_word_and_probability_survives_writing(rows):
    rules = [Production(lhs, (Word(word), rows[0][0], Word(word)), p) for lhs, word, p in rows]
    pcfg = PCFG(rows[-1][0], tuple(rules))
    assert grammar(pcfg_text(pcfg)) == pcfg


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("A -> [1]", "empty"),
        ("A -> 'a' [.5] | [.5]", "empty"),
        ("A -> '' [1]", "empty"),
        ("A -> ε [1]", "empty"),
        ("A -> 'a' [1.5]", "not a probability"),
        ("A -> 'a' [nan]", "not a probability"),
        ("A -> 'a' [-0.1]", "not a probability"),
        ("A -> 'a' 0.5", "in brackets"),
        ("A -> 'a [1]", "no partner"),
        ("A -> 'don't' [1]", "no partner"),
        ("A -> ‘a’ [1]", "curly"),
        ("A -> 'a' [1", "no partner"),
        ("A -> 'a b' [1]", "space"),
        ("A -> 'a' [.5] 'b' [.5]", "follows a probability"),
        ("A -> 'a' [.5] | 'b'", "some none"),
        ("A -> 'a' [.6] | 'a' [.6]", "twice"),
        ("A B -> 'a' [1]", "one label"),
        ("'a' -> A [1]", "is a word"),
        ("A -> (B) [1]", "round bracket"),
        ("%start T", "no rules"),
    ],
)
def test_an_error_gives_its_line(line, cause):
    with pytest.raises(FormatError, match=rf"g\.pcfg, line 3: .*{cause}"):
        grammar(f"S -> A [1]\n\n{line}\n")


@pytest.fixture(params=["factorised", "iterated"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(branching, "MAX_DENSE", 1000 * (request.param == "factorised"))


@pytest.mark.parametrize(("p", "length", "total"), [(0.25, 1.5, 1), (0.75, None, 1 / 3)])
def test_a_branching_grammar_has_the_known_radius_length_and_mass(either_way, p, length, total):
    found = inspect(grammar(f"S -> S S [{p}] | 'a' [{1 - p}]"))
    assert (found.spectral_radius, found.consistent) == (pytest.approx(2 * p), p < 0.5)
    assert (found.expected_length, found.total_probability) == pytest.approx((length, total))


def test_the_critical_grammar_ends_but_has_no_expected_length():
    found = inspect(grammar("S -> S S [.5] | 'a' [.5]"))
    assert (found.consistent, found.expected_length) == (False, None)
    assert found.total_probability == pytest.approx(1)
    assert inspect(grammar("S -> S S [.9] | 'a' [.9]")).total_probability is None


def test_useless_symbols_and_wrong_sums_are_named():
    found = inspect(grammar("S -> 'a' [.5] | L B [.2] | U [.2]\nL -> L 'a'\nB -> 'b'\nC -> 'c'"))
    assert found.undefined == ["U"]
    assert (found.unproductive, found.unreachable) == (["L", "U"], ["B", "C"])
    assert (found.wrong_sums, found.total_probability) == ({"S": 0.9}, pytest.approx(0.5))


def test_a_treebanks_grammar_expects_the_treebanks_mean_length(either_way, small_model, harbour):
    lengths = [len(tree.tokens) for tree in read_trees(harbour)]
    assert inspect(small_model._pcfg).expected_length == pytest.approx(mean(lengths))
    assert grammar(pcfg_text(small_model._pcfg)) == small_model._pcfg


def test_samples_follow_the_seed_and_the_probabilities():
    pcfg = random_pcfg(3, cycles=True)
    drawn = sample(pcfg, 4000, seed=1)
    assert drawn[:20] == sample(pcfg, 20, seed=1) != sample(pcfg, 20, seed=2)
    for tokens in short_sentences(pcfg, 9, 2):
        assert drawn.count([*tokens]) / 4000 == pytest.approx(probability(pcfg, tokens), abs=0.025)
    assert sample(grammar("S -> S S [1] | 'a' [1e-9]"), 1) == []


def test_normal_form_refuses_what_it_could_not_write():
    with pytest.raises(InputError, match="sum to one"):
        chomsky_normal_form(grammar("S -> S [0.9] | 'a' [0.9]"))
