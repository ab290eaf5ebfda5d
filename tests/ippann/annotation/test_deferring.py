"""The tree first, and then its confidences."""

import pytest
from django.db import connection

from ippann.annotation import working_copy

LATER = ("confidences", "disputes", "alternatives", "decorations")


@pytest.fixture
def annotator(api):
    api.upload("The old man saw the boats with a telescope .")
    return api.open()


def test_a_deferred_answer_and_its_confidences_make_the_whole_answer(api, annotator):
    tree = annotator.do("insert", position=1, label="NP", defer=True)
    assert (tree["deferred"], tree["confidences"], tree["alternatives"]) == (True, None, [])
    assert api.get(f"{annotator.route}?defer=true").json() == tree
    later = api.get(f"{annotator.route}confidences/?version=1&position={tree['focus']}").json()
    assert sorted(later) == sorted(LATER)
    assert later["alternatives"]
    assert tree | later | {"deferred": False} == api.get(annotator.route).json()


def test_confidences_of_an_older_version_are_refused(api, annotator):
    annotator.relabel(1, "X")
    assert api.get(f"{annotator.route}confidences/?version=0&position=0").status_code == 409


def test_with_no_parser_nothing_is_left_for_later(blank):
    blank.upload("Birds sing .")
    assert not blank.open().do("insert", position=0, label="S", defer=True)["deferred"]


def test_a_long_sentence_gets_its_tree_at_once_and_the_rest_on_request(api, annotator, monkeypatch):
    whole = annotator.now
    monkeypatch.setattr(working_copy, "LONG", 5)
    assert api.get(annotator.route).json()["confidences"] is None
    later = api.get(f"{annotator.route}confidences/?position=0").json()
    assert later == {key: whole[key] for key in LATER}
    assert len(api.get(f"{annotator.route}k-best/?k=3").json()) == 3


def test_a_correction_makes_few_queries(annotator, django_assert_max_num_queries):
    annotator.relabel(1, "VP")
    lock = connection.vendor == "postgresql"  # which SQLite's transaction makes needless
    with django_assert_max_num_queries(12 + lock):
        annotator.relabel(1, "NP")


def test_a_preview_is_what_the_action_would_answer_and_saves_nothing(api):
    api.upload("The old ferry leaves the harbour at seven every morning .")
    work = api.open()
    option = {"kind": "functions", "target": [1, False], "value": "-TPC"}
    correction = {"position": 7, "label": "NP", "start": 4, "end": 6}
    for route, body in {"corrections": correction, "option": {"option": option}}.items():
        before = api.get(work.route).json()
        preview = work.attempt(f"{route}/preview", **body).json()
        assert api.get(work.route).json() == before
        assert preview == work.do(route, defer=True, **body)
    assert work.attempt("corrections/preview", **correction, version=0).status_code == 409
