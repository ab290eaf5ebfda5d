"""Effort, from the action log."""

import csv
import io
import json
import re
from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone
from django.utils.html import strip_tags

from ippann.accounts.models import User
from ippann.annotation.models import Action, Effort
from ippann.cli import main
from ippann.dashboard import views
from ippann.learning.selectors import Saving
from parser_core import load_model, read_trees
from parser_core.evaluation import simulate
from tests.ippann.conftest import drain
from tests.parser_core.samples import attachments


def effort(api, query=""):
    return api.get(f"projects/p/effort/?{query}").json()


def test_the_dashboard_has_the_figures_that_simulate_gives(api, visitor, harbour, tmp_path, capsys):
    trees, gold = [*read_trees(harbour), *attachments(0, 2)], tmp_path / "gold"
    gold.write_text("\n".join(map(str, trees)))
    api.post("projects/p/learning/", online=False)
    api.upload_words(trees)
    for index, tree in enumerate(trees):
        api.open(index).build(tree)
        drain()
    assert main(["simulate", "english", str(gold), "--json"]) == 0
    simulated, page = json.loads(capsys.readouterr().out), visitor.get("/projects/p/dashboard/")
    assert 0 < simulated["tcac"] < simulated["tcer"]
    for name in ("tcer", "tcac"):
        assert effort(api)[name] == pytest.approx(simulated[name])
        assert f'id="{name}">{simulated[name]:.4f}<' in page.text
    for grouping in ("sentence", "annotator", "model", "day"):
        rows = effort(api, f"by={grouping}")["rows"]
        assert sum(row["corrections"] for row in rows) == simulated["corrections"]


def test_learning_online_saves_corrections_on_an_unknown_scheme(tmp_path, capsys):
    (tmp_path / "gold").write_text("\n".join(map(str, attachments(0, 8))))
    counts = []
    for flags in ([], ["--online"]):
        assert main(["simulate", "english", str(tmp_path / "gold"), "--json", *flags]) == 0
        counts.append(json.loads(capsys.readouterr().out)["corrections"])
    assert counts[1] < 0.8 * counts[0]


def test_undone_edits_and_decoration_are_counted_apart(api, visitor):
    api.upload("The ferry has sunk .")
    work = api.open()
    work.relabel(1, "WRONG")
    work.do("undo")
    work.relabel(1, "BOAT")
    work.do("decoration", position=1, functions=["SBJ"])
    work.do("confirm")
    found = effort(api)
    assert [found[key] for key in ("corrections", "edits", "undone", "decorations")] == [1, 1, 1, 1]
    assert "<bdi>NP</bdi> → <bdi>BOAT</bdi>" in visitor.get("/projects/p/dashboard/").text


def test_idle_gaps_are_left_out_of_the_active_time(api):
    api.upload("The ferry left .")
    work = api.open()
    work.relabel(1, "A")
    work.relabel(1, "B")
    for version, earlier in ((0, 3660), (1, 3600), (2, 0)):
        moment = F("created_at") - timedelta(seconds=earlier)
        Action.objects.filter(version=version).update(created_at=moment)
    work.do("confirm")
    found = effort(api)
    assert 60 <= found["seconds"] < 120
    assert found["tokens_per_hour"] == pytest.approx(3600 * 4 / found["seconds"])


def test_the_csv_holds_no_formula(api, visitor):
    User.objects.update(username="@ada")
    api.upload('=HYPERLINK , "x" é')
    api.open().do("confirm")
    text = visitor.get("/projects/p/dashboard/sentence.csv").getvalue().decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(text))
    assert (row["annotator"], row["text"]) == ("'@ada", '\'=HYPERLINK , "x" é')


def test_the_learning_curve_has_a_point_for_each_training(blank, visitor):
    for seed in (0, 1):
        blank.upload_gold(attachments(seed, 200))
        drain()
    plot = visitor.get("/projects/p/dashboard/").context["plots"]["f1"]
    assert plot.count("<circle") == 2


