import pytest
from django.utils.http import urlencode

from ippann.jobs.queue import enqueue
from ippann.projects.models import Project
from ippann.search import indexing, scanning, selectors
from ippann.search.models import Block
from tests.ippann.conftest import drain

pytestmark = pytest.mark.database

TREES = """
(S (NP-SBJ (-NONE- *)) (VP (VB Do) (RB n't) (NP (DT the) (JJ old) (NN Straße))))
(S (NP-SBJ (NP (DT The) (JJ old) (NN skiff)) (PP (IN of) (NP (NN <b>oak)))) (VP (VBD sank)))
(S (NP-SBJ (DT the) (NN olden) (NN 100%)) (VP (VBD sank)))
"""


def build_index():
    enqueue(Project.objects.get().pk, "index")
    drain()
    assert Block.objects.exists()


@pytest.fixture(params=["indexed", "not indexed"])
def find(blank, request):
    blank.upload(TREES, "gold")
    if request.param == "indexed":
        build_index()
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


def test_tregex_is_understood_and_tgrep_keeps_its_own_signs(find):
    assert find("@NP <, (DT < the) > VP", by="tregex") == {0: [[2, 5, "NP"]]}
    assert find("@NP <, (DT < the) > VP", by="tgrep") == {0: [[2, 5, "NP"]]}
    assert find("* > -NONE-", by="tregex") == {0: [[0, 0, "-NONE-"]]}
    assert find("* < PP", by="tregex") == {}
    assert find("@NP=a < ~a", by="tregex") == {}
    assert find("@NP=a < @~a", by="tregex") == {1: [[0, 5, "NP"]]}


def test_a_pattern_that_only_nltk_reads_is_still_answered(blank):
    blank.upload(TREES, "gold")
    (hit,) = blank.get("projects/p/search/?by=tgrep&q=* < PP").json()["results"]
    assert hit["matches"] == [[0, 5, "NP"]]


@pytest.mark.parametrize("size", [2, 1024])
def test_an_index_that_is_behind_never_gives_a_wrong_answer(blank, monkeypatch, size):
    for module in (indexing, scanning):
        monkeypatch.setattr(module, "IDS_A_BLOCK", size)

    def texts(q, by="tregex"):
        answer = blank.get(f"projects/p/search/?{urlencode({'q': q, 'by': by})}").json()
        assert answer["count"] == len(answer["results"])
        return ["".join(hit["tokens"]) for hit in answer["results"]]

    blank.upload("(S (N a) (V b))\n(S (N c) (V d))\n(S (N e) (V f))", "gold")
    blank.upload("(S (N g))", "draft", "b.mrg")
    build_index()
    assert texts("N") == ["ab", "cd", "ef", "g"]
    (work := blank.open(2)).relabel(1, "X")
    work.do("confirm")
    assert (texts("N"), texts("X")) == (["ab", "cd", "g"], ["ef"])
    build_index()
    assert (texts("N"), texts("X")) == (["ab", "cd", "g"], ["ef"])
    (work := blank.open(0)).do("split", token=1)
    assert (texts("N"), texts("b", "words")) == (["a", "cd", "g"], ["b"])
    build_index()
    work.api.open(0).do("undo")
    blank.upload("(S (N h))", "gold", "c.mrg")
    assert texts("N") == ["ab", "cd", "g", "h"]
    document = Project.objects.get().documents.get(name="b.mrg").pk
    blank.delete(f"projects/p/documents/{document}/")
    assert texts("N") == ["ab", "cd", "h"]
    build_index()
    blank.post(f"projects/p/documents/{document}/restore/")
    assert texts("N") == ["ab", "cd", "g", "h"]


def test_a_search_asks_for_the_index_and_then_reads_no_tree_to_count(blank, monkeypatch):
    blank.upload("(S (N a))\n" * 150, "draft")
    assert blank.get("projects/p/search/?q=N&by=tgrep").json()["count"] == 150
    drain()
    monkeypatch.delattr(scanning.Trees, "among")
    assert blank.get("projects/p/search/?q=N&by=tgrep").json()["count"] == 150


def test_a_pattern_among_the_words_gets_a_hint(blank, visitor):
    blank.upload(TREES, "gold")
    for query, is_hinted in (("@NP < PP", True), ("NP-SBJ", True), ("mast", False)):
        page = visitor.get("/projects/p/search/", {"q": query}).text
        assert ("looks like a pattern" in page) == is_hinted


def test_confirming_a_hit_leads_to_the_next_and_then_back(blank, visitor):
    blank.upload(TREES, "gold")
    ids, asked = [row["id"] for row in blank.sentences()], "by=tregex&q=VBD"
    onward = visitor.get(f"/sentences/{ids[1]}/?{asked}").context["page"]["onward"]
    address = visitor.get(onward).url
    assert address == f"/sentences/{ids[2]}/?at=3-4-VBD&{asked}"
    end = visitor.get(visitor.get(address).context["page"]["onward"], follow=True)
    assert "That was the last hit" in end.text


