"""Blind double annotation, adjudication, agreement and history."""

import pytest

from ippann.learning import versions
from ippann.projects.models import Project
from tests.ippann.conftest import Annotator, drain

DRAFT = "(S (NP (DT The) (NN skiff)) (VP (VBD sank)) (. .))"
BOTH = "(ROOT (S (SECRET (DT The) (NN skiff)) (OTHER (VBD sank)) (. .)))\n"


@pytest.fixture
def sentence(blank):
    blank.patch("projects/p/", double_share=100)
    blank.upload(DRAFT, "draft")
    return blank.sentences()[0]["id"]


@pytest.fixture
def second(api):
    return api.hire("cy", "annotator")


def hand_in(who, position=None, label=None):
    annotator = who.open()
    if label:
        annotator.relabel(position, label)
    assert annotator.do("confirm")["confirmed"]
    return annotator


@pytest.fixture
def dispute(sentence, colleague, second):
    hand_in(colleague, 1, "SECRET")
    hand_in(second, 4, "OTHER")
    return f"sentences/{sentence}/"


def status(api):
    return api.sentences()[0]["status"]


def settle(api, dispute, choices, **more):
    stamp = api.get(f"{dispute}review/").json()["stamp"]
    return api.post(f"{dispute}review/", stamp=stamp, choices=choices, **more)


def all_that_can_be_seen(who, sentence):
    pages = ["", "search/?q=skiff", "search/?by=tgrep&q=/SEC/", "tag-set/", "consistency/"]
    pages += ["agreement/", "export/?unconfirmed=true", "export/?as=original"]
    paths = [f"{prefix}/projects/p/{page}" for page in pages for prefix in ("", "/api/v1")]
    paths += [f"/projects/p/{page}" for page in ("dashboard/", "review/", "dashboard/sentence.csv")]
    for page in ("", "history/", "review/", "annotation/", "annotation/k-best/?k=50"):
        paths += [f"{prefix}/sentences/{sentence}/{page}" for prefix in ("", "/api/v1")]
    browser = who.browser()
    return b"".join(browser.get(path, follow=True).getvalue() for path in paths)


@pytest.mark.parametrize("finished", [False, True])
def test_nothing_shows_anyone_the_first_tree_and_no_model_learns_it(
    api, colleague, second, finished
):
    api.patch("projects/p/", double_share=100)
    api.upload("The skiff sank .\nA boat leaks .")
    first, sentence = colleague.open(), api.sentences()[0]["id"]
    first.relabel(1, "SECRET")
    first.do("confirm" if finished else "skip")
    api.post("projects/p/learning/", online=True)
    api.post("projects/p/consistency/")
    drain()
    assert versions.learner_of(Project.objects.get()).examples == {}
    assert b"SECRET" in all_that_can_be_seen(colleague, sentence)
    step = colleague.get(f"sentences/{sentence}/history/").json()["results"][0]["id"]
    for who in (second, api):  # a manager could be the second annotator
        assert b"SECRET" not in all_that_can_be_seen(who, sentence)
        assert who.post(f"sentences/{sentence}/history/", id=step).status_code == 404
        assert who.browser().get(f"/sentences/{sentence}/history/?action={step}").status_code == 404


def test_once_both_are_in_only_a_reviewer_sees_them(api, second, sentence, dispute):
    assert b"SECRET" not in all_that_can_be_seen(second, sentence)
    assert b"SECRET" in all_that_can_be_seen(api, sentence)


def test_trees_that_agree_are_confirmed_and_then_only_a_reviewer_changes_them(
    api, sentence, colleague, second
):
    first = hand_in(colleague, 1, "QP")
    assert (status(api), api.export()) == ("half_done", "")
    hand_in(second, 1, "QP")
    assert status(api) == "confirmed"
    assert "(QP (DT The)" in api.export()
    assert "only a reviewer" in first.attempt("insert", position=0, label="X").json()["detail"]
    hand_in(api, 1, "NX")
    assert "(NX (DT The)" in api.export()


def test_exports_and_training_leave_a_dispute_out_and_say_so(api, dispute):
    api.upload("(S (N a))", "gold")
    assert api.export().count("\n") == 1
    assert api.get("projects/p/export/")["Unresolved-Disagreements"] == "1"
    notes = api.get("projects/p/export/notes/").json()
    assert notes["notes"] == ["Sentences left out because their annotators disagree: 1."]
    job = api.post("projects/p/train/").json()["id"]
    drain()
    (detail,) = [
        j["detail"] for j in api.get("projects/p/jobs/").json()["results"] if j["id"] == job
    ]
    assert detail.endswith("from 1 trees, went live. Unresolved disagreements left out: 1.")


def test_a_reviewer_takes_each_difference_from_either_side_and_that_is_learnt(
    api, sentence, dispute
):
    case = api.get(f"{dispute}review/").json()
    assert case["annotators"] == ["bo", "cy"]
    assert [one["sides"] for one in case["differences"]] == [
        ["(SECRET The skiff)", "(NP The skiff)"],
        ["(VP sank)", "(OTHER sank)"],
    ]
    assert settle(api, dispute, [0]).status_code == 400
    assert settle(api, dispute, [0, 1]).status_code == 200
    assert BOTH.strip()[6:-1] in api.export()
    drain()
    assert f"{versions.learner_of(Project.objects.get()).examples[sentence].tree}\n" == BOTH
    assert [
        row["annotator"] for row in api.get("projects/p/effort/?by=annotator").json()["rows"]
    ] == ["bo", "cy"]