def test_whole_tree_edits_count_decoration_but_not_comments_or_validation(api, visitor):
    api.upload("( (S (NP (NN Rain)) (VP (VBD fell))))", "draft")
    work = api.open()
    work.relabel(0, "SINV")
    work.do("decoration", position=1, functions=["SBJ"])
    work.do("empties/insert", position=4, text="NP *", after=True)
    work.do("coindex", first={"position": 1}, second={"empty": 0})
    work.do("empties/change", empty=0)
    work.do("decoration", position=1, comment="Really?")
    work.do("validate", position=4)
    work.do("confirm")
    assert [effort(api)[key] for key in ("corrections", "edits_per_sentence")] == [1, 4]
    assert 'id="edits">4.0<' in visitor.get("/projects/p/dashboard/").text


def test_the_finishing_date_follows_from_the_tokens_left_and_the_pace(api):
    api.upload('The ferry left .\na " , " b ",\nc d e f')
    assert [effort(api)[key] for key in ("tokens_left", "finishing_date")] == [14, None]
    api.open().do("confirm")
    today = timezone.now().date()
    Effort.objects.update(day=today - timedelta(1))  # four tokens in two days
    found = effort(api)
    assert (found["tokens_left"], found["finishing_date"]) == (10, str(today + timedelta(5)))


def test_the_trend_is_in_runs_that_end_with_the_latest_sentence(api, visitor):
    api.upload("\n".join(["(S (N a))"] * 11), "draft")
    for index in range(11):
        work = api.open(index)
        if index < 4:
            work.relabel(0, "X")
        work.do("confirm")
    page = visitor.get("/projects/p/dashboard/")
    assert [run[:2] for run in page.context["runs"]] == [(6, 0.6), (11, 0)]
    assert "0.0 lately, from 0.6" in page.text


@pytest.mark.parametrize(
    ("role", "named"),
    [("viewer", []), ("annotator", ["zelda"]), ("reviewer", ["quentin", "zelda"])],
)
def test_only_reviewers_see_other_peoples_speed(blank, role, named):
    blank.upload("a b\nc d")
    other, own = blank.hire("quentin", "annotator"), blank.hire("zelda", "annotator")
    other.open(0).do("confirm")
    if named:
        own.open(1).do("confirm")
    blank.post("projects/p/members/", user="zelda", role=role)
    browser = own.browser()
    page = browser.get("/projects/p/dashboard/").text
    assert re.findall(r'<th scope="row" dir="auto">(quentin|zelda)<', page) == named
    shown = [page, own.get("projects/p/effort/").text]
    for grouping in ("sentence", "annotator", "model", "day"):
        shown.append(own.get(f"projects/p/effort/?by={grouping}").text)
        shown.append(browser.get(f"/projects/p/dashboard/{grouping}.csv").getvalue().decode())
    assert sum("quentin" in text for text in shown) == (5 if role == "reviewer" else 0)


def test_the_dashboard_sets_learning_against_the_starting_model(api, visitor):
    assert 'id="saving"' not in visitor.get("/projects/p/dashboard/").text
    trees, english = attachments(0, 3), load_model("english")
    api.upload_words(trees)
    for index, tree in enumerate(trees):
        api.open(index).build(tree)
        drain()
    frozen = sum(simulate(english.analyse(tree.tokens), tree).corrections for tree in trees)
    made = effort(api)["corrections"]
    page = visitor.get("/projects/p/dashboard/")
    text = " ".join(strip_tags(page.text).split())
    assert made < frozen
    assert f"Learning has saved {1 - made / frozen:.0%} of the corrections. On 3 of" in text
    assert re.search(f"needed {made} corrections, where English.* have needed {frozen}\\.", text)
    assert f"The starting model: {frozen} at 3" in page.context["plots"]["saving"]


@pytest.mark.parametrize(("learnt", "words"), [(8, "no corrections"), (9, "not helped")])
def test_the_dashboard_admits_when_learning_has_saved_nothing(
    blank, visitor, monkeypatch, learnt, words
):
    saved = Saving(5, 8, learnt, "English", [(5, 8, learnt)])
    monkeypatch.setattr(views, "saving", lambda project: saved)
    assert f"<strong>{words}</strong>" in visitor.get("/projects/p/dashboard/").text
