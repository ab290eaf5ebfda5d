import pytest

from ippann.checking import services

TEXT = "The crew saw the gull with a net on the pier after the storm .\nNets were mended ."


def question(annotator, skipped=0):
    response = annotator.api.get(f"{annotator.route}question/?skipped={skipped}")
    assert response.status_code == 200, response.content
    return response.json()


def agree(annotator):
    """Say yes to every question, and return how many there were."""
    count = 0
    while asked := question(annotator)["question"]:
        annotator.do("answer", answer=asked["yes"]["answer"])
        count += 1
    return count


def about(annotator, position):
    """Return the answer that says yes to a node."""
    node = list(annotator.now["constituents"][position].values())
    return {"layer": "constituents", "node": node, "right": node}


def check(annotator):
    agree(annotator)
    return annotator.do("check")


@pytest.fixture(autouse=True)
def draws(monkeypatch):
    """The outcomes of the coming draws. When they are used up, no sentence is drawn."""
    coming = []
    monkeypatch.setattr(services, "is_drawn", lambda: bool(coming) and coming.pop(0))
    return coming


@pytest.fixture
def ada(api):
    api.upload(TEXT)
    return api.open()
