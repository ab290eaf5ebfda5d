"""What the effort counts make of actions that do more, or less, than one edit."""

import pytest

from ippann.annotation.edit_counts import count_edits
from ippann.annotation.models import Effort
from parser_core.formats import read_brackets

DRAFT = "(S (NP (DT The) (NN skiff)) (VP (VBD sank) (PP (IN at) (NP (NN dawn)))) (. .))"


@pytest.fixture
def work(blank):
    blank.upload(DRAFT, "draft")
    return blank.open()


def counts(user="ada"):
    fields = "corrections", "decorations", "whole_edits", "undone"
    return Effort.objects.values_list(*fields).get(user__username=user)


def restore(api, work, kind):
    route = work.route.replace("annotation", "history")
    events = [one for one in api.get(route).json()["results"] if one["kind"] == kind]
    assert api.post(route, id=events[-1]["id"]).status_code == 200
    api.open().do("confirm")


def test_saving_bracket_text_counts_every_edit_in_it(work):
    text = (
        "(SINV (NP-SBJ-1 (DT The) (NNS skiff)) (VP (VBD sank) (NP (-NONE- *-1))"
        " (PP-TMP (IN at) (NP (NX (NN dawn))))) (. .))"
    )
    work.do("brackets", text=text)
    work.do("confirm")
    assert counts() == (3, 4, 7, 0)
    mistakes = Effort.objects.get().mistakes.values_list("wrong", "right")
    assert sorted(mistakes) == [("NN", "NNS"), ("S", "SINV")]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("(PP", "(PP", (0, 0)),
        ("(PP", "(ADVP-TMP-CLR", (1, 1)),
        ("skiff", "skif", (0, 0)),
        ("(NN skiff)", "(NN sk) (NN iff)", (2, 2)),
    ],
)
def test_a_constituent_with_its_function_tags_is_one_edit(old, new, expected):
    before, after = read_brackets([DRAFT, DRAFT.replace(old, new)], "trees")
    assert count_edits(before, after) == expected


def test_a_lemma_counts_though_the_form_sends_the_word_too(work):
    work.do("decoration", position=5, lemma="sink", words=["sank"], functions=[], comment="")
    work.do("decoration", position=3, lemma="skiff", words=["Skiff"])
    work.do("decoration", position=2, lemma="", words=["A"], comment="Respelt")
    work.do("confirm")
    assert counts() == (0, 2, 2, 0)


def test_restoring_an_own_tree_undoes_the_edits_after_it(blank, work):
    for position, label in ((0, "SINV"), (1, "QP"), (6, "ADVP")):
        work.relabel(position, label)
    restore(blank, work, "correct")
    assert counts() == (1, 0, 1, 2)


def test_restoring_a_colleagues_tree_counts_the_edits_that_it_holds(blank, work, colleague):
    work.do("brackets", text=DRAFT.replace("(PP", "(ADVP").replace("(VP", "(VP-PRD"))
    restore(colleague, work, "brackets")
    assert counts("bo") == (1, 1, 2, 0)
