"""Lemmas, attributes, crossings and secondary edges, where two trees are compared."""

from random import Random

from ippann.review import pictures
from parser_core.formats import SecondaryEdge, descendants
from parser_core.review import Comparison, count_shared
from tests.parser_core.graphs import sentence


def crossing_tree():
    return next(tree for seed in range(20) if (tree := sentence(Random(seed))).tokens()[0] == "den")


def node(entry, label):
    return next(one for one in descendants(entry.root) if one.label == label)


def test_agreement_counts_each_of_these_layers():
    ours, theirs = crossing_tree(), crossing_tree()
    node(theirs, "V").attributes, node(theirs, "VI").lemma = {"morph": "Past"}, "other"
    node(theirs, "PR").edges = (SecondaryEdge("OA", "500"),)
    _, layers, confusions = count_shared(ours, theirs)
    words = len(ours.tokens())
    assert layers["lemmas"] == {"lemma": [words, words, words - 1]}
    assert layers["attributes"]["morph Fin"] == [1, 0, 0]
    assert layers["secondary_edges"] == {"SB": [1, 0, 0], "OA": [0, 1, 0]}
    assert layers["crossings"] == {"parent": [2, 2, 2]}  # both words that stand first
    assert confusions == [("attributes", "morph Fin", "morph Past")]


def test_a_difference_says_which_values_differ_whatever_the_phrases_are_called():
    ours, theirs = crossing_tree(), crossing_tree()
    node(theirs, "S").id, node(theirs, "VP").id = "500", "p1"
    node(theirs, "PR").edges = (SecondaryEdge("SB", "p1"),)
    assert not Comparison(ours, theirs).differences

    node(theirs, "V").attributes = {"morph": "Past"}
    node(theirs, "PR").edges = (SecondaryEdge("OA", "p1"),)
    comparison = Comparison(ours, theirs)
    shown = {
        one["title"]: [side.partition(" (")[0] for side in one["sides"]]
        for one in pictures.differences(comparison)
    }
    assert shown == {
        "A word's morph": ["morph: Fin", "morph: Past"],
        "A word's secondary edges": ["secondary edges: SB of VP", "secondary edges: OA of VP"],
    }
    mixed, _ = comparison.merge([1, 1])
    assert node(mixed, "PR").edges == (SecondaryEdge("OA", node(mixed, "VP").id),)