def test_hits_export_as_trees_and_as_a_concordance_that_holds_no_formula(blank, visitor):
    tree = "( (S (NP-SBJ (N =1+1)) (V is) (NP (N two))) (ID sum,1))"
    blank.upload(f"{tree}\n( (S (V go)) (ID sum,2))", "gold", "a.psd")

    def exported(kind):
        asked = {"q": "@NP", "by": "tregex", "as": kind}
        return visitor.get("/projects/p/search/", asked).getvalue().decode().splitlines()

    assert exported("trees") == [tree]
    assert exported("subtrees") == ["(NP-SBJ (N =1+1))", "(NP (N two))"]
    assert exported("concordance")[1:] == [
        '"a.psd",1,"sum,1","NP-SBJ","","\'=1+1","is two"',
        '"a.psd",1,"sum,1","NP","\'=1+1 is","two",""',
    ]


def test_a_match_opens_the_editor_at_its_node(find, visitor):
    page = visitor.get("/projects/p/search/", {"q": "PP", "by": "tgrep"}).text
    assert '"label">[PP</bdi> <mark>of</mark> <mark>&lt;b&gt;oak</mark> <bdi' in page
    link = page.split('<li><a href="')[1].split('"')[0]
    shown = visitor.get(link).context["page"]["annotation"]
    assert shown["constituents"][shown["focus"]]["label"] == "PP"


def test_a_hit_marks_the_nodes_that_matched_and_not_their_whole_clause(blank, visitor):
    blank.upload(TREES, "gold")

    def shown(pattern):
        page = visitor.get("/projects/p/search/", {"q": pattern, "by": "tregex"})
        (hit,) = page.context["results"].hits
        line = " ".join(f"<{text}>" if kind == "marked" else text for text, kind in hit.pieces)
        return line, {node.label: name for node, name in hit.marks.items()}

    line = "[S [NP-SBJ <*> ] Do <n't> the old Straße ]"
    marks = {"S": "", "NP": "subject", "-NONE-": "", "RB": ""}
    assert shown("S < (@NP=subject < -NONE-) << RB") == (line, marks)
    assert shown("S !<< VBD") == ("[S Do n't the old Straße ]", {"S": ""})


def test_a_label_that_no_tree_has_gets_a_warning(find, blank, visitor):
    def warnings(pattern):
        asked = urlencode({"q": pattern, "by": "tregex"})
        return blank.get(f"projects/p/search/?{asked}").json()["warnings"]

    assert warnings("@NP < VBD|PP !< /^RB/") == warnings("PP < RB") == []
    assert warnings("@NP !< DET") == ["No tree has the label or word DET."]
    assert warnings("@IP < {lemma:be}") == [
        "No tree has a label or word that matches @IP.",
        "No tree has a node with {lemma:be}.",
    ]
    page = visitor.get("/projects/p/search/", {"q": "S < NP-SB*", "by": "tregex"})
    assert "write /^NP-SB/" in page.text
    page = visitor.get("/projects/p/revisions/", {"pattern": "NNP=n", "script": "relabel n N"})
    assert "No tree has the label or word NNP." in page.text
    (work := blank.open(1)).relabel(0, "SQ")
    work.do("confirm")
    assert warnings("SQ < VBD") == []


def test_sentences_with_no_tree_are_not_left_out_of_an_export_in_silence(blank, visitor):
    blank.upload("gulls sank")
    page = visitor.get("/projects/p/search/", {"q": "sank", "as": "trees"})
    assert ("no trees to export" in page.text, "<mark>sank" in page.text) == (True, True)
    blank.upload(TREES, "gold", "b.mrg")
    note = "The export of trees leaves out"
    pages = [visitor.get("/projects/p/search/", {"q": word}).text for word in ("sank", "skiff")]
    assert [note in page for page in pages] == [True, False]


@pytest.mark.parametrize("by", ["words", "tgrep", "tregex"])
def test_results_go_on_page_after_page(blank, by):
    blank.upload("(S (N a))\n" * 35, "gold")
    first = blank.get(f"projects/p/search/?q=a&by={by}&count=true").json()
    rest = blank.get(f"projects/p/search/?q=a&by={by}&after={first['after']}").json()
    found = [hit["sentence"] for hit in first["results"] + rest["results"]]
    assert (first["count"], rest["after"]) == (35, None)
    assert found == [row["id"] for row in blank.sentences()]


def test_a_pattern_that_runs_too_long_or_makes_no_sense_gets_a_message(blank, visitor, monkeypatch):
    blank.upload(f"(S (N {'a' * 60}b))", "gold")
    cases = (("/^(a|aa)+$/", 0.5, "ran too long"), ("NP < (", 60, "cannot be used"))
    for pattern, seconds, message in cases:
        monkeypatch.setattr(selectors, "SECONDS", seconds)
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
        in visitor.get("/projects/p/consistency/?show=report").text
    )
