"""A checked tree is kept and shown, but never passed off as one that was read in full."""

import nltk
import pytest

from ippann.annotation.models import Effort
from ippann.learning import treebank, versions
from ippann.projects.models import Project, Sentence
from parser_core.formats import WRITABLE
from tests.ippann.checking.conftest import about, check
from tests.ippann.conftest import drain


@pytest.fixture
def checked(ada):
    """The last phrase has been given a label that the parser would not choose."""
    nodes = ada.now["constituents"]
    last = max(at for at, node in enumerate(nodes) if not node["is_tag"])
    ada.do("answer", answer=about(ada, last), typed="NX")
    check(ada)
    return ada


def status(api):
    return api.sentences()[0]["status"]


def test_a_check_cannot_end_while_a_question_is_open(ada):
    assert "still open" in ada.attempt("check").json()["detail"]
    assert status(ada.api) == "new"


def test_it_has_a_status_of_its_own_and_is_no_confirmed_work(checked, colleague, visitor):
    api, first, second = checked.api, *(one["id"] for one in checked.api.sentences())
    assert (checked.now["checked"], checked.now["confirmed"]) == (True, False)
    found = api.get("projects/p/sentences/?status=checked").json()["results"]
    assert [one["id"] for one in found] == [first]
    assert "0 of 2 confirmed,<br>1 quick-checked" in visitor.get("/projects/p/").text
    assert "nobody has read in full" in visitor.get(f"/sentences/{first}/history/").text
    assert colleague.next() == second
    assert api.next() is None
    assert not Effort.objects.exists()
    assert not treebank.confirmed(Project.objects.get()).exists()
    checked.do("skip")
    assert status(api) == "checked"


def test_search_finds_it_and_says_what_it_is(checked, visitor):
    (hit,) = checked.api.get("projects/p/search/?by=tregex&q=NX").json()["results"]
    assert hit["status"] == "checked"
    assert "Quick-checked</span>" in visitor.get("/projects/p/search/?by=tregex&q=NX").text
    assert not visitor.get("/projects/p/search/?by=tregex&q=NX&as=trees").streaming


def test_it_is_exported_only_on_request_and_then_marked(checked, visitor):
    api = checked.api
    assert api.export("as=ptb&unconfirmed=true") == ""
    notes = api.get("projects/p/export/notes/").json()["notes"]
    assert any("only quick-checked: 1" in note for note in notes)
    assert "checked=true" in visitor.get("/projects/p/export/?checked").text
    for target in ("ptb", "mrg"):
        tree = nltk.Tree.fromstring(api.export(f"as={target}&checked=true"))
        assert (tree[0].label(), tree.leaves()) == ("S-QUICKCHECKED", checked.now["tokens"])
    for target in sorted(WRITABLE.keys() - {"tokens", "tagged"}):
        assert "QUICKCHECKED" in api.export(f"as={target}&checked=true").replace("-", ""), target
    assert "no place for a mark" in visitor.get("/projects/p/export/?as=tagged&checked").text
    checked.do("confirm")
    assert "QUICK" not in api.export("as=ptb&checked=true") != ""


def test_anyone_finishes_it_later_and_sees_what_was_answered(checked, colleague):
    bo = colleague.open()
    for field in ("decorated", "answered", "kept", "marks"):
        assert bo.now[field] == checked.now[field]
    assert bo.now["answered"]
    bo.do("confirm")
    assert status(colleague) == "confirmed"
    assert "(NX" in colleague.export()
    assert Effort.objects.get().model == "checked"
    assert "confirmed tree" in checked.attempt("check").json()["detail"]


def test_an_earlier_copy_takes_up_the_check(ada, colleague):
    bo = colleague.open()
    ada.do("answer", answer=about(ada, 0), typed="SINV")
    check(ada)
    while asked := colleague.get(f"{bo.route}question/").json()["question"]:
        bo.do("answer", answer=asked["yes"]["answer"])
    assert bo.attempt("check").status_code == 409
    assert Sentence.objects.first().checked["root"][1][0] == "SINV"
    now = colleague.open().now
    assert now["conflicts_page"] or now["constituents"][0]["label"] == "SINV"


def test_an_untouched_copy_becomes_the_checked_tree_but_cannot_confirm_it_unseen(ada, colleague):
    bo = colleague.open()
    ada.do("answer", answer=about(ada, 0), typed="SINV")
    check(ada)
    assert (bo.attempt("confirm").status_code, status(colleague)) == (409, "checked")
    now = colleague.open().now
    assert (now["decorated"], now["answered"]) == (ada.now["decorated"], ada.now["answered"])
    assert now["joined"] == ["ada"]


def test_a_revision_changes_it_and_leaves_it_checked(checked, colleague):
    api, body = checked.api, {"pattern": "NX=n", "script": "relabel n NML"}
    preview = api.post("projects/p/revisions/", **body, preview=True).json()
    made = api.post("projects/p/revisions/", **body, preview_id=preview["preview_id"]).json()
    drain()
    assert (status(api), api.export()) == ("checked", "")
    for now in (api.open().now, colleague.open().now):
        assert "(NML" in now["decorated"]
    api.post(f"projects/p/revisions/{made['id']}/undo/")
    drain()
    assert "(NX" in api.export("as=ptb&checked=true")


def test_its_halves_are_unfinished_and_undo_brings_it_back(checked):
    checked.do("split", token=5)
    api = checked.api
    assert [one["status"] for one in api.sentences()] == ["in_progress", "in_progress", "new"]
    assert api.export("as=ptb&checked=true&unconfirmed=true") == ""
    assert api.open().do("undo")["checked"]


def test_a_sentence_that_is_annotated_twice_is_read_in_full(ada):
    Sentence.objects.update(double=True)
    assert "Two people" in ada.attempt("check").json()["detail"]


def test_an_imported_draft_keeps_its_tree_as_imported(api):
    draft = "(S (NP (NNS Nets)) (VP (VBD dried)) (. .))\n"
    api.upload(draft, "draft", name="a.mrg")
    ada = api.open()
    ada.do("answer", answer=about(ada, 1), typed="NX")
    check(ada)
    assert api.export("as=original&document=" + str(Sentence.objects.get().document_id)) == draft
    marked = api.export("as=ptb&checked=true")
    assert "(S-QUICKCHECKED" in marked
    assert "(NX (NNS Nets))" in marked


def test_the_parser_learns_only_what_the_answers_added(checked):
    drain()
    learner = versions.learner_of(Project.objects.get())
    example = learner.examples[checked.now["sentence"]]
    assert example.is_guess
    counts = example.counts(None)
    assert counts.words["storm", "NN", "NX"] > 0.9
    assert not [word for word, *_ in counts.words if word in ("The", "crew", ".")]
    assert checked.api.open(1).now["constituents"][0]["label"] == "S"
