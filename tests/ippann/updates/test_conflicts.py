"""Conflicts between a document and its file, from their finding to their settling."""

import pytest

from ippann.projects.models import Document
from ippann.revisions.models import Revision
from ippann.transfer.models import Version
from ippann.trash import services as trash
from ippann.updates.models import Conflict
from tests.ippann.conftest import drain
from tests.ippann.updates.conftest import (
    FILE,
    HALVES,
    TREES,
    exported,
    file_of,
    relabel,
    undo,
    update,
)

A, B, C, D = TREES
HEADER = "/* A saga. */\n\n"
OURS = FILE.replace("ADV slowly", "ADVR slowly")
THEIRS = FILE.replace("ADV slowly", "ADVS slowly").replace("(N skiff)", "(NPR skiff)")


def listed(api):
    return api.get("projects/p/conflicts/").json()["results"]


def shown(api):
    (conflict,) = listed(api)
    assert api.browser().get(f"/projects/p/review/conflicts/{conflict['id']}/").status_code == 200
    return api.get(f"projects/p/conflicts/{conflict['id']}/").json()


def settle(api, *choices, case=None):
    case = case or shown(api)
    route = f"projects/p/conflicts/{case['id']}/"
    return api.post(route, stamp=case["stamp"], choices=choices).status_code


@pytest.fixture
def clash(gold):
    relabel(gold, 0, "ADV", "ADVR")
    assert update(gold, THEIRS) == (0, 0, 0, 1)
    return gold


def test_only_the_clash_waits_and_the_rest_of_the_tree_is_merged(clash):
    assert exported(clash) == THEIRS.replace("ADVS", "ADVR")
    assert [one["sides"] for one in shown(clash)["differences"]] == [
        ["(ADVR slowly)", "(ADVS slowly)"]
    ]
    assert "1 conflict with an uploaded file" in clash.browser().get("/projects/p/export/").text


@pytest.mark.parametrize(("side", "tag"), [(0, "ADVR"), (1, "ADVS")])
def test_a_later_file_neither_doubles_a_conflict_nor_brings_it_back(clash, side, tag):
    assert update(clash, THEIRS) == (0, 0, 0, 1)
    assert update(clash, newer := THEIRS.replace("(P to)", "(PX to)")) == (1, 0, 0, 1)
    assert settle(clash, side, case=(case := shown(clash))) == 204
    assert settle(clash, side, case=case) == 409
    assert update(clash, newer) == (0, 0, 0, 0)
    assert update(clash, newest := newer.replace("(D The)", "(Q The)")) == (1, 0, 0, 0)
    assert exported(clash) == newest.replace("ADVS", tag)


def test_a_conflict_follows_the_file_and_goes_when_the_file_gives_way(clash):
    assert update(clash, THEIRS.replace("ADVS", "ADJ")) == (0, 0, 0, 1)
    assert shown(clash)["differences"][0]["sides"][1] == "(ADJ slowly)"
    assert update(clash, THEIRS.replace("ADVS", "ADV")) == (0, 0, 0, 0)
    assert exported(clash) == THEIRS.replace("ADVS", "ADVR")


def test_an_edit_made_since_is_in_both_sides_and_must_be_seen_first(clash):
    stale = shown(clash)
    relabel(clash, 0, "D", "Q")
    assert settle(clash, 1, case=stale) == 409
    settle(clash, 1)
    assert exported(clash) == THEIRS.replace("(D The)", "(Q The)")


def test_each_difference_can_go_its_own_way(gold):
    relabel(gold, 0, "ADV", "ADVR")
    relabel(gold, 0, "N", "NS")
    update(gold, THEIRS)
    settle(gold, 0, 1)
    assert exported(gold) == THEIRS.replace("NPR", "NS")


def test_undo_opens_a_settled_conflict_and_withdraws_that_of_an_update(clash):
    settle(clash, 1)
    undo(clash)
    assert len(listed(clash)) == 1
    undo(clash, back=2)
    assert (listed(clash), exported(clash)) == ([], OURS)


