"""A working copy that has fallen behind never removes a newer change unseen."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from ippann.annotation.models import Annotation
from ippann.annotation.selectors import needing_confirmation
from ippann.jobs.models import Job
from ippann.jobs.running import run_job
from ippann.projects.models import Sentence
from tests.ippann.conftest import Annotator

DRAFT = "(S (NP (DT The) (NN skiff)) (VP (VBD sank) (PP (IN at) (NP (NN dawn)))) (. .))"
NEXT = "(S (NP (NNS Gulls)) (VP (VBD cried)))"
SUBJECT, VERB, PLACE = 1, 4, 6


@pytest.fixture
def ada(blank):
    blank.upload(f"{DRAFT}\n{NEXT}", "draft")
    return blank


def fix(who, position, label, index=0):
    work = who.open(index)
    work.relabel(position, label)
    work.do("confirm")
    return work


def revise(who, old, new):
    rule = {"pattern": f"{old}=n", "script": f"relabel n {new}"}
    assert who.post("projects/p/revisions/", **rule).status_code == 202
    run_revisions()


def run_revisions():
    while job := Job.objects.filter(kind="revise", state="queued").first():
        run_job(job.pk)


def labels(text):
    return {word[1:] for word in text.split() if word.startswith("(")}


def beside(work, route):
    return work.route.replace("annotation", route)


def test_a_copy_with_no_edits_confirms_the_newer_tree_and_says_so(ada, colleague):
    late = ada.open()
    fix(colleague, SUBJECT, "QP")
    answer = late.do("confirm")
    assert (answer["confirmed"], answer["joined"]) == (True, ["bo"])
    assert answer["notices"] == ["bo changed this tree after you began. This is the newer tree."]
    assert "QP" in labels(ada.export())


def test_edits_that_do_not_touch_are_joined_once_and_logged(ada, colleague):
    late = ada.open()
    late.relabel(PLACE, "ADVP")
    fix(colleague, SUBJECT, "QP")
    first, again = (late.attempt("confirm", request_id="r").json() for _ in "12")
    assert first == again
    assert "joined with yours" in first["notices"][0]
    assert {"QP", "ADVP"} <= labels(ada.export())
    events = ada.get(beside(late, "history")).json()["results"]
    assert [(one["kind"], one["detail"]) for one in events[:2]] == [
        ("confirm", ""),
        ("join", "Changed by bo"),
    ]


def test_undoing_a_join_is_warned_of_until_it_is_redone_or_confirmed(ada, colleague):
    ada.open().relabel(PLACE, "ADVP")
    fix(colleague, SUBJECT, "QP")
    work, warning = ada.open(), "You have undone what bo changed, and confirming would remove it."
    assert warning in work.do("undo")["notices"][0]
    assert warning not in work.do("redo")["warnings"]
    work.do("undo")
    assert warning in work.relabel(VERB, "VX")["warnings"]
    assert warning not in work.do("confirm")["warnings"]


@pytest.fixture
def conflicting(ada, colleague):
    late = ada.open()
    late.relabel(SUBJECT, "MINE")
    late.relabel(PLACE, "ADVP")
    fix(colleague, SUBJECT, "QP")
    fix(colleague, VERB, "VX")
    return late


def test_a_conflict_is_refused_and_loses_neither_tree(ada, conflicting):
    before = ada.export()
    for action, body in (("confirm", {}), ("split", {"token": 2}), ("merge", {})):
        refusal = conflicting.attempt(action, **body)
        assert refusal.status_code == 409
        assert refusal.json()["page"] == "/" + beside(conflicting, "conflicts")
        assert refusal.json()["detail"].startswith("bo changed this tree")
    now = ada.open().now
    assert (ada.export(), now["tree"]) == (before, conflicting.now["tree"])
    assert now["conflicts_page"] == refusal.json()["page"]


@pytest.mark.parametrize(("side", "kept", "gone"), [(0, "MINE", "QP"), (1, "QP", "MINE")])
def test_only_the_conflicts_are_left_to_choose(ada, conflicting, side, kept, gone):
    route = beside(conflicting, "conflicts")
    case = ada.get(route).json()
    assert [one["sides"] for one in case["differences"]] == [["(MINE The skiff)", "(QP The skiff)"]]
    assert ada.post(route, stamp=case["stamp"], choices=[side]).json()["confirmed"]
    assert {kept, gone, "ADVP", "VX"} - labels(ada.export()) == {gone}


def test_a_settlement_can_be_stale_too(ada, colleague, conflicting):
    page = "/" + beside(conflicting, "conflicts")
    stamp = ada.browser().get(page).context["case"].stamp
    fix(colleague, SUBJECT, "LATER")
    answer = ada.browser().post(page, {"stamp": stamp, "side0": "0"}, follow=True)
    assert "has changed since you opened it" in answer.text
    assert "(LATER The skiff)" in answer.text
    assert "LATER" in labels(ada.export())


@pytest.mark.parametrize("skips", [False, True])
def test_a_tree_that_is_sent_back_comes_with_the_reviewers_fix(ada, colleague, skips):
    first = fix(colleague, SUBJECT, "QP")
    if skips:
        first.do("skip")
    fix(ada, VERB, "VX")
    ada.post(beside(first, "send-back"), comment="See my fix")
    again = Annotator(colleague, colleague.next())
    assert ("VX" in labels(again.now["tree"]), again.now["returned"]) == (True, "ada: See my fix")
    assert ada.sentences()[0]["status"] == "reopened"
    again.do("confirm")
    assert {"QP", "VX"} <= labels(ada.export())


@pytest.mark.parametrize("confirmed", [False, True])
def test_a_tab_from_before_a_revision_keeps_it(ada, colleague, confirmed):
    tab = fix(colleague, SUBJECT, "QP") if confirmed else colleague.open()
    tab.relabel(VERB, "VX")
    revise(ada, "PP", "ADVP")
    assert tab.do("confirm")["joined"] == ["ada"]
    assert {"ADVP", "VX"} <= labels(ada.export())


def test_a_proposal_is_the_ancestor_of_trees_from_running_text(api, colleague):
    api.upload("The ferry has sunk .")
    late, early = api.open(), colleague.open()
    assert early.now["marks"][1]["functions"] == ["SBJ"]
    early.do("decoration", position=1, functions=[])
    early.do("confirm")
    late.do("decoration", position=3, lemma="boat")
    answer = late.do("confirm")
    assert (answer["marks"][1]["functions"], answer["marks"][3]["lemma"]) == ([], "boat")


def test_a_merge_takes_in_what_was_changed_in_the_neighbour(ada, colleague):
    ada.open(1)
    fix(colleague, 1, "QP", index=1)
    answer = ada.open().do("merge")
    assert "QP" in labels(answer["tree"])
    assert answer["notices"][0].startswith("bo changed")


def test_a_send_back_does_not_let_a_merge_discard_edits(ada, colleague):
    work = fix(colleague, 1, "QP", index=1)
    work.relabel(3, "VX")
    ada.post(beside(work, "send-back"), comment="Again")
    assert "unconfirmed work of bo" in ada.open().attempt("merge").json()["detail"]


def test_a_split_cannot_be_undone_after_a_revision(ada):
    work = ada.open()
    half = Annotator(ada, work.do("split", token=2)["sentence"])
    revise(ada, "PP", "ADVP")
    assert "Work has been done since" in half.attempt("undo").json()["detail"]


def test_a_split_is_refused_if_the_words_have_changed(ada, colleague):
    late, early = ada.open(), colleague.open()
    early.do("tokens", start=0, end=1, words=["Th", "e"])
    early.do("confirm")
    assert late.attempt("split", token=2).status_code == 409


def test_the_halves_of_running_text_keep_its_confirmed_tree_for_everyone(blank, colleague):
    blank.upload("a b c d")
    work = blank.open()
    work.do("span", start=2, end=4, label="KEPT")
    work.do("confirm")
    work.do("split", token=2)
    assert "KEPT" in labels(colleague.open(1).now["tree"])


def test_edits_from_before_a_split_are_joined_with_a_colleagues_half(ada, colleague):
    work = ada.open()
    work.relabel(SUBJECT, "MINE")
    work.do("split", token=3)
    fix(colleague, VERB, "VX")
    assert {"MINE", "VX"} <= labels(ada.open().now["tree"])


def test_restoring_is_refused_if_the_history_was_stale(ada, colleague):
    route = beside(fix(ada, SUBJECT, "QP"), "history")
    shown = ada.get(route).json()
    fix(colleague, VERB, "VX")
    oldest = shown["results"][-1]["id"]
    assert ada.post(route, id=oldest, stamp=shown["stamp"]).status_code == 409
    page = ada.browser().post(
        f"/{route}", {"restore": oldest, "stamp": shown["stamp"]}, follow=True
    )
    assert "nothing was restored" in page.text
    assert "takes out what bo changed" in ada.post(route, id=oldest).json()["notices"][0]
    assert "undone what bo changed" in ada.open().do("undo")["notices"][0]


@pytest.fixture
def dispute(blank, colleague):
    blank.patch("projects/p/", double_share=100)
    blank.upload(DRAFT, "draft")
    fix(colleague, SUBJECT, "QP")
    return beside(fix(blank.hire("cy", "annotator"), VERB, "VX"), "review")


def adjudicate(who, route, choices, confirm=True):
    stamp = who.get(route).json()["stamp"]
    return who.post(route, stamp=stamp, choices=choices, confirm=confirm).json()


def test_two_verdicts_conflict_wherever_they_differ(blank, dispute):
    adjudicate(blank, dispute, [0, 1], confirm=False)
    late = blank.open()
    adjudicate(blank.hire("di", "reviewer"), dispute, [1, 1])
    assert late.attempt("confirm").status_code == 409
    assert {"QP", "VX"} & labels(blank.export()) == {"VX"}
    case = blank.get(dispute.replace("review", "conflicts")).json()
    assert [one["sides"] for one in case["differences"]] == [["(QP The skiff)", "(NP The skiff)"]]


def test_a_verdict_waits_if_a_tree_has_been_handed_in_again(blank, colleague, dispute):
    adjudicate(blank, dispute, [0, 1], confirm=False)
    late = blank.open()
    fix(colleague, PLACE, "ADVP")
    assert late.attempt("confirm").json()["page"] == f"/{dispute}"


def test_a_second_verdict_keeps_what_was_changed_after_the_first(blank, dispute):
    adjudicate(blank, dispute, [0, 1])
    revise(blank, "PP", "ADVP")
    assert adjudicate(blank, dispute, [1, 1])["confirmed"]
    assert {"QP", "VX", "ADVP"} & labels(blank.export()) == {"VX", "ADVP"}


def test_saved_edits_to_a_confirmed_tree_need_confirming_until_they_are_gone(ada, colleague):
    def waiting():
        return needing_confirmation(Sentence.objects.all()).count()

    work = ada.open()
    assert (work.relabel(SUBJECT, "QP")["needs_confirming"], waiting()) == (False, 0)
    work.do("confirm")
    assert (work.relabel(VERB, "VX")["needs_confirming"], waiting()) == (True, 1)
    assert not colleague.open().do("validate", position=0)["needs_confirming"]
    assert ada.sentences()[0]["status"] == "reopened"
    assert (work.do("undo")["needs_confirming"], waiting()) == (False, 0)


def test_the_migration_finds_each_base_in_the_log(ada, colleague, conflicting):
    colleague.open(1).relabel(1, "QP")
    revise(ada, "NNS", "NN")
    rows = Annotation.objects.order_by("pk").values_list("base", "edited")
    expected, draft = list(rows), Annotation.objects.latest("pk").source
    Annotation.objects.update(base=None, source=None, edited=False)
    migration = import_module("ippann.annotation.migrations.0006_find_bases")
    migration.find_bases(apps, SimpleNamespace(connection=connection))
    assert (list(rows.all()), Annotation.objects.latest("pk").source) == (expected, draft)


@pytest.mark.parametrize("name", ["harbour.mrg", "saga.psd", "hafen.export", "hafen.xml"])
def test_every_format_is_joined_and_settled_with_nothing_else_changed(
    blank, colleague, fixtures, name
):
    blank.upload((fixtures / name).read_bytes(), "gold", name)
    document = Sentence.objects.first().document_id

    def tags():
        return [at for at, node in enumerate(late.now["constituents"]) if node["is_tag"]]

    late, imported = blank.open(), blank.export(f"as=original&document={document}")
    first, second, *_ = tags()
    old = [late.now["constituents"][at]["label"] for at in (first, second)]
    late.relabel(first, "MINE")
    fix(colleague, second, "THEIRS")
    assert late.do("confirm")["joined"] == ["bo"]
    late.relabel(first, old[0])
    fix(colleague, first, "OTHER")
    fix(colleague, second, old[1])
    page = blank.browser().get(late.attempt("confirm").json()["page"])
    assert len(page.context["differences"]) == 1
    blank.post(beside(late, "conflicts"), stamp=page.context["case"].stamp, choices=[0])
    assert blank.export(f"as=original&document={document}") == imported
