"""Import as finished, edit, confirm and export: what was not edited comes back as it was."""

from xml.etree import ElementTree

import pytest

from tests.parser_core.formats.test_conllu import TIDE
from tests.parser_core.formats.test_dialects import DIALECTS

TIGER = """<?xml version="1.0" encoding="UTF-8"?>
<corpus id="log"><body>
<s id="a7"><graph root="a7_top"><terminals>
<t id="a7_a" word="Wir" pos="PPER"/><t id="a7_b" word="flicken" pos="VVFIN"/>
<t id="a7_c" word="alte" pos="ADJA"/><t id="a7_d" word="Netze" pos="NN"/>
</terminals><nonterminals>
<nt id="a7_500" cat="NP"><edge label="NK" idref="a7_c"/><edge label="NK" idref="a7_d"/></nt>
<nt id="a7_top" cat="S"><edge label="SB" idref="a7_a"/><edge label="HD" idref="a7_b"/>
<edge label="OA" idref="a7_500"/></nt>
</nonterminals></graph><sem><fenode idref="a7_500"/></sem></s>
</body></corpus>
"""
NEGRA = """#FORMAT 3
#BOS log-7
Wir\tPPER\t--\tSB\t501
flicken\tVVFIN\t--\tHD\t501
alte\tADJA\t--\tNK\t500
Netze\tNN\t--\tNK\t500
#500\tNP\t--\tOA\t501
#501\tS\t--\t--\t0
#EOS log-7
"""
GONE = "Nodes removed, so that references to their ids are out of date: 1."


def edited(api, text, *edits):
    assert api.upload(text, "gold").status_code == 201
    work = api.open()
    for action, body in edits:
        work.do(action, **body)
    work.do("confirm")


def notes(api, target):
    return api.get(f"projects/p/export/notes/?as={target}").json()["notes"]


def named(api):
    sentence = ElementTree.fromstring(api.export("as=tiger")).find(".//s")
    nodes = [*sentence.iter("t"), *sentence.iter("nt")]
    return sentence, {node.get("id"): node.get("word") or node.get("cat") for node in nodes}


ADD_PHRASE = "span", {"start": 2, "end": 3, "label": "AP"}
REMOVE_OBJECT = "delete", {"position": 3}


@pytest.mark.parametrize("other_document", [False, True])
def test_tiger_nodes_keep_their_ids_and_the_root_names_the_top(api, other_document):
    edited(api, TIGER, ADD_PHRASE)
    if other_document:
        api.upload("(S (N Ebbe))", "gold")
    sentence, nodes = named(api)
    words = {"a7_a": "Wir", "a7_b": "flicken", "a7_c": "alte", "a7_d": "Netze"}
    assert nodes == words | {"a7_500": "NP", "a7_top": "S", "a7_501": "AP"}
    assert (sentence.get("id"), sentence.find("graph").get("root")) == ("a7", "a7_top")
    assert sentence.find("sem/fenode").get("idref") == "a7_500"


def test_a_new_top_is_the_root(api):
    edited(api, TIGER, ("insert", {"position": 0, "label": "CS"}))
    sentence, nodes = named(api)
    children = {edge.get("idref") for edge in sentence.iter("edge")}
    assert [sentence.find("graph").get("root")] == [*nodes.keys() - children]
    assert nodes["a7_top"] == "S"


def test_the_id_of_a_removed_node_goes_to_no_other(api):
    edited(api, TIGER, REMOVE_OBJECT, ADD_PHRASE)
    assert "a7_500" not in named(api)[1]
    assert GONE in notes(api, "tiger")


def test_the_pieces_of_a_split_word_have_different_ids(api):
    edited(api, TIGER, ("tokens", {"start": 3, "end": 4, "words": ["Net", "ze"]}))
    nodes = named(api)[1]
    assert (len(nodes), nodes["a7_d"], nodes["a7_500"]) == (7, "Net", "NP")


