"""The report on agreement: its layers, its order, and the sums that are kept for it."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from ippann.review import pairings
from ippann.review.models import Pairing, PairTotals

DRAFT = "(S (NP-SBJ (DT The) (NN skiff)) (VP (VBD sank)) (. .))"


@pytest.fixture
def pair(blank, colleague):
    blank.patch("projects/p/", double_share=100)
    return colleague, blank.hire("cy", "annotator")


def hand_in(who, index, text=DRAFT):
    annotator = who.open(index)
    if text not in annotator.now["decorated"]:
        annotator.do("brackets", text=text)
    annotator.do("confirm")


def annotate_twice(api, pair, second):
    """In a document of its own."""
    api.upload(DRAFT, "draft", name=f"{len(api.sentences())}.mrg")
    hand_in(pair[0], -1)
    hand_in(pair[1], -1, second)
    return api.sentences()[-1]["id"]


def report(api, query=""):
    return api.get(f"projects/p/agreement/{query}").json()


def test_decoration_counts_in_new_keys_and_leaves_those_of_the_skeleton_alone(api, pair):
    annotate_twice(api, pair, DRAFT)
    annotate_twice(api, pair, DRAFT.replace("SBJ", "TMP"))
    annotate_twice(api, pair, DRAFT.replace("SBJ", "SBJ-1").replace("k))", "k) (NP (-NONE- *-1)))"))
    found = report(api)
    assert (found["exact"], found["f1"]) == (100, 100)
    assert found["whole_exact"] == found["pairs"][0]["whole_exact"] == pytest.approx(100 / 3)
    assert found["function_tags"]["f1"] == pytest.approx(200 / 3)
    assert (found["empty_elements"]["unshared"], found["links"]["unshared"]) == (1, 1)
    assert [row["label"] for row in found["decoration_labels"]["function_tags"]] == ["SBJ", "TMP"]
    assert found["confusions"] == [
        {"layer": "empty_elements", "labels": ["", "NP *"], "count": 1},
        {"layer": "function_tags", "labels": ["SBJ", "TMP"], "count": 1},
    ]
    assert '<dd id="exact">33.3%' in api.browser().get("/projects/p/agreement/").text
    assert report(api, "?user=cy&user=bo") == found
    assert report(api, "?user=cy&user=ada")["most_differences"] == []


def test_the_most_disputed_come_first(api, pair):
    one = annotate_twice(api, pair, DRAFT.replace("VP", "XP"))
    two = annotate_twice(api, pair, DRAFT.replace("NP-SBJ", "NP").replace("VP", "VP-TPC"))
    assert [row["sentence"] for row in report(api)["most_differences"]] == [two, one]
    assert [row["sentence"] for row in report(api)["worst"]] == [one, two]
    page = api.browser().get("/projects/p/agreement/").text
    assert page.index("<bdi>XP</bdi>") < page.index("<bdi>NP</bdi>")
    listed = api.browser().get("/projects/p/review/?sort=differences").context["page"]
    assert [sentence.pk for sentence in listed] == [two, one]


def test_the_sums_are_kept_as_trees_come_in(api, pair, monkeypatch):
    for second in (DRAFT, DRAFT.replace("VP", "XP")):
        annotate_twice(api, pair, second)
    with monkeypatch.context() as patch:
        patch.delattr(pairings, "_add")
        kept = report(api)
    PairTotals.objects.all().delete()
    assert kept["whole_exact"] == 50
    assert report(api) == kept


def test_the_sums_follow_documents_into_the_trash_and_back(api, pair):
    for second in (DRAFT, DRAFT.replace("VP", "XP")):
        annotate_twice(api, pair, second)
    same, other = (one.sentence.document_id for one in Pairing.objects.order_by("pk"))
    api.delete(f"projects/p/documents/{other}/")
    assert (report(api)["whole_exact"], report(api)["confusions"]) == (100, [])
    api.post(f"projects/p/documents/{other}/restore/")
    api.delete(f"projects/p/documents/{same}/")
    assert (report(api)["sentences"], report(api)["whole_exact"]) == (1, 0)


def test_released_pairings_get_the_counts_of_when_the_second_tree_came_in(api, pair):
    api.upload(DRAFT, "draft")
    for who, tag in ((0, "EARLY"), (0, "FIRST"), (1, "SECOND"), (0, "LATE"), (1, "LATER")):
        hand_in(pair[who], 0, DRAFT.replace("SBJ", tag))
    recorded = Pairing.objects.values().get()
    Pairing.objects.update(decoration={}, confusions=[])
    PairTotals.objects.all().delete()
    migration = import_module("ippann.review.migrations.0003_count_decoration")
    migration.count_decoration(apps, SimpleNamespace(connection=connection))
    assert Pairing.objects.values().get() == recorded
    assert [one["labels"] for one in report(api)["confusions"]] == [["FIRST", "SECOND"]]