def test_the_result_can_be_edited_with_the_agreed_part_pinned(api, dispute):
    answer = settle(api, dispute, [0, 1], confirm=False).json()
    assert {0, 2, 3, 5, 6} <= set(answer["kept"])
    assert status(api) == "disputed"
    hand_in(api, 0, "FRAG")
    assert "(FRAG (SECRET" in api.export()


def test_a_verdict_on_trees_that_have_changed_is_refused(api, second, dispute):
    stamp = api.get(f"{dispute}review/").json()["stamp"]
    hand_in(second, 4, "THIRD")
    assert api.post(f"{dispute}review/", stamp=stamp, choices=[0, 0]).status_code == 409


def test_a_third_annotator_is_turned_away(api, dispute):
    late = api.hire("di", "annotator")
    assert late.next() is None
    assert "waiting for a reviewer" in late.open().attempt("confirm").json()["detail"]


def test_a_sentence_that_is_sent_back_comes_first_with_the_comment(api, second, sentence, dispute):
    api.upload("Something else")
    assert api.post(f"{dispute}send-back/", to=["cy"], comment="See §4").status_code == 204
    assert (status(api), second.next()) == ("returned", sentence)
    annotator = second.open()
    assert annotator.now["returned"] == "ada: See §4"
    annotator.relabel(1, "SECRET")
    annotator.relabel(4, "VP")
    assert annotator.do("confirm")["returned"] == ""
    assert status(api) == "confirmed"
    assert api.get("projects/p/agreement/").json()["exact"] == 0  # as first handed in


def test_a_single_annotation_can_be_sent_back_too(blank, colleague):
    blank.upload(DRAFT, "draft")
    route = hand_in(colleague).route.removesuffix("annotation/")
    blank.post(f"{route}send-back/", comment="Look again")
    assert (status(blank), blank.next()) == ("reopened", None)
    Annotator(colleague, colleague.next()).do("confirm")
    assert (status(blank), colleague.next()) == ("confirmed", None)


def test_trees_with_other_tokens_and_empty_elements_can_be_mixed(api, sentence, colleague, second):
    first, other = colleague.open(), second.open()
    first.do("tokens", start=1, end=2, words=["sk", "iff"])
    other.do("empties/insert", position=5, text="NP *", after=True)
    for one in (first, other):
        one.do("confirm")
    assert "2 differences" in api.browser().get(f"/sentences/{sentence}/review/").text
    settle(api, f"sentences/{sentence}/", [0, 1])
    assert api.sentences()[0]["tokens"] == ["The", "sk", "iff", "sank", "."]
    assert "(NP (-NONE- *))" in api.export()


def test_a_blind_sentence_cannot_be_cut(colleague, sentence):
    assert "same words" in colleague.open().attempt("split", token=2).json()["detail"]


def test_a_manager_can_accept_trees_that_have_no_second(visitor, api, colleague, sentence):
    hand_in(colleague, 1, "QP")
    visitor.post("/projects/p/review/", {"accept": ""})
    assert "(QP (DT The)" in api.export()


def test_agreement_is_given_by_pair_and_by_label(api, dispute, sentence):
    report = api.get("projects/p/agreement/").json()
    # Of 10 spans, each has 3 phrases and they share S, as chance would have it 1 time in 10.
    assert report["f1"] == pytest.approx(100 / 3)
    assert report["kappa"] == pytest.approx(1 - 4 / (6 - 2 / 10))
    assert (report["exact"], report["tagging"]["f1"]) == (0, 100)
    assert [(one["annotators"], one["f1"]) for one in report["pairs"]] == [
        (["bo", "cy"], report["f1"])
    ]
    assert {one["label"] for one in report["labels"] if one["f1"]} == {"S"}
    assert [(one["sentence"], one["unshared"]) for one in report["worst"]] == [(sentence, 4)]
    assert api.get("projects/p/agreement/?user=bo&user=ada").json()["sentences"] == 0


def test_the_history_says_who_changed_what_and_any_state_can_be_restored(blank, colleague):
    blank.upload(DRAFT, "draft")
    route = hand_in(colleague, 1, "QP").route.replace("annotation", "history")
    hand_in(blank, 1, "NX")
    events = blank.get(route).json()["results"][::-1]
    assert [(one["user"], one["kind"], one["detail"]) for one in events if one["detail"]] == [
        ("bo", "correct", "QP: The skiff"),
        ("ada", "correct", "NX: The skiff"),
    ]
    for event in events:
        assert event["tree"] in blank.post(route, id=event["id"]).json()["decorated"]
        blank.open().do("confirm")
        assert event["tree"] in blank.export()


def test_the_editor_shows_what_someone_confirmed_since_and_never_over_unsaved_work(
    blank, colleague
):
    blank.upload(DRAFT, "draft")
    page = "/" + hand_in(colleague, 1, "QP").route.removesuffix("annotation/")
    hand_in(blank, 1, "NX")
    colleague.browser().get(page)
    assert colleague.open().now["constituents"][1]["label"] == "NX"
    colleague.open().relabel(1, "OWN")
    hand_in(blank, 1, "LATER")
    colleague.browser().get(page)
    assert colleague.open().now["constituents"][1]["label"] == "OWN"


def test_sides_that_leave_an_index_linked_to_nothing_are_not_confirmed(
    api, sentence, colleague, second
):
    first = colleague.open()
    first.do("empties/insert", position=5, text="NP *", after=True)
    first.do("coindex", first={"position": 1}, second={"empty": 0})
    first.do("confirm")
    hand_in(second)
    dispute = f"sentences/{sentence}/"
    assert len(api.get(f"{dispute}review/").json()["differences"]) == 2
    answer = settle(api, dispute, [0, 1]).json()
    assert (answer["confirmed"], status(api)) == (False, "disputed")
    assert "the index 1 links to nothing" in answer["notices"][0]
