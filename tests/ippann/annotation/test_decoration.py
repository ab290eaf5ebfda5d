"""Decoration, recutting and tag sets, through the API."""

import pytest

from ippann.parsers.model_cache import model_named
from ippann.projects.models import Project
from parser_core.decoration import function_tags
from parser_core.model import decorator_of
from tests.ippann.conftest import drain

NETS = "( (S (NP-SBJ-1 (DT The) (NNS nets)) (VP (VBD were) (VP (VBN mended) (NP (-NONE- *-1))))))"


@pytest.fixture
def work(api):
    api.upload(f"{NETS}\n( (S (NP (PRP We)) (VP (VBD slept))))", "draft")
    return api.open()


def texts(api):
    return [" ".join(row["tokens"]) for row in api.sentences()]


def test_decoration_survives_a_re_parse_and_each_step_can_be_undone(work):
    steps = [
        work.now,
        work.do("decoration", position=3, lemma="net", comment="plural", words=["Nets"]),
        work.do("decoration", position=4, functions=["TPC"]),
        work.do("empties/insert", position=5, text="ADVP *T*"),
        work.do("coindex", first={"empty": 0}, second={"position": 4}),
        work.do("comment", comment="check"),
        work.relabel(0, "SINV"),
    ]
    assert work.now["decorated"] == (
        "( (CODE {COM:check}) (SINV (NP-SBJ-1 (DT The) (NNS Nets (lemma net))"
        " (CODE {COM:plural}))"
        " (VP-TPC-2 (ADVP (-NONE- *T*-2)) (VBD were) (VP (VBN mended) (NP (-NONE- *-1))))))"
    )
    assert work.now["links"] == [[{"position": 1}, {"empty": 1}], [{"position": 4}, {"empty": 0}]]
    assert [work.do("undo")["decorated"] for _ in steps[1:]] == [
        s["decorated"] for s in steps[-2::-1]
    ]


def test_an_orphan_is_shown_and_outlives_confirming(api, work):
    work.do("delete", position=1)
    work.do("confirm")
    assert [(o["label"], o["suffix"], o["words"]) for o in api.open().now["orphans"]] == [
        ("NP", "-SBJ-1", "The nets")
    ]


def test_function_tags_are_learnt_from_the_projects_own_trees(blank, harbour):
    blank.upload("The pilot saw a boat .\nThe boat left .")
    assert "-" not in blank.open().now["decorated"]
    blank.upload(harbour.read_bytes(), "gold")
    drain()
    work = blank.open(1)
    assert "(S (NP-SBJ (DT The) (NN boat))" in work.now["decorated"]
    assert work.now["marks"][1]["proposed"]
    work.do("decoration", position=1, functions=["VOC"])
    assert "(NP-VOC (DT The)" in work.relabel(0, "FRAG")["decorated"]


def test_a_draft_shows_where_the_model_confidently_disagrees(api):
    tree = "(ROOT (S (NP (PRP We)) (VP (VBD saw) (NP (VBZ the) (NN boat))) (. .)))"
    api.upload(tree, "draft")
    now = api.open().now
    assert now["tree"] == tree
    assert now["disputes"] == [
        {"position": 6, "rival": {"label": "DT", "start": 2, "end": 3, "is_tag": True}}
    ]


def test_a_corrected_token_reaches_the_list_and_the_export(api, work):
    work.do("tokens", start=0, end=2, words=["Thenets"])
    work.do("confirm")
    assert texts(api)[0] == "Thenets were mended"
    assert api.export() == NETS.replace("(DT The) (NNS nets)", "(DT Thenets)") + "\n"


def test_sentences_are_split_merged_and_restored_by_undo(api, work):
    whole = texts(api)
    assert work.do("split", token=2)["tokens"] == ["The", "nets"]
    assert texts(api) == ["The nets", "were mended", "We slept"]
    assert api.open(1).do("merge")["tree"].count("(S ") == 2
    assert texts(api) == ["The nets", "were mended We slept"]
    assert api.open(0).attempt("undo").status_code == 400
    api.open(1).do("undo")
    assert api.open(0).do("undo")["decorated"] == NETS
    assert texts(api) == whole


def test_a_split_is_done_once_and_another_tab_is_sent_to_the_new_sentence(api, work):
    other_tab = api.open()
    first, again = (work.attempt("split", token=2, request_id="r").json() for _ in "12")
    assert first == again == api.get(other_tab.route).json()
    assert other_tab.attempt("confirm").status_code == 409
    assert len(texts(api)) == 3


def test_a_merge_and_its_undo_pass_over_a_tree_with_no_words(api):
    api.upload("( (IP (N a)))\n( (CODE <P_2>))\n( (IP (N b)))\n( (IP (N c)))", "draft")
    api.open().do("merge")
    assert texts(api) == ["a b", "", "c"]
    api.open().do("undo")
    assert texts(api) == ["a", "", "b", "c"]


def test_a_merge_does_not_discard_a_colleagues_work(api, work, colleague):
    colleague.open(1).relabel(0, "FRAG")
    assert "work of bo" in work.attempt("merge").json()["detail"]
    assert (len(texts(api)), api.open().now["version"]) == (2, 0)


