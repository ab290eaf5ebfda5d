import pytest

from ippann.checking.questions import describe_question
from ippann.projects.models import Project
from parser_core.editing import Answer, Question, Reply, Target
from tests.ippann.checking.conftest import about, agree, question


def labelled(annotator, label):
    nodes = annotator.now["constituents"]
    return [at for at, node in enumerate(nodes) if node["label"] == label]


def test_questions_go_on_until_everything_reaches_the_threshold(ada):
    first = question(ada)
    assert first["question"]["confidence"] < first["threshold"] == 0.9
    assert agree(ada)
    last = question(ada)
    assert (last["open"], last["version"]) == (0, ada.now["version"])
    assert 0 < last["expected_errors"] < first["expected_errors"]
    assert min(ada.now["confidences"]) >= 0.9
    assert ada.api.patch("projects/p/checking/", threshold=0.999).json()["threshold"] == 0.999
    assert question(ada)["open"]


def test_skipping_goes_through_the_open_questions_and_round(ada):
    count = question(ada)["open"]
    asked = [str(question(ada, skipped)["question"]) for skipped in range(count + 1)]
    assert len(set(asked)) == count > 1
    assert asked[-1] == asked[0]


def test_an_answer_settles_nothing_before_it_and_can_be_undone(ada):
    before, last = ada.now, labelled(ada, "NP")[-1]
    now = ada.do("answer", answer=about(ada, last), typed="nx")
    (at,) = now["answered"]
    assert now["constituents"][at] == before["constituents"][last] | {"label": "NX"}
    assert now["validated"] == 0
    assert now["marks"][labelled(ada, "NP")[0]]["proposed"]
    newest = ada.api.get(ada.route.replace("annotation", "history")).json()["results"][0]
    assert (newest["deed"], newest["detail"]) == ("answered a question", "NX “the storm”")
    undone = ada.do("undo")
    assert (undone["decorated"], undone["answered"]) == (before["decorated"], [])


def test_no_takes_the_node_away(ada):
    at = labelled(ada, "PP")[0]
    node = ada.now["constituents"][at]
    assert node not in ada.do("answer", answer=about(ada, at) | {"right": None})["constituents"]


def test_a_label_is_typed_with_its_function_tags(ada):
    now = ada.do("answer", answer=about(ada, labelled(ada, "PP")[-1]), typed="advp-tmp")
    assert "(ADVP-TMP (IN after)" in now["decorated"]
    assert not now["marks"][now["answered"][0]]["proposed"]


@pytest.mark.parametrize(
    ("typed", "functions"),
    [("loc prd", ["LOC", "PRD"]), ("-TMP", ["TMP"]), ("NP-TPC", ["TPC"]), ("", [])],
)
def test_function_tags_are_typed_in_any_usual_way(ada, typed, functions):
    at = labelled(ada, "NP")[0]
    answer = {"layer": "function_tags", "target": [at, False]}
    now = ada.do("answer", answer=answer, typed=typed)
    assert (now["marks"][at]["functions"], now["answered"]) == (functions, [at])


def test_an_answer_that_is_sent_twice_is_taken_once(ada):
    body = {"answer": about(ada, 0), "request_id": "a"}
    assert [ada.attempt("answer", **body).json()["version"] for _ in range(2)] == [1, 1]
    assert ada.attempt("answer", answer=about(ada, 0)).status_code == 409


def test_bad_answers_are_refused(ada):
    Project.objects.update(closed=True)
    yes = about(ada, 0)
    for body in (
        {"answer": "yes"},
        {"answer": {}},
        {"answer": {"layer": "constituents"}},
        {"answer": yes | {"right": ["S", 0, 99, False]}},
        {"answer": yes | {"node": ["S", -1, 99, False]}},
        {"answer": yes | {"right": []}, "typed": "a (b"},
        {"answer": yes, "typed": ""},
        {"answer": yes, "typed": "UNHEARD"},
        {"answer": yes, "typed": "S-UNHEARD"},
        {"answer": {"layer": "function_tags", "target": [999, False]}, "typed": "SBJ"},
        {"answer": {"layer": "links", "target": [0, True]}, "typed": "SBJ"},
    ):
        assert ada.attempt("answer", **body).status_code == 400, body


def test_without_a_parser_there_are_no_questions(blank):
    blank.upload("a b")
    ada = blank.open()
    for response in (blank.get(f"{ada.route}question/"), ada.attempt("check")):
        assert response.status_code == 400
        assert "no parser" in response.json()["detail"]


def test_only_annotators_are_asked_and_only_managers_set_the_threshold(ada, colleague):
    viewer = ada.api.hire("vi", "viewer")
    assert viewer.get(f"{ada.route}question/").status_code == 403
    assert viewer.get("projects/p/checking/").json()["threshold"] == 0.9
    assert colleague.patch("projects/p/checking/", threshold=0.8).status_code == 403
    assert colleague.post("projects/p/checking/tradeoff/").status_code == 403
    assert colleague.browser().post("/projects/p/checking/", {"threshold": 0.8}).status_code == 403
    for bad in (0.2, 1, "nan", "high"):
        assert ada.api.patch("projects/p/checking/", threshold=bad).status_code == 400


@pytest.mark.parametrize(
    ("none", "no", "others"), [(0.1, None, ["-TMP", ""]), (0.35, "", ["-TMP"])]
)
def test_no_drops_a_function_tag_only_if_no_other_is_likelier(none, no, others):
    def reply(value, probability):
        return Reply(value, probability, Answer("function_tags", target=Target(0), value=value))

    replies = reply("-LOC", 0.6), reply("", none), [reply("-TMP", 0.4 - none)]
    asked = Question("function_tags", Target(0), (0, 1), 0.6, *replies)
    shown = describe_question(asked, {"function_tags": "function tags"})
    assert (shown["no"] and shown["no"]["text"]) == no
    assert [one["text"] for one in shown["others"]] == others
