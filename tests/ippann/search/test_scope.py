import csv

import pytest

from ippann.projects.models import Document
from tests.ippann.search.test_search import build_index

pytestmark = pytest.mark.database

TEXTS = {
    "old.psd": ({"Date": "1125-1175", "Genre": "Science"}, "(IP (NP (N a)) (V b) (NP (N a)))"),
    "new.psd": ({"Date": "1899-06-01", "Genre": "=Fiction"}, "(IP (NP *pro*) (V a))"),
    "bare.psd": ({}, "(IP (V a) (NP-OB1 (D the) (N c)))"),
}


@pytest.fixture
def texts(blank):
    for name, (metadata, tree) in TEXTS.items():
        blank.upload(tree, "gold", name)
        Document.objects.filter(name=name).update(metadata=metadata)
    return blank


@pytest.mark.parametrize("indexed", [True, False])
def test_a_search_counts_hits_in_the_documents_that_it_is_limited_to(texts, indexed):
    def found(limits, query="by=tregex&q=@NP"):
        answer = texts.get(f"projects/p/search/?{query}&{limits}").json()
        return answer["hit_count"], answer["count"]

    if indexed:
        build_index()
    assert found("") == found("", "q=a") == found("from.Date=") == (4, 3)
    assert found("is.genre=Science") == found("to.Date=1150", "by=tregex&q=NP=a < N") == (2, 1)
    assert found("is.Genre=Science&is.Genre=") == (3, 2)
    assert found("from.Date=1800&to.Date=1899", "q=a") == (1, 1)
    assert found("from.Date=1899-07") == found("from.Date=1800&is.Genre=Science") == (0, 0)
    assert found(f"document={Document.objects.first().pk}", "by=tregex&q=IP <# V") == (1, 1)


def test_a_limit_that_cannot_be_meant_is_refused(texts):
    for limit, cause in {"is.Year=1": "The fields are Date, Genre.", "to.Date=x": "1850"}.items():
        assert cause in texts.get(f"projects/p/search/?q=a&{limit}").json()["detail"]


def test_the_next_hit_keeps_to_the_limits(texts):
    first, _, last = (row["id"] for row in texts.sentences())
    asked = "by=words&q=a&is.Genre=Science&is.Genre="
    browser = texts.browser()
    assert "3 hits in 2 sentences" in browser.get(f"/projects/p/search/?{asked}").text
    onward = browser.get(f"/projects/p/search/next/?{asked}&after={first}").url
    assert onward == f"/sentences/{last}/?at=0-1-&{asked}"


def test_the_concordance_has_the_named_nodes_and_the_metadata(texts):
    address = "/projects/p/search/?by=tregex&q=IP <- __=hit < @NP=np ?<, V=v&as=concordance"
    rows = list(
        csv.reader(texts.browser().get(address).getvalue().decode("utf-8-sig").splitlines())
    )
    assert rows[0][:7] == ["document", "sentence", "id", "label", "before", "hit", "after"]
    assert [row[7:] for row in rows] == [
        ["hit.1", "hit_label", "np", "np_label", "v", "v_label", "Date", "Genre"],
        ["a", "NP", "a", "NP", "", "", "1125-1175", "Science"],
        ["a", "V", "*pro*", "NP", "", "", "1899-06-01", "'=Fiction"],
        ["the c", "NP-OB1", "the c", "NP-OB1", "a", "V", "", ""],
    ]
