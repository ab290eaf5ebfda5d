"""Violations in the editor: marking, fixing and waiving them, and what they stop."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from ippann.checking import services as checking
from ippann.projects.models import Project
from ippann.rules import services
from ippann.rules.models import Rule
from parser_core import rules
from tests.ippann.checking.conftest import agree
from tests.ippann.conftest import Annotator
from tests.ippann.rules.conftest import (
    ADVERB,
    BAD,
    MESSAGE,
    OBJECT,
    add,
    broken,
    counts,
    first,
    waive,
)

SLOW = "/^(a|aa)+$/"


def test_an_error_names_its_node_and_stops_confirming_until_its_fix(ada):
    work = ada.open()
    assert [(one["position"], one["message"]) for one in broken(work)] == [(OBJECT, MESSAGE)]
    assert work.now["warnings"] == [MESSAGE]
    refusal = work.attempt("confirm")
    assert refusal.status_code == 400
    assert "NP-SBJ “it” breaks the rule “object”" in refusal.json()["detail"]
    assert ada.export() == ""

    work.do("fix", **first(work))
    assert not broken(work)
    assert work.do("undo")["warnings"] == [MESSAGE]
    work.do("redo")
    assert work.do("confirm")["confirmed"]
    assert ada.export().strip() == BAD.replace("NP-SBJ (N it", "NP-OBJ (N it")


def test_a_warning_or_a_rule_that_is_off_stops_nothing(ada):
    rule = ada.get("projects/p/rules/").json()[0]
    ada.patch(f"projects/p/rules/{rule['id']}/", enabled=False)
    add(ada, name="mild", severity="warning")
    work = ada.open()
    assert [one["rule"] for one in broken(work)] == ["mild"]
    assert work.do("confirm")["confirmed"]


def test_a_built_in_warning_names_its_node_in_a_project_with_no_rules(blank):
    blank.upload("(S (NP (N we)) (VP-1 (V row)))", "draft")
    now = blank.open().now
    assert now["warnings"] == ["The index 1 links to nothing."]
    assert [(one["position"], one["severity"]) for one in now["violations"]] == [(3, "warning")]


def test_a_waiver_holds_for_everyone_until_its_node_changes(ada, colleague):
    work = ada.open()
    assert work.attempt("waive", **first(work), reason=" ").status_code == 400
    assert [one["reason"] for one in waive(work)["waived"]] == ["It is a quotation."]
    assert not broken(colleague.open())
    work.relabel(ADVERB, "PP")
    assert not broken(work)
    work.relabel(OBJECT + 1, "PRO")
    assert work.attempt("confirm").status_code == 400
    work.do("undo")
    assert work.do("confirm")["confirmed"]
    assert counts(ada) == {"object": 0}

    (waiver,) = ada.get("projects/p/waivers/").json()["results"]
    assert (waiver["user"], waiver["node"]) == ("ada", "NP-SBJ “it”")
    ada.delete(f"projects/p/waivers/{waiver['id']}/")
    assert counts(ada) == {"object": 1}
    assert broken(ada.open())


def test_an_annotator_withdraws_only_their_own_waiver(ada, colleague):
    work = ada.open()
    violation = first(work)
    waive(work)
    assert colleague.open().attempt("unwaive", **violation).status_code == 400
    assert work.do("unwaive", **violation)["violations"]


def test_a_waiver_survives_a_renaming_of_its_rule(ada):
    waive(ada.open())
    ada.patch(f"projects/p/rules/{Rule.objects.get().pk}/", name="renamed")
    assert [one["rule"] for one in ada.open().now["waived"]] == ["renamed"]


def test_waivers_follow_their_own_nodes_through_a_merge_and_a_split(blank):
    blank.upload(f"{BAD}\n{BAD}", "draft")
    add(blank)
    waive(blank.open(1))
    merged = blank.open().do("merge")
    places = [merged["constituents"][one["position"]]["start"] for one in merged["waived"]]
    assert (places, len(merged["violations"])) == ([6], 1)
    blank.open().do("split", token=4)
    assert [len(blank.open(at).now["waived"]) for at in (0, 1)] == [0, 1]


def test_two_harmless_edits_that_join_into_an_error_are_not_confirmed(ada, colleague):
    add(ada, name="both", pattern="@QP $ XP", fix="")
    late, early = ada.open(1), colleague.open(1)
    late.relabel(1, "QP")
    early.relabel(3, "XP")
    early.do("confirm")
    assert late.attempt("confirm").status_code == 409
    assert [one["rule"] for one in broken(ada.open(1))] == ["both"]
    assert "QP" not in ada.export()


def test_sides_of_a_conflict_that_break_a_rule_are_kept_but_not_confirmed(ada, colleague):
    late, early = ada.open(1), colleague.open(1)
    late.relabel(1, "QP")
    early.relabel(1, "XP")
    early.do("confirm")
    add(ada, name="no-qp", pattern="/^QP/", fix="")
    route = late.route.replace("annotation", "conflicts")
    answer = ada.post(route, stamp=ada.get(route).json()["stamp"], choices=[0]).json()
    assert (answer["confirmed"], answer["violations"][0]["rule"]) == (False, "no-qp")
    assert "breaks the rule" in answer["notices"][0]
    assert "XP" in ada.export()


@pytest.fixture
def pair(blank, colleague):
    blank.patch("projects/p/", double_share=100)
    blank.upload(BAD, "draft")
    add(blank)
    return colleague.open(), blank.hire("cy", "reviewer").open()


def test_a_blind_annotators_waiver_is_theirs_alone_until_the_verdict(blank, pair):
    bo, cy = pair
    waive(bo, "SECRET")
    bo.do("confirm")
    cy = cy.api.open()
    assert broken(cy)
    assert cy.attempt("confirm").status_code == 400
    assert counts(blank) == {"object": 1}
    pages = ("projects/p/rules/waivers/", "api/v1/projects/p/waivers/", f"api/v1/{cy.route}")
    for page in (*pages, "api/v1/projects/p/rules/file/", "projects/p/consistency/rules/"):
        assert b"SECRET" not in cy.api.browser().get(f"/{page}").getvalue()

    cy.do("fix", **first(cy))
    cy.do("confirm")
    route = cy.route.replace("annotation", "review")
    verdict = blank.post(route, stamp=blank.get(route).json()["stamp"], choices=[0]).json()
    assert (verdict["confirmed"], verdict["waived"][0]["user"]) == (True, "bo")
    assert counts(blank) == {"object": 0}


def test_a_verdict_or_a_lone_tree_that_breaks_a_newer_rule_is_not_confirmed(blank, pair):
    bo, cy = pair
    bo.do("fix", **first(bo))
    bo.do("confirm")
    add(blank, name="newer", pattern="NP-OBJ", fix="")
    page = blank.browser().post("/projects/p/review/", {"accept": ""}, follow=True)
    assert "Trees that break an error rule: 1." in page.text
    waive(cy)
    cy.do("confirm")
    route = cy.route.replace("annotation", "review")
    verdict = blank.post(route, stamp=blank.get(route).json()["stamp"], choices=[0]).json()
    assert (verdict["confirmed"], verdict["violations"][0]["rule"]) == (False, "newer")
    assert blank.export() == ""


def test_an_error_stops_a_quick_check(api, monkeypatch):
    monkeypatch.setattr(checking, "is_drawn", lambda: False)
    api.upload("Nets were mended .")
    add(api, pattern="__ < Nets", fix="")
    agree(work := api.open())
    assert "breaks the rule" in work.attempt("check").json()["detail"]
    waive(work)
    assert work.do("check")["checked"]


def test_proposals_obey_the_rules_but_the_annotators_choice_stands(api):
    api.upload("The crew saw the gull with a net .\n" * 2)
    plain = api.open()
    nodes, parents = plain.now["constituents"], plain.now["parents"]
    host = nodes[parents[next(at for at, node in enumerate(nodes) if node["label"] == "PP")]]
    add(api, pattern=f"@PP > @{host['label']}", fix="")
    work = api.open(1)
    assert not broken(work)
    assert work.now["tree"] != plain.now["tree"]

    correction = {"position": 2, **work.now["constituents"][2], "label": "PDT"}
    preview = work.attempt("corrections/preview", **correction).json()
    assert work.do("corrections", **correction)["decorated"] == preview["decorated"]
    assert not broken(work)
    work.do("undo")
    assert work.do("choose", constituents=nodes)["tree"] == plain.now["tree"]
    assert broken(work)


def test_rules_cost_a_correction_one_query_and_only_if_they_are_broken(api):
    api.upload("Nets were mended .")
    work = api.open()

    def queries():
        work.relabel(1, "QP")
        with CaptureQueriesContext(connection) as made:
            work.relabel(1, "NP")
        return [one["sql"] for one in made]

    before = queries()
    assert not [sql for sql in before if 'FROM "rules_' in sql]
    add(api)
    assert len(queries()) == len(before)
    add(api, name="nets", pattern="__ < Nets", fix="")
    assert len(queries()) == len(before) + 1


def test_a_slow_rule_is_switched_off_and_its_author_is_told(blank):
    blank.upload(f"(S (N {'a' * 60}b))", "draft")
    services.add(Project.objects.get(), blank.user, [rules.Rule("slow", "Slow.", SLOW)])
    work = Annotator(blank, blank.sentences()[0]["id"])
    assert "took too long" in work.now["warnings"][0]
    assert work.do("confirm")["warnings"] == []
    (rule,) = blank.get("projects/p/rules/").json()
    assert (rule["enabled"], rule["violations"]) == (False, None)
    assert "took too long on sentence 1 of a.txt" in blank.browser().get("/projects/p/").text
