import pytest
from django.utils.http import urlencode

from ippann.search import selectors
from tests.ippann.conftest import drain

TREES = """
(S (NP-SBJ (-NONE- *)) (VP (VB Do) (RB n't) (NP (DT the) (JJ old) (NN Straße))))
(S (NP-SBJ (NP (DT The) (JJ old) (NN skiff)) (PP (IN of) (NP (NN <b>oak)))) (VP (VBD sank)))
(S (NP-SBJ (DT the) (NN olden) (NN 100%)) (VP (VBD sank)))
"""


@pytest.fixture
def find(blank):
    blank.upload(TREES, "gold")
    numbers = {row["id"]: n for n, row in enumerate(blank.sentences())}

    def find(q, **more):
        answer = blank.get(f"projects/p/search/?{urlencode({'q': q, **more})}").json()
        return {numbers[hit["sentence"]]: hit["matches"] for hit in answer["results"]}

    return find


def test_words_are_found_whole_in_any_case_and_across_tokens(find):
    assert find("THE old") == {0: [[2, 4, ""]], 1: [[0, 2, ""]]}
    assert find("don't") == {0: [[0, 2, ""]]}
    assert find("straße") == {0: [[4, 5, ""]]}
    assert find("100%") == {2: [[2, 3, ""]]}
    assert find("%") == find(".*") == find("ol") == {}


def test_a_pattern_marks_the_words_of_its_nodes(find):
    assert find("/^NP/ < PP", by="tgrep") == {1: [[0, 5, "NP"]]}
    assert find("NP-SBJ < -NONE-", by="tgrep") == {0: [[0, 0, "NP"]]}


def test_a_match_opens_the_editor_at_its_node(find, visitor):
    page = visitor.get("/projects/p/search/", {"q": "PP", "by": "tgrep"}).text
    assert "<mark>of</mark> <mark>&lt;b&gt;oak</mark> sank" in page
    link = page.split('<li><a href="')[1].split('"')[0]
    shown = visitor.get(link).context["page"]["annotation"]
    assert shown["constituents"][shown["focus"]]["label"] == "PP"


@pytest.mark.parametrize("by", ["words", "tgrep"])
def test_results_go_on_page_after_page(blank, by):
    blank.upload("(S (N a))\n" * 35, "gold")
    first = blank.get(f"projects/p/search/?q=a&by={by}").json()
    rest = blank.get(f"projects/p/search/?q=a&by={by}&after={first['after']}").json()
    found = [hit["sentence"] for hit in first["results"] + rest["results"]]
    assert (first["count"], rest["after"]) == (35, None)
    assert found == [row["id"] for row in blank.sentences()]


def test_a_pattern_that_runs_too_long_or_makes_no_sense_gets_a_message(blank, visitor, monkeypatch):
    monkeypatch.setattr(selectors, "SECONDS", 0.5)
    blank.upload(f"(S (N {'a' * 60}b))", "gold")
    for pattern, message in (("/^(a|aa)+$/", "ran too long"), ("NP < (", "cannot be used")):
        assert message in visitor.get("/projects/p/search/", {"q": pattern, "by": "tgrep"}).text
    assert "limit" in blank.get(f"projects/p/search/?q={'a' * 501}").json()["detail"]


def test_the_report_lists_the_same_words_bracketed_differently(blank, visitor):
    flat, nested = (
        "(S (D the) (A old) (N oak) (V fell))",
        "(S (D the) (NP (A old) (N oak)) (V fell))",
    )
    blank.upload("\n".join([nested, flat, nested]), "gold")
    blank.post("projects/p/consistency/")
    drain()
    (one,) = blank.get("projects/p/consistency/").json()["variations"]
    assert (one["before"], one["words"], one["after"]) == ("the", ["old", "oak"], "fell")
    assert [(v["labels"], v["times"]) for v in one["variants"]] == [("NP", 2), ("", 1)]
    assert (
        f"/sentences/{blank.sentences()[1]['id']}/?at=1-3"
        in visitor.get("/projects/p/consistency/").text
    )
