"""Choosing, uploading and training a project's parser."""

import sys

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ippann.projects import parsers, trainings
from ippann.projects.models import Parser, Project
from tests.parser_core.samples import attachments

PAGE = "/projects/p/parser/"


@pytest.fixture
def visitor(api, client):
    client.force_login(api.user)
    return client


@pytest.mark.django_db(transaction=True)
def test_a_parser_is_trained_on_the_confirmed_trees_and_then_chosen(api, visitor):
    *trees, unseen = attachments(0, 201)
    api.upload("\n".join(map(str, trees)), "gold")
    trainings.start(Project.objects.get(), "features").join()
    parser = Parser.objects.get()
    assert (parser.state, parser.scorer) == ("ready", "features")
    visitor.post(PAGE, {"use": parser.key})
    api.client.post(
        "/api/v1/projects/p/documents/",
        {"kind": "tokens", "file": SimpleUploadedFile("a", " ".join(unseen.tokens).encode())},
    )
    last = api.get("projects/p/sentences/?page=3").json()["results"][-1]
    assert api.get(f"sentences/{last['id']}/annotation/").json()["tree"] == str(unseen)


def test_an_uploaded_model_proposes_new_trees_and_leaves_open_ones_alone(
    api, visitor, small_model, tmp_path
):
    api.upload("Time flies\nGulls wait")
    opened = api.open(0).now["tree"]
    small_model.save(tmp_path / "m")
    page = visitor.post(
        PAGE,
        {"file": SimpleUploadedFile("own.model", (tmp_path / "m").read_bytes()), "a": 1},
        follow=True,
    )
    assert "own.model" in page.text
    assert api.open(0).now["tree"] == opened
    assert api.open(1).now["tree"] == str(small_model.analyse(["Gulls", "wait"]).best())
    visitor.post(PAGE, {"use": ""})
    assert not api.open(0).now["predict"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"use": "../../secret-key"}, "no such parser"),
        ({"scorer": "features"}, "no trees to learn from"),
        ({"scorer": "encoder", "encoder": "a/b"}, "[neural]"),
        ({"file": SimpleUploadedFile("x.txt", b"text")}, "x.txt: this is not an ippann model"),
    ],
)
def test_what_cannot_be_done_is_explained(visitor, monkeypatch, body, message):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert message in visitor.post(PAGE, body).text
    assert (Project.objects.get().model, Parser.objects.count()) == ("english", 0)


def test_the_next_sentence_is_parsed_before_the_annotator_gets_to_it(api, visitor):
    api.upload("First one\nThe one that is ahead")
    visitor.get("/projects/p/next/", follow=True)
    with parsers._preparing:
        assert ("english", ("The", "one", "that", "is", "ahead"), ()) in parsers._analyses
