import os
import shutil
from pathlib import Path

import pytest

from parser_core import InputError
from parser_core.scorers import linkages
from parser_core.scorers.guides import link_grammar

FIVE_WORDS = """
the: D+;
cat dog: D- & (S+ or O-);
chased: S- & O+;
ran: S-;
"""
CHASE = ["the", "dog", "chased", "the", "cat"]
needs_link_grammar = pytest.mark.skipif(
    not (shutil.which("link-parser") or os.environ.get("CI")), reason="needs link-grammar"
)


@needs_link_grammar
def test_a_linkage_becomes_dependencies_and_no_word_is_a_command():
    sentences = [CHASE, ["!quit"], ["zebra"], ["the", "cat", "ran"], ["cat"] * 101]
    chase, command, unknown, run, long = linkages(sentences, FIVE_WORDS)
    assert chase.heads == (1, 2, -1, 4, 2)
    assert chase.relations == ("D", "S", "", "D", "O")
    assert run.heads == (1, 2, -1)
    assert command is unknown is long is None


@needs_link_grammar
def test_words_that_a_dictionary_lacks_stay_unlinked():
    (found,) = linkages([["The", "big", "dog", "ran", "."]], FIVE_WORDS)
    assert found.heads == (2, -1, 3, -1, -1)


@needs_link_grammar
def test_its_own_dictionary_splits_words_and_marks_them():
    tokens = ["The", "gulls", "do", "n't", "like", "(old)", "nets", "."]
    (found,) = linkages([tokens], "en")
    assert len(found.heads) == len(tokens)
    assert (found.heads[0], found.relations[0]) == (1, "D")
    assert ("NP", 0, 2) in found.cues(tokens).phrases


@needs_link_grammar
@pytest.mark.parametrize(
    ("dictionary", "message"),
    [
        ("the: D+ &;", "cannot open that dictionary"),
        ("qq", "cannot open that dictionary"),
        ('#include "other.dict"', "may not read other files"),
        ("/words.txt: D+;", "may not read other files"),
    ],
)
def test_a_bad_dictionary_is_refused(dictionary, message):
    with pytest.raises(InputError, match=message):
        linkages([CHASE], dictionary)


def test_a_comment_never_reaches_the_parser():
    with link_grammar._folder("% /words.txt: D+;\nthe: D+;") as (_, folder):
        assert Path(folder, "4.0.dict").read_text().split()[:2] == ["the:", "D+;"]


@pytest.mark.skipif(os.name == "nt", reason="needs a shell")
def test_a_parser_that_hangs_is_ended(tmp_path, monkeypatch):
    (program := tmp_path / "slow").write_text("#!/bin/sh\nexec sleep 600\n")
    program.chmod(0o755)
    monkeypatch.setattr(link_grammar, "PROGRAM", str(program))
    monkeypatch.setattr(link_grammar, "_START_SECONDS", 0.2)
    monkeypatch.setattr(link_grammar, "SECONDS", 0)
    assert linkages([CHASE], FIVE_WORDS) == [None]


def test_without_the_parser_the_message_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt install link-grammar"):
        linkages([CHASE], "en")


@needs_link_grammar
def test_the_dot_of_a_subscript_is_not_taken_for_the_tokens_own():
    (found,) = linkages([["We", "walked", "3", "mi.", "to", "see", "the", "harbour", "."]], "en")
    assert (found.heads[2], found.relations[2]) == (3, "ND")
    assert (found.heads[6], found.relations[6]) == (7, "D")


def test_each_printed_word_is_traced_to_its_token():
    given = dict(enumerate(["Mr.", "5km", "min.", "a.org", "New York", "...", "gulls"]))
    printed = "LEFT-WALL Mr..x 5[!] km.u min.u . a.org[?].n New York.l ....y [gulls] RIGHT-WALL"
    places, subscripts = zip(*link_grammar._aligned(given, printed.split()), strict=True)
    assert places == (-1, 0, 1, 1, 2, 2, 3, 4, 4, 5, 6, -1)
    assert "".join(subscripts) == "xuunly"


@needs_link_grammar
@pytest.mark.parametrize("halves", ["ca n't", "wo n’t", "do n't"])
def test_a_contraction_that_a_treebank_cuts_in_two_is_linked(halves):
    (found,) = linkages([["They", *halves.split(), "sail", "."]], "en")
    assert (found.heads[2], found.relations[2]) == (1, "N")
    assert found.heads[:4].count(-1) == 1


@needs_link_grammar
@pytest.mark.parametrize(("size", "is_linked"), [(2046, True), (2047, False), (3000, False)])
def test_a_line_is_limited_in_bytes_and_a_long_one_spoils_no_other(size, is_linked):
    filler = ["я" * 20] * ((size - 15) // 41)
    sentence = ["the", "cat", "ran", *filler, "z" * (size - 14 - 41 * len(filler))]
    assert len(f" {' '.join(sentence)}\n".encode()) == size
    long, following = linkages([sentence, CHASE], FIVE_WORDS)
    assert (long is not None) == is_linked
    assert following.heads == (1, 2, -1, 4, 2)
