"""Searching and revising lemmas, attributes and secondary edges."""

from dataclasses import replace

import pytest

from parser_core.formats import SecondaryEdge, one_line
from parser_core.search import Rule
from tests.parser_core.graphs import treebank


def revised(pattern, script):
    entry = replace(treebank(0, 1)[0], format="export")
    return Rule.parse(pattern, script).apply(entry, explain=True)


@pytest.mark.parametrize(
    ("pattern", "script", "tag", "field", "expected"),
    [
        ("{morph:Fin}=t", "set t morph /$/.Past/", "V", "attributes", {"morph": "Fin.Past"}),
        ("{morph:Fin}=t", "unset t morph", "V", "attributes", {}),
        ("{lemma:vil}=w", "set w lemma vilja", "V", "lemma", "vilja"),
        (
            "{secondary:SB}=n",
            "set n secondary /SB/OA/",
            "PR",
            "edges",
            (SecondaryEdge("OA", "500"),),
        ),
        ("{secondary:SB}=n", "unset n secondary", "PR", "edges", ()),
    ],
)
def test_a_script_changes_a_value_and_shows_the_change(pattern, script, tag, field, expected):
    entry, (hit,) = revised(pattern, script)
    assert [getattr(one, field) for one in entry.leaves() if one.label == tag] == [expected]
    before, after = (one_line(excerpt.entry.root) for excerpt in hit.excerpts)
    assert before != after


@pytest.mark.parametrize(
    ("script", "reason"), [("set n gloss x", "no place for the gloss"), ("set n lemma x", "a word")]
)
def test_a_value_that_cannot_stand_there_is_refused(script, reason):
    entry, (hit,) = revised("S=n", script)
    assert entry is None
    assert reason in hit.refusal
