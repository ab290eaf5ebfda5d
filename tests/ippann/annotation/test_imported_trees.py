import pytest

from ippann.projects.models import Document, Project
from tests.ippann.conftest import drain

ODD = "( (S (NP-SBJ (DT The) (NN net) (VBD was)) (VP (VBN mended))))"


@pytest.mark.parametrize("switched_on", [False, True])
def test_retagging_an_imported_tree_changes_nothing_else(api, switched_on):
    api.upload(ODD, "draft")
    annotator = api.open()
    assert not annotator.now["predict"]
    assert annotator.now["disputes"]
    if switched_on:
        annotator.do("prediction", predict=True)
    assert annotator.relabel(2, "PDT")["decorated"] == ODD.replace("DT", "PDT")


def test_parsing_afresh_is_one_action_that_undo_takes_back(api):
    api.upload(ODD, "draft")
    annotator = api.open()
    assert "(NP-SBJ (DT The) (NN net))" in annotator.do("afresh")["decorated"]
    assert annotator.do("undo")["decorated"] == ODD


def test_a_document_of_parser_output_is_parsed_afresh_after_a_correction(api):
    api.upload(ODD, "draft")
    Document.objects.update(parser_output=True)
    annotator = api.open()
    assert annotator.now["tree"] == "(ROOT (S (NP (DT The) (NN net) (VBD was)) (VP (VBN mended))))"
    assert "(NP (DT The) (NN net))" in annotator.relabel(0, "SINV")["tree"]


@pytest.mark.parametrize("route", ["corrections", "decoration"])
def test_a_change_of_function_tags_alone_parses_nothing_again(api, route):
    api.upload(ODD, "draft")
    Document.objects.update(parser_output=True)
    annotator = api.open()
    node = annotator.now["constituents"][0] if route == "corrections" else {}
    before = annotator.now["tree"]
    after = annotator.do(route, position=0, functions=["HLN"], **node)
    assert (after["tree"], after["marks"][0]["suffix"]) == (before, "-HLN")


def test_a_parser_learnt_from_one_tree_leaves_other_imported_trees_alone(blank, fixtures):
    blank.upload((fixtures / "saga.psd").read_bytes(), "draft")
    blank.open(0).do("confirm")
    drain()
    assert Project.objects.get().model
    annotator = blank.open(1)
    before = annotator.now
    assert (before["predict"], before["disputes"]) == (False, [])
    assert max(before["confidences"]) < 0.7
    first_tag = next(at for at, node in enumerate(before["constituents"]) if node["is_tag"])
    after = annotator.relabel(first_tag, "X")["constituents"]
    assert [at for at, node in enumerate(before["constituents"]) if after[at] != node] == [
        first_tag
    ]


def test_a_project_with_prediction_off_starts_from_flat_trees(api):
    Project.objects.update(predict=False)
    api.upload("The net was mended")
    now = api.open().now
    assert (now["predict"], {node["label"] for node in now["constituents"]}) == (False, {"?"})


@pytest.mark.parametrize(
    ("given", "suffix"),
    [
        ({"label": "NP-PRD-2"}, "-PRD-2"),
        ({"label": "NP-PRD=1"}, "-PRD=1"),
        ({"label": "NP", "functions": ["PRD"], "index": 2, "gap": 1}, "-PRD-2=1"),
        ({"label": "NP", "functions": []}, ""),
    ],
)
def test_a_label_is_taken_with_all_that_was_typed_after_it(api, given, suffix):
    api.upload(ODD, "draft")
    after = api.open().do("corrections", position=1, start=0, end=3, **given)
    assert after["decorated"] == ODD.replace("-SBJ", suffix)


def test_the_pieces_of_a_token_that_is_split_get_predicted_tags(api):
    api.upload("( (S (NP (PRP They)) (VP (VBP cannot) (VP (VB swim)))))", "draft")
    after = api.open().do("tokens", start=1, end=2, words=["can", "not"])
    assert after["tree"] == "(ROOT (S (NP (PRP They)) (VP (MD can) (RB not) (VP (VB swim)))))"


def test_undo_brings_back_the_crossing_branches(api, fixtures):
    api.upload((fixtures / "hafen.export").read_bytes(), "gold")
    before = api.export("as=export")
    annotator = api.open()
    annotator.now = api.post(f"{annotator.route}continuous/").json()
    annotator.do("confirm")
    assert api.export("as=export") != before
    assert annotator.do("undo")["discontinuous"]
    annotator.do("confirm")
    assert api.export("as=export") == before
