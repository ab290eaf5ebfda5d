"""Differences, agreement, consistency and tgrep."""

import json
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product
from random import Random

import pytest

from parser_core import InputError
from parser_core.decoration import separate, skeleton
from parser_core.formats.bracket_writer import one_line
from parser_core.formats.entry import Entry, Node, descendants
from parser_core.review.differences import Comparison
from parser_core.search.consistency import variations
from parser_core.search.tgrep import tgrep
from tests.parser_core.brute_force import random_tree
from tests.parser_core.samples import entry_of


def compared(first, second):
    return Comparison(entry_of(first), entry_of(second))


def merged(comparison, *choices):
    return one_line(comparison.merge(choices)[0].root)


def with_empties(random, length):
    tree = random_tree(random, length, "AB", "xy")
    entry = entry_of(str(replace(tree, tokens=tuple(random.choices("abc", k=length)))))
    for node in [node for node in descendants(entry.root) if node.word is None]:
        if random.random() < 0.2:
            empty = Node("NP", children=[Node("-NONE-", random.choice("*0"), empty=True)])
            node.children.insert(random.randint(0, len(node.children)), empty)
    return entry


@pytest.mark.parametrize("seed", range(200))
def test_every_mixture_is_a_tree_and_each_choice_settles_its_own_difference(seed):
    random = Random(seed)
    first, second = (with_empties(random, random.randint(1, 5)) for _ in "12")
    comparison = Comparison(first, second)
    size = len(comparison.differences)
    assert merged(comparison, *[0] * size) == one_line(first.root)
    assert merged(comparison, *[1] * size) == one_line(second.root)
    assert not Comparison(first, first).differences
    for choices in list(product((0, 1), repeat=size))[:64]:
        entry, agreed = comparison.merge(choices)
        assert set(agreed) <= set(separate(entry)[0].constituents)
        assert one_line(entry_of(one_line(entry.root)).root) == one_line(entry.root)
        assert (one_line(entry.root) == one_line(first.root)) <= (sum(choices) != 1)


def test_labels_tokens_empties_and_brackets_are_separate_differences():
    comparison = compared(
        "(S (NP-SBJ (N Gulls)) (VP (V cannot) (NP (NP (N fish)) (PP (P in) (N fog)))))",
        "(S (NP (N Gulls)) (VP (V can) (R not) (NP (N fish)) (PP (P in) (N fog))) (X (-NONE- *)))",
    )
    assert [one.kind for one in comparison.differences] == ["label", "words", "brackets", "empty"]
    assert merged(comparison, 0, 1, 0, 1) == (
        "(S (NP-SBJ (N Gulls)) (VP (V can) (R not) (NP (NP (N fish)) (PP (P in) (N fog))))"
        " (X (-NONE- *)))"
    )
    (excerpt,) = comparison.excerpt(comparison.differences[2], 0)
    assert one_line(excerpt) == "(NP (NP fish) (PP in fog))"
    assert [comparison.span(one, 0) for one in comparison.differences[2:]] == [(2, 5), (5, 5)]
    assert [comparison.span(one, 1) for one in comparison.differences[2:]] == [(3, 6), (6, 6)]


def crossing(label="VP"):
    a, b, c = (Node("N", word, order=at) for at, word in enumerate("abc"))
    return Entry(Node("S", children=[Node(label, children=[a, c]), b]), discontinuous=True)


def test_trees_that_cross_differently_are_one_difference_and_keep_their_words():
    flat = entry_of("(S (N a) (N b) (VP (N c)))")
    for entries in ((crossing(), flat), (flat, crossing())):
        for side, entry in enumerate(entries):
            taken, _ = Comparison(*entries).merge([side])
            assert (taken.tokens(), one_line(taken.root)) == (["a", "b", "c"], one_line(entry.root))


def test_trees_that_cross_alike_differ_node_by_node():
    comparison = Comparison(crossing(), crossing("XP"))
    (difference,) = comparison.differences
    assert one_line(*comparison.excerpt(difference, 1)) == "(XP a c)"


def test_the_numbers_of_indices_are_no_difference_and_never_collide():
    tree = "(S (A{} (N a)) (B{} (N b)) (V (N c) (X (-NONE- *{})) (N d) (Y (-NONE- *{}))))"
    assert not compared(tree.format(-1, -2, -1, -2), tree.format(-2, -1, -2, -1)).differences
    comparison = compared(tree.format(-1, "", -1, ""), tree.format("", -1, "", -1))
    assert merged(comparison, 0, 1, 0, 1) == tree.format(-1, -2, -1, -2)


@pytest.mark.parametrize("seed", range(5))
def test_the_variations_are_those_that_a_plain_search_finds(seed):
    random = Random(seed)
    trees = [skeleton(with_empties(random, random.randint(1, 5))) for _ in range(40)]
    seen = defaultdict(Counter)
    for tree in trees:
        padded = ("", *tree.tokens, "")
        for end in range(len(tree.tokens) + 1):
            for start in range(end):
                labels = " ".join(n.label for n in tree.constituents if n.span == (start, end))
                seen[padded[start : end + 2]][labels] += 1
    found = list(variations(enumerate(trees)))
    assert {(v.before, *v.words, v.after): dict(one[:2] for one in v.variants) for v in found} == {
        window: dict(counts) for window, counts in seen.items() if len(counts) > 1
    }
    for variation in found:
        for key, start in variation.variants[-1].examples:
            assert list(trees[key].tokens[start:][: len(variation.words)]) == variation.words
    assert not list(variations([]))


def rows(*texts):
    return [(key, json.dumps(entry_of(text).to_json())) for key, text in enumerate(texts)]


def test_tgrep_finds_nodes_and_words_and_explains_a_bad_pattern():
    trees = rows("(S (NP-SBJ (N a)) (VP (V b) (NP (N c))))", "(S (V b))")
    assert tgrep("/^NP/ < N; c", trees, 9, 30) == ({0: [1, 5, 6]}, 2, 1, False)
    with pytest.raises(InputError, match="cannot be used"):
        tgrep("NP < (", trees, 9, 30)


def test_a_pattern_that_would_run_for_ever_is_stopped():
    wide = "(S " + "(N a) " * 60 + ")"
    outcome = tgrep("N $ (N $ (N $ (N $ (N $ (N $ Z)))))", rows("(S (V b))", wide), 9, 2)
    assert (outcome.timed_out, outcome.searched) == (True, 1)
