import re

import pytest

from parser_core import InputError
from parser_core.evaluation.parseval import (
    Status,
    default_parameters,
    read_parameters,
    score_files,
    summarise,
)

GOLD = "(ROOT (S (NP-SBJ (DT a) (NN b)) (VP (VB c) (NP (-NONE- *)) (PRT (RP d))) (. .)))"
TEST = "(ROOT (S (DT a) (X (NN b) (NN c)) (ADVP (RP d)) (. .)))"


def score(tmp_path, gold, test, settings=None):
    for name, text in (("gold", gold), ("test", test), ("prm", settings or "")):
        (tmp_path / name).write_text(text)
    parameters = read_parameters(tmp_path / "prm") if settings else default_parameters()
    return score_files(tmp_path / "gold", tmp_path / "test", parameters)


def test_brackets_crossings_and_tags_are_counted(tmp_path):
    assert score(tmp_path, GOLD, TEST) == [(5, Status.SCORED, 1, 4, 3, 1, 5, 4, (0, 0, 0))]


def test_parameters_delete_punctuation_and_equate_labels(tmp_path):
    settings = (
        "# a comment\nDELETE_LABEL ROOT\nDELETE_LABEL -NONE-\nDELETE_LABEL .\nEQ_LABEL ADVP PRT"
    )
    assert score(tmp_path, GOLD, TEST, settings) == [
        (6, Status.SCORED, 2, 4, 3, 1, 4, 3, (0, 0, 0))
    ]


def test_other_words_are_an_error_and_an_empty_line_a_skip(tmp_path):
    scores = score(tmp_path, f"{GOLD}\n" * 3, f"{GOLD}\n\n{GOLD.replace(' d)', ' e)')}\n")
    assert [one.status for one in scores] == [Status.SCORED, Status.SKIPPED, Status.ERROR]
    assert summarise(scores)["f1"] == 100


def test_files_of_different_lengths_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"has 2 trees and .* has 1"):
        score(tmp_path, GOLD * 2, GOLD)


@pytest.mark.parametrize(("name", "settings"), [("sample", "sample"), ("craft", "COLLINS")])
def test_evalb_is_reproduced_sentence_by_sentence(corpora, name, settings):
    folder = corpora / "evalb"
    parameters = read_parameters(folder / f"{settings}.prm")
    scores = score_files(folder / f"{name}.gld", folder / f"{name}.tst", parameters)
    table, summary = (folder / f"{name}.rsl").read_text().split("=== Summary ===")
    rows = [
        row for row in map(str.split, table.splitlines()) if len(row) == 12 and row[0].isdigit()
    ]
    assert [s[:-1] for s in scores] == [
        tuple(int(row[at]) for at in (1, 2, 5, 6, 7, 8, 9, 10)) for row in rows
    ]

    short = [one for one in scores if one.length <= parameters.cutoff]
    ours = [*summarise(scores).values(), *summarise(short).values()]
    assert ours == [float(figure) for figure in re.findall(r"=\s+([\d.]+)\n", summary)]


@pytest.mark.parametrize("swapped", [False, True])
def test_a_negra_file_agrees_wholly_with_its_own_bracket_export(tmp_path, swapped):
    negra = (
        "#BOS 1\ndie PRELS -- HD 500\nsinkt VVFIN -- HD 501\n"
        "#500 NX=LOC -- ON 501\n#501 R-SIMPX -- -- 0\n#EOS 1\n"
    )
    sides = [negra, "( (R-SIMPX (NX=LOC-ON (PRELS-HD die)) (VVFIN-HD sinkt)))"]
    summary = summarise(score(tmp_path, *(sides[::-1] if swapped else sides)))
    assert (summary["f1"], summary["tagging"]) == (100, 100)


def test_the_second_half_of_a_word_with_a_space_is_compared(tmp_path):
    gold = "(S (N Port Ellen) (V sleeps))"
    assert score(tmp_path, gold, gold.replace("Ellen", "Arthur"))[0].status == Status.ERROR


def test_metadata_and_lemmas_are_not_scored_as_words(tmp_path):
    gold = "( (META (ID-LOCAL a,1) (COMMENT )) (S (no Báta (lemma bátur)) (so rak (lemma reka))))"
    assert summarise(score(tmp_path, gold, "( (S (no Báta) (so rak)))"))["tagging"] == 100


CROSSED = "(S (VP (N 0=Netze) (V 2=geflickt)) (A 1=hat))"
NEGRA = "#BOS 1\nNetze N -- -- 500\nhat A -- -- 501\ngeflickt V -- -- 500\n"
NEGRA += "#500 VP -- -- 501\n#501 S -- -- 0\n#EOS 1\n"


@pytest.mark.parametrize("gold", [CROSSED, NEGRA])
@pytest.mark.parametrize(
    ("test", "matched", "crossing"),
    [
        (CROSSED, 2, 0),
        (NEGRA, 2, 0),
        ("(S (VP (N Netze) (A hat) (V geflickt)))", 1, 0),
        ("(S (N Netze) (VP (A hat) (V geflickt)))", 1, 1),
    ],
)
def test_a_phrase_of_a_crossing_tree_is_scored_as_a_set_of_words(
    tmp_path, gold, test, matched, crossing
):
    scores, found = score(tmp_path, gold, test), matched - 1
    assert scores == [(3, Status.SCORED, matched, 2, 2, crossing, 3, 3, (found, 1, found))]
    assert summarise(scores)["discontinuous_f1"] == 100 * found