def test_merged_sentences_keep_the_ids_and_frames_of_both(api):
    second = TIGER[TIGER.index("<s ") : TIGER.index("</body>")].replace("a7", "a8")
    api.upload(TIGER.replace("</body>", f"{second}</body>"), "gold")
    api.open().do("merge")
    api.open().do("confirm")
    sentence, nodes = named(api)
    assert (len(nodes), nodes["a7_d"], nodes["a8_d"], nodes["a8_500"]) == (
        12,
        "Netze",
        "Netze",
        "NP",
    )
    assert [node.get("idref") for node in sentence.iter("fenode")] == ["a7_500", "a8_500"]


def test_negra_phrases_keep_their_numbers_and_the_sentence_its_name(api):
    edited(api, NEGRA, ADD_PHRASE, ("span", {"start": 2, "end": 4, "label": "CNP", "replaces": 3}))
    lines = api.export("as=export").splitlines()
    assert [line.split("\t")[:2] for line in lines if line[0] == "#"] == [
        ["#FORMAT 3"],
        ["#BOS log-7"],
        ["#500", "CNP"],
        ["#501", "S"],
        ["#502", "AP"],
        ["#EOS log-7"],
    ]
    assert notes(api, "export") == []


@pytest.mark.parametrize("text", DIALECTS)
def test_a_dialect_comes_back_as_it_was_read(api, text):
    edited(api, text, ("comment", {"comment": "x"}), ("comment", {"comment": ""}))
    assert api.export("as=ptb") == f"{text}\n"


def test_a_conllu_sentence_comes_back_with_its_new_tag_and_comment_and_without_its_lemma(blank):
    blank.upload(TIDE.replace("# text", "# comment = old\n# text"), keep_tags=True)
    work = blank.open()
    at = next(
        at for at, n in enumerate(work.now["constituents"]) if n["is_tag"] and n["start"] == 3
    )
    work.relabel(at, "VERB")
    work.do("decoration", position=at, lemma="")
    work.do("comment", comment="Is it a verb?")
    work.do("confirm")
    expected = TIDE.replace("wait\tNOUN", "_\tVERB").replace(
        "\n1\t", "\n# comment = Is it a verb?\n1\t"
    )
    assert blank.export("as=conllu") == expected


NULL = "( (S (VBZ says) (SBAR (-NONE- 0) (S (PRP it) (VBD sank)))))"


@pytest.mark.parametrize(
    ("action", "body"),
    [
        ("coindex", {"first": {"position": 4}, "second": {"empty": 0}}),
        ("empties/change", {"empty": 0, "functions": ["SBJ"]}),
        ("insert", {"position": 3, "label": "CODE"}),
        ("corrections", {"position": 1, "label": "-NONE-", "start": 0, "end": 1, "is_tag": True}),
    ],
)
def test_an_edit_that_would_not_read_back_is_refused_and_changes_nothing(blank, action, body):
    blank.upload(NULL, "gold")
    response = (work := blank.open()).attempt(action, **body)
    assert response.status_code == 400
    assert "would be read back as a" in response.content.decode()
    assert blank.open().now["version"] == work.now["version"]


def test_an_index_typed_on_a_new_label_is_an_index_and_is_warned_of(blank):
    blank.upload(NULL, "gold")
    now = blank.open().do("insert", position=4, label="WHXP-2")
    assert now["constituents"][4]["label"] == "WHXP"
    assert "The index 2 links to nothing." in now["warnings"]


def test_the_export_page_says_when_saved_edits_are_not_in_the_export(blank):
    def page():
        return blank.browser().get("/projects/p/export/").content.decode()

    blank.upload(NULL, "gold")
    work = blank.open()
    assert "Nothing is left out" in page()
    work.relabel(0, "SINV")
    assert "SINV" not in blank.export()
    assert "Nothing is left out" not in page()
    assert "without their latest edits, which need confirming again: 1." in page()
    work.do("confirm")
    assert "Nothing is left out" in page()
