"""Heads, their rules, and the dependencies that they give."""

from random import Random

import pytest

from parser_core import FormatError
from parser_core.formats import (
    Conllu,
    Report,
    head_rules_for,
    head_rules_text,
    heads_of,
    penn_head_rules,
    read_head_rules,
)
from parser_core.search import Deadline, Layout, parse_pattern
from tests.parser_core.brute_force import random_tree
from tests.parser_core.samples import attachments, converted, entries_of, entry_of

GULLS = (
    "( (S (NP-SBJ-1 (DT The) (NNS gulls)) (VP (VBD were) (VP (VBN fed) (NP (-NONE- *-1))"
    " (PP-LOC (IN on) (NP (NN deck))))) (. .)))"
)
CROSSING = """#BOS 7
Darüber PROAV -- MO 500
muss VMFIN Mood=Ind HD 501
nachgedacht VVPP 3.Sg HD 500
#500 VP -- OC 501
#501 S -- -- 0
#EOS 7
"""


def rules(text):
    return read_head_rules(text.splitlines(), "own.rules")


def rows(text):
    return [line.split("\t") for line in text.splitlines() if "\t" in line]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("X left-to-right C B", 2),
        ("X right-to-left B C", 3),
        ("X leftdis C B", 1),
        ("X rightdis B C", 4),
        ("X right-to-left Z", 5),
        ("X left Z\nX RIGHT B", 3),
        ("% a comment\nX like Y\nY left B", 1),
        ("4 X 0 B C", 1),
        ("4 X 1 B C", 3),
        ("X r B|C;l", 4),
        ("X left Z % or B", 0),
        ("X\tl Z;r C B;r", 4),
        ("X l Z;r", 5),
        ("Y right B", 0),
    ],
)
def test_each_kind_of_rule_picks_its_child_and_is_written_as_it_is_read(text, place):
    own = rules(text)
    assert own.head("X", "ABCBCA") == place
    assert rules(head_rules_text(own)).searches == own.searches


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NP left NN\nVP VB VBD", r"line 2.*no direction"),
        ("NP", "no direction"),
        ("NX like NP", "NP has no rules"),
        ("NP left NN\nNX left NN\nNX like NP", "rules of its own"),
        ("% nothing", "no head rules here"),
        ("NP left NN\n" * 20_000, "the limit"),
    ],
    ids=range(6),
)
def test_a_bad_rule_is_refused_with_its_cause(text, message):
    with pytest.raises(FormatError, match=message):
        rules(text)


def test_a_penn_tree_becomes_dependencies_and_says_what_is_lost():
    report = Report()
    text = converted(GULLS, "conllu", report)
    assert text.startswith("# sent_id = 1\n# text = The gulls were fed on deck .\n")
    assert [" ".join(row[i] for i in (1, 4, 6, 7)) for row in rows(text)] == [
        "The DT 2 dep",
        "gulls NNS 3 dep:sbj",
        "were VBD 0 root",
        "fed VBN 3 dep",
        "on IN 4 dep:loc",
        "deck NN 5 dep",
        ". . 3 punct",
    ]
    assert report.counts["Empty elements and codes left out"] == 1
    assert entry_of(text).tokens() == entry_of(GULLS).tokens()


def test_edges_marked_as_heads_win_and_arcs_may_cross():
    report = Report()
    text = converted(CROSSING, "conllu", report)
    assert text.startswith("# sent_id = 7\n")
    assert [(row[5], row[6], row[7]) for row in rows(text)] == [
        ("_", "3", "dep:mo"),
        ("Mood=Ind", "0", "root"),
        ("_", "2", "dep:oc"),
    ]
    assert report.counts["Morphology left out, for it is not Name=Value"] == 1


def test_a_rule_for_any_wrapper_serves_them_all():
    entry = entry_of("(TOP (NP (NN a)) (VP (VB b)))")
    assert heads_of(entry, rules("VROOT right VP"))[entry.root].label == "VP"


def test_a_sentence_with_no_phrases_is_given_heads_that_are_read_as_none():
    text = converted("Gulls/NNS cry/VBP ./.", "conllu", report := Report())
    assert {word.head for word in Conllu.of(entry_of(text)).words} == {"_"}
    assert report.counts["Sentences with no phrases, and so with only placeholders as heads"] == 1


@pytest.mark.parametrize("seed", range(20))
def test_any_tree_gives_one_root_that_every_word_reaches(seed):
    tree = random_tree(Random(seed), 7, "ABC", "xy", words="ab,")
    found = [int(row[6]) for row in rows(converted(f"( (A {str(tree)[6:-1]}))", "conllu"))]
    assert found.count(0) == 1
    for word in range(1, 8):
        for _ in range(7):
            word = word and found[word - 1]
        assert word == 0


def test_rules_are_induced_where_the_labels_are_not_penns():
    assert head_rules_for([entry_of(GULLS)]) is penn_head_rules()
    entries = entries_of("\n".join(map(str, attachments(0, 20))))
    found = heads_of(entries[0], head_rules_for(entries))
    heads = {phrase.label: head.label for phrase, head in found.items()}
    assert {label: heads[label] for label in ("S", "VP", "PP")} == {"S": "VP", "VP": "V", "PP": "P"}


@pytest.mark.parametrize(
    ("pattern", "hits"),
    [
        ("@NP <# NNS", ["NP-SBJ-1"]),
        ("__ <<# were", ["", "S", "VP", "VBD"]),
        ("__ ># @PP", ["IN"]),
        ("__ >># S", ["VP", "VBD", "were"]),
        ("VP !<# VBD", ["VP"]),
        ("S <# @NP", []),
    ],
)
def test_tregex_finds_heads(pattern, hits):
    tree = Layout(entry_of(GULLS))
    assert [tree.text(at) for at in parse_pattern(pattern).hits(tree, Deadline(5))] == hits
