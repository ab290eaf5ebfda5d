"""Word attributes and secondary edges through the API."""

from pathlib import Path

import pytest

from parser_core.formats import write
from tests.ippann.conftest import drain
from tests.parser_core.graphs import treebank

FIXTURES = Path(__file__).parents[3] / "fixtures"


@pytest.fixture
def proposed(blank):
    """A new sentence, as a model of the made-up language proposes it."""
    blank.upload("".join(write(treebank(0, 60), "export")), "gold", name="gold.export")
    drain()
    blank.upload("Mor vil talen sova .")
    return blank.open(-1)


def tag_of(annotator, word):
    token = annotator.now["tokens"].index(word)
    nodes = enumerate(annotator.now["constituents"])
    return next(at for at, node in nodes if node["is_tag"] and node["start"] == token)


def test_an_attribute_is_proposed_corrected_undone_and_told_in_the_history(proposed):
    first, at, last = (tag_of(proposed, word) for word in ("Mor", "vil", "talen"))
    mark = proposed.now["marks"][at]
    assert mark["features"] == {"morph": "Fin"}
    assert 0.5 < mark["proposals"]["attributes morph"] <= 1

    marks = proposed.do("decoration", position=at, attributes={"morph": "Fin.Past"})["marks"]
    assert marks[at]["features"] == {"morph": "Fin.Past"}
    assert [("attributes morph" in marks[n]["proposals"]) for n in (first, at, last)] == [0, 0, 1]
    history = proposed.api.get(proposed.route.replace("annotation", "history")).content.decode()
    assert "V: vil (morph Fin.Past)" in history
    assert proposed.attempt("decoration", position=at, attributes={}, version=0).status_code == 409
    assert proposed.do("undo")["marks"][at] == mark

    given = {"morph": None, "lemma": "vilja"}
    mark = proposed.do("decoration", position=at, attributes=given)["marks"][at]
    assert (mark["features"], mark["lemma"]) == ({}, "vilja")


def test_a_split_says_that_it_removed_an_edge_across_the_cut(proposed):
    assert len(proposed.now["secondary_edges"]) == 1
    (notice,) = proposed.do("split", token=1)["notices"]
    assert notice.startswith("The split removed 1 secondary edge between")


def test_a_secondary_edge_is_proposed_relabelled_and_removed(proposed):
    (edge,) = proposed.now["secondary_edges"]
    assert (edge["position"], edge["label"]) == (tag_of(proposed, "Mor"), "SB")
    assert edge["proposed"]
    assert edge["confidence"] > 0.5
    ends = {"position": edge["position"], "parent": edge["parent"]}
    own = [ends | {"label": "OA", "proposed": False, "confidence": None}]
    assert proposed.do("edge", **ends, label="OA")["secondary_edges"] == own
    assert proposed.do("edge", **ends, label=None)["secondary_edges"] == []
    assert proposed.do("undo")["secondary_edges"] == own

    text = proposed.api.get(f"{proposed.route}text/").json()["text"]
    features = [mark["features"] for mark in proposed.now["marks"]]
    after = proposed.do("brackets", text=text.replace("(VP", "(XP"))
    assert after["secondary_edges"] == own
    assert [mark["features"] for mark in after["marks"]] == features

    for wrong in ({"parent": edge["position"]}, {"parent": 99}, {"position": 99}, {"label": "a b"}):
        assert proposed.attempt("edge", **ends | {"label": "SB"} | wrong).status_code == 400


@pytest.mark.parametrize(
    ("file", "attributes", "is_kept"),
    [
        ("hafen.export", {"morph": "Dat.Sg"}, True),
        ("hafen.export", {"gloss": "the"}, False),
        ("hafen.xml", {"gloss": "the"}, True),
        ("hafen.xml", {"word": "the"}, False),
        ("hafen.xml", {"a<b": "the"}, False),
        ("harbour.mrg", {"morph": "Sg"}, False),
    ],
)
def test_an_attribute_that_its_file_cannot_hold_is_refused(blank, file, attributes, is_kept):
    blank.upload((FIXTURES / file).read_bytes(), "gold", name=file)
    annotator = blank.open()
    at = tag_of(annotator, annotator.now["tokens"][0])
    answer = annotator.attempt("decoration", position=at, attributes=attributes)
    assert answer.status_code == (200 if is_kept else 400)
    is_bad_name = attributes.keys() <= {"word", "a<b"}
    reason = "cannot name an attribute" if is_bad_name else "would not survive an export"
    assert is_kept or reason in answer.json()["detail"]


def test_a_bracket_file_refuses_a_secondary_edge(blank):
    blank.upload("(S (NP (N gulls)) (VP (V fly)))", "gold")
    answer = blank.open().attempt("edge", position=1, parent=3, label="SB")
    assert "the secondary edge SB has no place" in answer.json()["detail"]


def test_effort_counts_each_layer_and_not_what_was_proposed_again(proposed):
    noun, (edge,) = tag_of(proposed, "talen"), proposed.now["secondary_edges"]
    proposed.do("edge", position=edge["position"], parent=edge["parent"], label=None)
    proposed.do("decoration", position=noun, lemma="talen")
    proposed.do("decoration", position=noun, attributes={"morph": "Dat.Sg", "lemma": "talen"})
    proposed.do("confirm")
    effort = proposed.api.get("projects/p/effort/").json()
    counted = {layer: count for layer, count in effort["edits_by_layer"].items() if count}
    assert counted == {"lemmas": 1, "attributes": 1, "secondary_edges": 1}
    assert effort["whole_edits"] == 3
    assert b'id="by-layer"' in proposed.api.browser().get("/projects/p/dashboard/").content
