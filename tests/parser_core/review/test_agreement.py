"""Agreement on the skeleton and on its decoration."""

import json
from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from parser_core.review import Totals, count_shared
from tests.parser_core.brute_force import random_tree
from tests.parser_core.samples import entry_of

LINKED = "(S (A{} (N a)) (B{} (N b)) (V (N c) (X (-NONE- *T*{})) (N d) (Y (-NONE- *{}))))"


def counted(first, second):
    return count_shared(entry_of(first), entry_of(second))


def summed(*pairs):
    totals = Totals()
    for first, second in pairs:
        totals.add(counted(first, second), identical=first == second)
    return totals


def test_kappa_for_a_label_is_cohens_over_all_spans():
    random = Random(0)
    pairs = [[random_tree(random, 5, "AB", "xy") for _ in "12"] for _ in range(30)]
    pairs = [(a, replace(b, tokens=a.tokens)) for a, b in pairs]
    pairs = [
        pair for pair in pairs if all(len({*t.constituents}) == len(t.constituents) for t in pair)
    ]
    table = Counter(
        tuple(("A", start, end, False) in tree.constituents for tree in pair)
        for pair in pairs
        for end in range(6)
        for start in range(end)
    )
    n, both = table.total(), table[True, True]
    a, b = (both + table[True, False]) / n, (both + table[False, True]) / n
    observed, chance = (both + table[False, False]) / n, a * b + (1 - a) * (1 - b)
    found = summed(*(map(str, pair) for pair in pairs)).layers["phrases"].by_label()["A"]
    assert both
    assert found.kappa == pytest.approx((observed - chance) / (1 - chance))
    assert found.f1 == pytest.approx(200 * both / n / (a + b))


def test_brackets_agree_across_a_difference_of_tokens():
    texts = "(S (V cannot) (NP (N go)))", "(S (VP (V can)) (R not) (NP (N go)))"
    assert counted(*texts).layers["phrases"] == {"S": [1, 1, 1], "NP": [1, 1, 1], "VP": [0, 1, 0]}
    assert summed(texts, ["(N a)"] * 2).layers["phrases"].in_all()[:4] == (2, 5, 80, 50)


def test_links_agree_by_what_they_link_and_not_by_their_numbers():
    tree = LINKED.format(-1, -2, -1, -2)
    renumbered = counted(tree, LINKED.format(-2, -7, -2, -7))
    assert renumbered.layers["links"] == {"*T*": [1, 1, 1], "*": [1, 1, 1]}
    crossed = counted(tree, LINKED.format(-2, -1, -1, -2))
    assert crossed.layers["links"] == {"*T*": [1, 1, 0], "*": [1, 1, 0]}
    assert crossed.layers["empty_elements"] == {"X *T*": [1, 1, 1], "Y *": [1, 1, 1]}
    assert not crossed.confusions


def test_gapping_is_a_link_and_an_index_that_stands_alone_is_none():
    tree = "(S (A-1 (N a)) (B{} (N b)))"
    assert counted(tree.format("=1"), tree.format("")).layers["links"] == {"gapping": [1, 0, 0]}


def test_function_tags_count_singly_and_only_on_nodes_that_both_have():
    counts = counted(
        "(S (NP-SBJ (N a)) (PP-LOC-CLR (P b) (N c)) (QP-EXT (N d) (N e)))",
        "(S (NP (N a)) (ADVP-CLR-TMP (P b) (V c)) (N d) (N e))",
    )
    assert counts.layers["function_tags"] == {
        "SBJ": [1, 0, 0],
        "LOC": [1, 0, 0],
        "TMP": [0, 1, 0],
        "CLR": [1, 1, 1],
    }
    assert sorted(counts.confusions) == [
        ("function_tags", "", "SBJ"),
        ("function_tags", "LOC", "TMP"),
        ("phrases", "ADVP", "PP"),
        ("tags", "N", "V"),
    ]


def test_empty_elements_agree_by_kind_and_place_whatever_the_tokens_and_an_id_is_none():
    counts = counted(
        "( (S (V cannot) (NP (-NONE- *)) (N go) (NP (-NONE- *T*))) (ID one,1))",
        "( (S (V can) (R not) (NP (-NONE- *)) (N go) (NP (-NONE- *?*))) (ID one,1))",
    )
    assert counts.layers["empty_elements"] == {
        "NP *": [1, 1, 1],
        "NP *T*": [1, 0, 0],
        "NP *?*": [0, 1, 0],
    }
    assert counts.confusions == [("empty_elements", "NP *?*", "NP *T*")]


def test_totals_can_be_stored_and_merged_and_decoration_has_no_kappa():
    pairs = [("(S (NP-SBJ (N a)))", f"(S (NP{tag} (N a)))") for tag in ("-SBJ", "-OBJ", "", "")]
    totals = Totals.from_json(json.loads(json.dumps(summed(*pairs[:3]).to_json())))
    totals.merge(summed(pairs[3]))
    assert totals == summed(*pairs)
    assert (totals.whole_exact, totals.layers["phrases"].in_all().exact) == (25, 100)
    assert totals.layers["function_tags"].in_all() == (4, 6, pytest.approx(100 / 3), 25, None, 4)
    assert totals.confusions["function_tags", "", "SBJ"] == 2
