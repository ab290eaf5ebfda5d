"""The sample that is read in full, and the choice of a threshold."""

import numpy as np
import pytest

from ippann.checking import tradeoff
from ippann.checking.selectors import interval
from ippann.checking.services import is_drawn
from ippann.learning.models import Learning
from ippann.projects.models import Project
from parser_core import read_trees
from tests.ippann.checking.conftest import agree, check
from tests.ippann.conftest import drain


def figures(api):
    return api.get("projects/p/checking/").json()


def test_one_sentence_in_twenty_is_drawn():
    assert 4500 < sum(is_drawn() for _ in range(100_000)) < 5500


def test_a_drawn_sentence_is_read_in_full_and_its_errors_are_counted(ada, draws, visitor):
    draws.append(True)
    answers, here = agree(ada), f"/sentences/{ada.now['sentence']}/"
    ada.do("check")
    assert visitor.get(f"/projects/p/checking/next/?after={ada.now['sentence']}").url == (
        f"{here}?check"
    )
    assert "Read the whole tree" in ada.attempt("check").json()["detail"]
    before = figures(ada.api)
    assert (before["questions"], before["to_read"], before["measured"]) == (answers, 1, None)

    ada.do("prediction", predict=False)
    ada.relabel(len(ada.now["constituents"]) - 1, "SYM")
    ada.do("confirm")
    after = figures(ada.api)
    measured = after["measured"]
    assert (after["checked"], measured["sentences"], measured["errors"]) == (0, 1, 1)
    assert measured["low"] < 1 < measured["high"]
    assert measured["expected_errors"] == before["expected_errors"] > 0
    for page in ("dashboard", "checking"):
        assert 'id="measured">1.00<' in visitor.get(f"/projects/p/{page}/").text


def test_a_drawn_sentence_waits_for_its_checker_until_they_skip_it(ada, colleague, draws):
    draws.append(True)
    pk = check(ada)["sentence"]
    assert (ada.api.next(), colleague.next() == pk) == (pk, False)
    ada.do("skip")
    assert colleague.next() == pk


def test_checking_again_is_no_second_draw_and_other_readings_measure_nothing(ada, draws):
    draws += [False, True]
    check(ada)
    ada.do("check")
    ada.do("confirm")
    after = figures(ada.api)
    assert (draws, after["checks"], after["measured"]) == ([True], 1, None)


@pytest.mark.parametrize("size", [10, 60])
def test_the_interval_holds_the_true_mean_of_clustered_errors(size):
    samples = np.random.default_rng(0).negative_binomial(1, 1 / 1.6, (1000, size)).tolist()
    held = [low <= 0.6 <= high for low, high in map(interval, samples)]
    assert 0.92 < np.mean(held) < 0.99
    assert interval([0] * size) == pytest.approx((0, 4 / size), rel=0.25)


@pytest.mark.parametrize("simulated", [False, True])
def test_a_manager_picks_the_threshold_from_a_plot(api, visitor, harbour, monkeypatch, simulated):
    monkeypatch.setattr(tradeoff, "THRESHOLDS", (0.5, 0.95))
    monkeypatch.setattr(tradeoff, "FEWEST_CONFIRMED", 3)
    trees = list(read_trees(harbour))[:4]
    Learning.objects.update_or_create(project=Project.objects.get(), defaults={"online": False})
    api.upload_gold(trees[: 2 + simulated])
    api.upload_words(trees)
    visitor.post("/projects/p/checking/", {"try": ""})
    drain()
    found = figures(api)["tradeoff"]
    low, high = found["points"]
    assert (found["simulated"], found["sentences"]) == (simulated, 4 - simulated)
    assert low["questions"] < high["questions"]
    assert low["errors"] >= high["errors"]
    page = visitor.get("/projects/p/checking/").text
    assert ("<b>Simulated</b>" in page, "own estimate" in page) == (simulated, not simulated)
    visitor.post("/projects/p/checking/", {"threshold": "0.95"})
    assert figures(api)["threshold"] == 0.95