def test_an_open_tag_set_warns_of_a_new_label_and_then_learns_it(api, work):
    assert work.relabel(0, "IP")["warnings"] == ["The phrase label IP is not in the tag set."]
    assert work.do("confirm")["warnings"] == []


def test_a_closed_tag_set_refuses_new_labels_until_they_are_added(api, work):
    api.post("projects/p/tag-set/", closed=True)
    assert "closed" in work.attempt("insert", position=0, label="IP").json()["detail"]
    assert "closed" in work.attempt("decoration", position=0, functions=["MAT"]).json()["detail"]
    api.post("projects/p/tag-set/", labels=[{"name": "IP", "kind": "phrase"}])
    assert work.do("insert", position=0, label="IP")["warnings"] == []


@pytest.mark.parametrize(
    "text",
    [
        "IP\tphrase\tclause, finite\n,\ttag\tpause",
        'label,kind,description\nIP,phrase,"clause, finite"\n",",tag,pause',
        "IP;phrase;clause, finite\r\n\r\n,;tag;pause",
        "IP  phrase  clause, finite\n,  pause",
    ],
)
def test_a_tag_set_can_be_uploaded(api, client, text):
    client.force_login(api.user)
    assert "described: 2" in client.post("/projects/p/tag-set/", {"text": text}, follow=True).text
    labels = api.get("projects/p/tag-set/").json()["labels"]
    assert {"name": "IP", "kind": "phrase", "description": "clause, finite"} in labels
    assert {"name": ",", "kind": "tag", "description": "pause"} in labels


def test_the_first_tree_of_a_new_scheme_lists_its_labels_and_warns_of_none(api):
    api.post("projects/", slug="new", name="New", model=None)
    api.upload("hundur geltir", slug="new")
    annotator = api.open(slug="new")
    annotator.relabel(0, "no")
    now = annotator.relabel(1, "so")
    assert (now["warnings"], now["new_labels"]) == ([], ["no", "so"])


ICELANDIC = """( (IP-MAT (NP-SBJ (PRO-N Hann)) (MDPI vill) (VB fara) (ADVP-DIR (ADV heim))))
( (CP-QUE (WNP-1 (WPRO-A Hvað)) (IP-SUB (NP-OB1 *T*-1) (VBDI sá) (NP-SBJ (PRO-N hún)))))
( (CP-QUE (WNP (WPRO-A Hvern)) (IP-SUB (VBDI hitti) (NP-SBJ (PRO-N hann)))))"""


def test_the_tag_set_holds_the_decoration_that_the_parser_proposes(api):
    labels = api.get("projects/p/tag-set/").json()["labels"]
    known = {label["name"] for label in labels if label["kind"] == "function"}
    counts = decorator_of(model_named("english")).functions.counts
    assert {tag for own in counts.values() for name in own for tag in function_tags(name)} <= known
    empties = " ".join(label["name"] for label in labels if label["kind"] == "empty")
    assert all(f" {word})" in empties for word in ("*ICH*", "*EXP*", "*RNR*", "*?*", "*U*"))


@pytest.mark.parametrize("model", ["", "english"])
def test_a_trace_is_of_the_kind_that_the_imported_trees_use(api, model):
    Project.objects.update(model=model)
    api.upload(ICELANDIC, "draft")
    now = api.open(2).do("trace", antecedent={"position": 1}, position=4)
    assert "(WNP-1 (WPRO-A Hvern)) (IP-SUB (NP-OB1 *T*-1) (VBDI hitti)" in now["decorated"]


def test_a_trace_in_a_gap_that_holds_a_proposed_one_relinks_that(api):
    api.upload("Today the nets were mended .")
    work = api.open()
    ((trace,), nodes) = work.now["empties"], work.now["constituents"]
    today = nodes.index({"label": "NP", "start": 0, "end": 1, "is_tag": False})
    now = work.do("trace", antecedent={"position": today}, position=trace["host"], place="last")
    assert trace["proposed"]
    assert [empty["label"] for empty in now["empties"]] == ["NP"]
    assert now["links"] == [[{"position": today}, {"empty": 0}]]


def test_the_pieces_of_a_word_keep_its_tag_in_a_scheme_that_the_parser_does_not_know(api):
    api.upload(ICELANDIC, "draft")
    now = api.open().do("tokens", start=2, end=3, words=["far", "a"])
    assert "(VB far) (VB a)" in now["decorated"]


def test_corrections_still_re_parse_after_bracket_text_is_saved(api):
    api.upload("The old ferry leaves the harbour at seven every morning .")
    work = api.open()
    text = api.get(f"{work.route}text/").json()["text"].replace("(JJ old)", "(VBN old)")
    saved = work.do("brackets", text=text)
    assert saved["decorated"].split() == text.split()
    assert not saved["imported"]
    expected = api.hire("bo", "annotator").open()
    for one in (work, expected):
        one.do("corrections", position=7, label="NP", start=4, end=6)
    assert work.now["tree"] == expected.now["tree"].replace("(JJ old)", "(VBN old)")
    assert "(VBN old)" in work.relabel(0, "SINV")["tree"]
