from itertools import pairwise
from random import Random

import pytest

from parser_core import InputError
from parser_core.bilingual import align, check_paired, estimation, projection
from parser_core.bilingual.estimation import Estimator, Pair
from parser_core.trees import tree_of
from tests.parser_core.tiny_encoders import make_encoder
from tests.parser_core.traces import trees_of

NOUNS = {"gull": "ツル", "net": "アミ", "boat": "フネ"}
NOUNS |= {"rope": "ナワ", "crab": "カニ", "sail": "ホ"}
ADJECTIVES = {"red": "アカ", "old": "フル", "wet": "ヌレ"}
VERBS = {"saw": "ミタ", "hit": "ウッタ", "took": "トッタ"}


def parallel(count):
    """English trees, and those of a language with no spelling in common, no articles, its verb
    last and its adjectives after their nouns."""
    random, ours, theirs = Random(0), [], []
    for _ in range(count):
        (a, b), verb = random.sample([*NOUNS], 2), random.choice([*VERBS])
        adjective = random.choice([*ADJECTIVES])
        ours.append(f"(S (NP (NN {a})) (VP (VBD {verb}) (NP (DT a) (JJ {adjective}) (NN {b}))))")
        phrase = f"(NP (NN {NOUNS[b]}) (JJ {ADJECTIVES[adjective]}))"
        theirs.append(f"(S (NP (NN {NOUNS[a]})) (VP {phrase} (VBD {VERBS[verb]})))")
    return trees_of("\n".join(ours)), trees_of("\n".join(theirs))


@pytest.mark.parametrize("block", [5000, 70])
def test_the_text_itself_teaches_the_words_and_the_order(block, monkeypatch):
    monkeypatch.setattr(projection, "BLOCK", block)
    english, other = parallel(120)
    found = [*align(english, [tree.tokens for tree in other])]
    assert {one.links for one in found} == {((0, 0), (1, 3), (3, 2), (4, 1))}
    assert [tree_of(t.tokens, *a.projection) for t, a in zip(other, found, strict=True)] == other


@pytest.mark.parametrize("longest", [100, 3])
def test_spelling_aligns_a_single_pair_even_past_the_length_limit(longest, monkeypatch):
    monkeypatch.setattr(estimation, "LONGEST", longest)
    trees = trees_of("(S (NP (NNP Anna)) (VP (VBD visited) (NP (NNP Lisbon))) (. .))")
    (found,) = align(trees, [["Anna", "Lissabon", "visitierte", "."]])
    assert found.links == ((0, 0), (1, 2), (2, 1), (3, 3))
    assert ("VP", 1, 3) in found.projection.phrases


def test_an_encoder_links_the_words_that_it_reads_alike(tmp_path):
    make_encoder(tmp_path / "e")
    words = ["ab", "cd", "ef", "gh"]
    evidence = projection.by_encoder(str(tmp_path / "e"), [words], [words])
    assert next(evidence).argmax(axis=1).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("viterbi", [False, True])
def test_estimation_never_lowers_the_likelihood(viterbi):
    pairs = [Pair(a.tokens, b.tokens) for a, b in zip(*parallel(20), strict=True)]
    estimator = Estimator(pairs, smoothed=False)
    curve = [estimator.step(viterbi) for _ in range(6)]
    assert all(later >= earlier - 1e-6 for earlier, later in pairwise(curve))
    assert curve[-1] > curve[0] + 1


def test_a_missing_sentence_is_found_by_the_lengths():
    text = [["word"] * size for size in (3, 20, 5, 30, 2, 12, 25)]
    with pytest.raises(
        InputError, match=r"t.txt has 6 sentences, but the text has 7.*part at sentence 4:"
    ):
        check_paired(text, text[:3] + text[4:], "t.txt")
    with pytest.raises(InputError, match=r"has 6\. Sentence 7, “word.*has no partner"):
        check_paired(text[:6], text, "t.txt")
