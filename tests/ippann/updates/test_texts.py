"""Updating a document that came as text, from trees or from newer words."""

import pytest

from ippann.projects.models import Sentence
from parser_core import read_trees
from parser_core.trees import PLACEHOLDER
from tests.ippann.updates.conftest import exported, relabel, undo, update

TEXT = "The skiff sank slowly\nWe swam to shore\nNight fell owls called\nNobody slept well\n"
FIRST = "(ROOT (S (NP (DT The) (NN skiff)) (VP (VBD sank) (RB slowly))))\n"
SECOND = "(ROOT (S (NP (PRP We)) (VP (VBD swam) (PP (TO to) (NN shore)))))\n"
LAST = "(ROOT (S (NP (NN Nobody)) (VP (VBD slept) (RB well))))\n"


def statuses(api):
    return [one["status"] for one in api.sentences()]


def words(api):
    return "".join(" ".join(one["tokens"]) + "\n" for one in api.sentences())


@pytest.fixture
def text(team, tmp_path):
    (path := tmp_path / "first.mrg").write_text(FIRST)
    team.upload(TEXT)
    team.open(0).build(next(read_trees(path)))
    return team


def test_trees_from_elsewhere_are_confirmed_and_sentences_never_exported_stay(text):
    theirs = exported(text).replace("RB slowly", "RBR slowly") + LAST
    assert update(text, theirs) == (2, 0, 0, 0)
    assert statuses(text) == ["confirmed", "new", "new", "confirmed"]
    assert exported(text) == theirs
    undo(text)
    assert (statuses(text), exported(text)) == (["confirmed", "new", "new", "new"], FIRST)


def test_a_file_with_other_sentences_than_the_export_removes_none(text):
    exported(text)
    assert update(text, LAST) == (1, 0, 0, 0)
    assert update(text, SECOND) == (1, 0, 0, 0)
    assert exported(text) == FIRST + SECOND + LAST


def test_two_trees_made_apart_conflict(text):
    assert update(text, FIRST.replace("RB", "RBR") + LAST) == (1, 0, 0, 1)


def test_newer_words_reach_finished_trees_and_working_copies(text):
    relabel(text, 1, PLACEHOLDER, "PRP", confirm=False)
    before = [one["id"] for one in text.sentences()]
    newer = TEXT.replace("skiff", "boat").replace("shore", "land").replace("fell ", "fell\n")
    assert update(text, newer, name="a.txt") == (3, 1, 0, 0)
    assert (words(text), exported(text)) == (newer, FIRST.replace("skiff", "boat"))
    assert [one["id"] for one in text.sentences()][:2] == before[:2]
    now = text.open(1).now
    assert (now["tokens"][-1], now["constituents"][0]["label"]) == ("land", "PRP")
    undo(text)
    assert (words(text), exported(text)) == (TEXT, FIRST)
    assert text.open(1).now["tokens"][-1] == "shore"


@pytest.mark.parametrize("first", ["", "The skiff\nsank slowly\n"])
def test_newer_words_neither_remove_nor_cut_a_finished_tree_unasked(text, first):
    assert update(text, first + TEXT.partition("\n")[2]) == (0, 0, 0, 1)
    assert exported(text) == FIRST


def test_newer_tags_replace_the_imported_ones(team):
    tagged = "The/DT skiff/NN sank/VBD\nWe/PRP swam/NN\n"
    team.upload(tagged, keep_tags=True)
    assert update(team, tagged.replace("swam/NN", "swam/VBD")) == (1, 0, 0, 0)
    assert ["VBD", "swam"] in Sentence.objects.last().source["root"]


def test_a_text_is_exported_in_the_layout_of_the_file_that_updated_it(text):
    theirs = "/* Read by Bo. */\n" + exported(text) + "\n" + LAST.replace(" (VP", "\n  (VP")
    assert update(text, theirs) == (1, 0, 0, 0)
    assert exported(text) == theirs
    undo(text)
    assert exported(text) == FIRST
