import json

import pytest


@pytest.fixture
def work(api):
    api.upload("Time flies like an arrow\nBirds sing .")
    return api.open()


def test_a_correction_validates_the_prefix_and_the_rest_follows(work):
    work.do("corrections", position=0, label="S", start=0, end=5, is_tag=False)
    now = work.do("corrections", position=1, label="NP", start=0, end=1, is_tag=False)
    assert (now["version"], now["validated"]) == (2, 2)
    assert now["constituents"][3] == {"label": "VP", "start": 1, "end": 5, "is_tag": False}
    assert now["confidences"][:2] == [1, 1]
    assert len(now["confidences"]) == len(now["constituents"])
    assert work.api.get(work.route).json() == now


def test_a_stale_version_is_a_conflict_and_changes_nothing(api, work):
    second_tab = api.open()
    now = work.relabel(0, "FRAG")
    assert second_tab.attempt("confirm").status_code == 409
    assert second_tab.attempt("delete", position=0).status_code == 409
    assert api.open().now == now


def test_an_action_sent_twice_under_one_id_is_done_once(work):
    first, second = (work.attempt("insert", position=0, label="X", request_id="r") for _ in "12")
    assert first.json() == second.json()
    assert second.json()["version"] == 1


@pytest.mark.parametrize(
    "change",
    [
        {"start": 1},
        {"end": 6},
        {"end": 0},
        {"is_tag": True},
        {"label": "N P"},
        {"label": "("},
        {"label": ""},
        {"label": "\ud800"},
        {"position": 99},
        {"position": -1},
        {"end": "five"},
    ],
)
def test_a_correction_that_no_tree_could_begin_with_is_refused(api, work, change):
    body = {"version": 0, "position": 0, "label": "S", "start": 0, "end": 5} | change
    route = f"/api/v1/{work.route}corrections/"
    assert (
        api.client.post(route, json.dumps(body), content_type="application/json").status_code == 400
    )
    assert api.open().now["version"] == 0


def test_undo_and_redo_walk_the_whole_history(work):
    trees = [work.now["tree"], *(work.relabel(0, f"L{n}")["tree"] for n in range(5))]
    assert [work.do("undo")["tree"] for _ in range(5)] == trees[-2::-1]
    assert work.attempt("undo").status_code == 400
    assert [work.do("redo")["tree"] for _ in range(5)] == trees[1:]
    assert work.attempt("redo").status_code == 400


def test_an_edit_after_an_undo_ends_the_redo(work):
    first = work.now["tree"]
    work.relabel(0, "A")
    assert work.do("undo")["can_redo"]
    assert not work.relabel(0, "B")["can_redo"]
    assert work.do("undo")["tree"] == first


def test_the_export_has_the_confirmed_trees_in_document_order(api, work):
    assert api.export() == ""
    second, first = api.open(1).do("confirm"), work.do("confirm")
    assert api.export() == f"{first['decorated']}\n{second['decorated']}\n"
    assert first["validated"] == len(first["constituents"])


def test_a_reopened_sentence_exports_its_confirmed_tree_until_confirmed_again(api, work):
    confirmed = work.do("confirm")["decorated"]
    work.relabel(0, "NEW")
    assert (api.sentences()[0]["status"], api.export()) == ("reopened", f"{confirmed}\n")
    work.do("confirm")
    assert api.export().startswith("(ROOT (NEW ")


def test_each_user_has_an_annotation_of_their_own(work, colleague):
    proposal = work.now["tree"]
    work.relabel(0, "MINE")
    assert colleague.open().now["tree"] == proposal


def test_one_of_the_k_best_can_be_chosen(api, work):
    ranked = api.get(f"{work.route}k-best/?k=3").json()
    assert ranked[0]["constituents"] == work.now["constituents"]
    nodes = ranked[2]["constituents"]
    assert work.do("choose", constituents=nodes)["constituents"] == nodes
    assert work.attempt("choose", constituents=nodes[:2]).status_code == 400


def test_a_project_without_a_model_starts_flat(api):
    api.post("projects/", slug="bare", name="Bare", model=None)
    api.upload("a b c", slug="bare")
    work = api.open(slug="bare")
    assert work.now["tree"] == "(ROOT (? a) (? b) (? c))"
    assert work.do("span", start=1, end=3, label="X")["tree"] == "(ROOT (? a) (X (? b) (? c)))"


def test_a_draft_opens_as_it_was_imported_and_keeps_its_decoration(api):
    tree = "( (S (NP-SBJ-1 (NNS Nets)) (VP (VBD were) (VP (JJ mended) (NP (-NONE- *-1))))))"
    api.upload(tree, "draft")
    work = api.open()
    work.relabel(6, "VBN")
    work.do("confirm")
    assert api.export() == tree.replace("JJ", "VBN") + "\n"
