import pytest

from tests.ippann.conftest import Annotator


@pytest.fixture
def netze(api, fixtures):
    """S over Netze hat er geflickt, of which the first and the last are a VP."""
    api.upload((fixtures / "hafen.export").read_bytes(), "draft", "h.export")
    return api.open()


def rows(api):
    """Each word and phrase of the first tree, with its edge label and its parent."""
    lines = api.export("as=export").split("#BOS")[1].split("#EOS")[0].splitlines()[1:]
    return {fields[0]: tuple(fields[2:6]) for fields in map(str.split, lines)}


def test_a_discontinuous_tree_is_handed_out_and_confirmed_as_it_is(api, netze, fixtures):
    assert api.next() == netze.now["sentence"]
    assert netze.now["parents"] == [-1, 4, 0, 0, 0, 4, -1]
    netze.do("confirm")
    original = api.export(f"as=original&document={api.sentences()[0]['document']}")
    assert original == (fixtures / "hafen.export").read_text("utf-8")


def test_edits_keep_the_crossing_with_the_morphology_edges_and_ids(api, netze):
    netze.relabel(4, "AP")
    netze.relabel(1, "NE")
    netze.do("insert", position=1, label="NP")
    netze.do("confirm")
    found = rows(api)
    noun_phrase = found["Netze"][3]
    assert found["Netze"][:3] == ("NE", "Acc.Pl.Neut", "OA")
    assert found[f"#{noun_phrase}"][::3] == ("NP", found["geflickt"][3])
    assert found[f"#{found['geflickt'][3]}"][::2] == ("AP", "OC")


def test_a_move_makes_a_crossing_and_deleting_the_phrase_removes_it(api, netze):
    netze.do("move", position=2, parent=4)
    netze.do("confirm")
    assert [rows(api)[word][3] for word in ("Netze", "hat", "er")] == ["500", "500", "501"]
    at = next(at for at, node in enumerate(netze.now["constituents"]) if node["label"] == "VP")
    assert not netze.do("delete", position=at)["discontinuous"]


def test_a_new_phrase_holds_all_the_words_that_it_was_put_over(netze):
    after = netze.do("span", start=0, end=2, label="XP")
    assert after["parents"][2:4] == [1, 1]


@pytest.mark.parametrize("agreeing", [True, False])
def test_two_annotators_differ_if_only_a_crossing_does(api, colleague, fixtures, agreeing):
    api.patch("projects/p/", double_share=100)
    api.upload((fixtures / "hafen.export").read_bytes(), "draft")
    sentence = api.sentences()[0]["id"]
    Annotator(colleague, sentence).do("confirm")
    second = Annotator(api.hire("cy", "annotator"), sentence)
    if not agreeing:
        second.do("flatten")
    second.do("confirm")
    assert api.sentences()[0]["status"] == ("confirmed" if agreeing else "disputed")
    if not agreeing:
        stamp = api.get(f"sentences/{sentence}/review/").json()["stamp"]
        assert (
            api.post(f"sentences/{sentence}/review/", stamp=stamp, choices=[0]).status_code == 200
        )
    assert rows(api)["Netze"][3] == "500"


def test_text_with_an_error_is_refused_with_its_line_and_column(netze):
    refusal = netze.attempt("brackets", text="(S (N a)\n (V b)))")
    assert (refusal.status_code, refusal.json()["line"], refusal.json()["column"]) == (400, 2, 8)
