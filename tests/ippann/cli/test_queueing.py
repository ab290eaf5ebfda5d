"""The order in which a busy server takes up requests."""

from types import SimpleNamespace

import pytest
from django.urls import resolve

from ippann.cli import queueing

ROUTE = "/api/v1/sentences/7/annotation/"


def taken(monkeypatch, *arrivals):
    waiting = queueing.Waiting()
    for second, path in arrivals:
        monkeypatch.setattr(queueing, "time", SimpleNamespace(monotonic=lambda s=second: s))
        waiting.append(SimpleNamespace(requests=[SimpleNamespace(path=path)]))
    return [waiting.popleft().requests[0].path for _ in range(len(waiting))]


@pytest.mark.parametrize(
    "advice", ["confidences/", "suggestions/", "alternatives/", "corrections/preview/"]
)
def test_a_correction_passes_advice_that_came_just_before_it(monkeypatch, advice):
    first, second = ROUTE + advice, f"{ROUTE}corrections/"
    assert resolve(first).func is not resolve(second).func  # so both are real routes
    assert taken(monkeypatch, (0, first), (0.1, second)) == [second, first]


def test_advice_does_not_wait_for_ever(monkeypatch):
    paths = [f"{ROUTE}confidences/", f"{ROUTE}corrections/"]
    assert taken(monkeypatch, (0, paths[0]), (0.6, paths[1])) == paths


def test_other_requests_keep_their_order(monkeypatch):
    paths = ["/projects/preview/", f"{ROUTE}confirm/", "", f"{ROUTE}corrections/"]
    assert taken(monkeypatch, *((0, path) for path in paths)) == paths