@pytest.mark.parametrize("confirm", [True, False])
def test_a_sentence_with_edits_is_not_removed_unasked(gold, confirm):
    update(gold, HEADER + FILE)
    relabel(gold, 0, "ADV", "ADVR", confirm)
    assert update(gold, HEADER + file_of(B, C, D)) == (0, 0, 0, 1)
    assert update(gold, HEADER + file_of(B, C)) == (0, 0, 1, 1)
    assert exported(gold) == HEADER + file_of(
        A.replace("ADV ", "ADVR " if confirm else "ADV "), B, C
    )
    assert (shown(gold)["kind"], len(gold.sentences())) == ("deleted_by_them", 3)
    settle(gold, 1)
    assert exported(gold) == HEADER + file_of(B, C)


@pytest.mark.parametrize("gone", [A, B, D], ids=["first", "second", "last"])
def test_a_sentence_that_was_removed_here_comes_back_in_its_place(gold, gone):
    update(gold, whole := f"{HEADER}{FILE}\n/* The end. */\n")
    first = Version.objects.last()
    update(gold, whole.replace(f"{gone}\n\n", ""))
    theirs = whole.replace(gone, gone.replace("VBD", "VBP"))
    assert update(gold, theirs, base=first.digest) == (0, 0, 0, 1)
    settle(gold, 1)
    assert exported(gold) == theirs


def test_different_cuts_are_settled_whole(gold):
    gold.open(2).do("split", token=1)
    assert update(gold, theirs := file_of(A, B, *HALVES, D)) == (0, 0, 0, 1)
    assert [len(shown(gold)[side]) for side in ("ours", "theirs", "differences")] == [2, 2, 0]
    settle(gold, 1)
    assert exported(gold) == theirs


def test_a_join_made_since_keeps_the_neighbour_on_both_sides(clash):
    clash.open(0).do("merge")
    settle(clash, *[1] * max(len(shown(clash)["differences"]), 1))
    assert all(part in exported(clash) for part in ("(ADVS slowly)", "(VBD swam)"))


def test_the_files_change_to_a_blind_sentence_waits_for_its_annotators(drafts):
    drafts.patch("projects/p/", double_share=100)
    bo = drafts.hire("bo", "annotator")
    relabel(drafts, 0, "D", "Q")
    assert update(drafts, THEIRS.replace("(P to)", "(PX to)")) == (1, 0, 0, 1)
    assert "(Q The)" not in str(shown(drafts))
    assert settle(drafts, 1, 1) == 400
    relabel(bo, 0, "D", "Q")
    assert settle(drafts, 1, 1) == 204
    assert exported(drafts) == THEIRS.replace("(P to)", "(PX to)").replace("(D The)", "(Q The)")


def test_a_mixture_may_not_break_a_rule_that_both_sides_keep(gold):
    relabel(gold, 0, "ADV", "ADVR")
    relabel(gold, 0, "D", "Q")
    update(gold, FILE.replace("ADV slowly", "ADVS slowly").replace("(D The)", "(ONE The)"))
    gold.post("projects/p/rules/", name="mixed", message="No.", pattern="Q .. ADVS")
    assert settle(gold, 0, 1) == 400
    assert settle(gold, 1, 0) == 204


def test_versions_and_conflicts_go_with_their_document(clash):
    settle(clash, 1)
    undo(clash)
    trash.delete_documents((document := Document.objects.get()).project, [document])
    assert listed(clash) == []
    trash.delete_for_good(document)
    drain()
    assert not any(model.objects.exists() for model in (Version, Conflict, Revision))


def test_the_editor_tells_of_a_conflict_until_it_is_settled(clash):
    def told():
        pages = (clash.browser().get(f"/sentences/{one['id']}/") for one in clash.sentences()[:2])
        return ["another version of this sentence" in page.content.decode() for page in pages]

    assert told() == [True, False]
    assert settle(clash, 0) == 204
    assert told() == [False, False]
