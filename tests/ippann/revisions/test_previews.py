"""A revision applies what was previewed and ticked, to the trees as they were previewed."""

from datetime import timedelta
from random import Random

import pytest
from django.db.models import F

from ippann.projects.models import Project, Sentence
from ippann.revisions import preparing, selectors
from ippann.revisions.models import Preview, Revision
from ippann.search.indexing import entry_of
from parser_core.formats import descendants, one_line
from tests.ippann.conftest import drain
from tests.ippann.revisions.test_revisions import ROUTE, TREES, carried_out, undo
from tests.parser_core.search.test_tregex import random_entry

pytestmark = pytest.mark.database
GROW = {"pattern": "/^V$|^VX/=v", "script": "relabel v /$/X/"}
PAGE = f"/{ROUTE}"


@pytest.fixture
def gold(blank):
    blank.upload(TREES, "gold", "a.mrg")
    return blank


def labels():
    """The label of every node, by its sentence's id and its number in pre-order."""
    trees = {one.pk: entry_of(one.tree) for one in Sentence.objects.all()}
    nodes = (
        (pk, *pair) for pk, tree in trees.items() for pair in enumerate(descendants(tree.root))
    )
    return {(pk, at): node.label for pk, at, node in nodes}


def test_just_the_ticked_hits_change_and_only_in_trees_that_are_as_previewed(blank, monkeypatch):
    monkeypatch.setattr(selectors, "HITS_A_PAGE", 5)
    random, changes = Random(5), 0

    def add_trees(count):
        lines = (one_line(random_entry(random, False).root) for _ in range(count))
        blank.upload("\n".join(lines), "draft", "a.mrg")

    add_trees(6)
    for turn in range(8):
        relation, new = random.choice(["$", "$+", ">", "<", "."]), f"Z{turn}"
        guard = random.choice(["!$", "!<", "!>", "!,"])
        pattern = f"/^[ABTUZ]/=a {relation} /^[ABTU]/ {guard} {new}"
        rule = {"pattern": pattern, "script": f"relabel a {new}"}
        pages = [blank.post(ROUTE, **rule, preview=True).json()]
        named = {"preview_id": pages[0]["preview_id"]} if turn % 2 else {}
        add_trees(1)
        edited = random.choice(list(Sentence.objects.values_list("pk", flat=True)))
        Sentence.objects.filter(pk=edited).update(revision=F("revision") + 1)
        while after := pages[-1]["after"]:
            pages.append(blank.post(ROUTE, **rule, **named, preview=True, after=after).json())
        hits = [hit for page in pages for hit in page["hits"]]
        ticked = [hit for hit in hits if random.random() < 0.5]
        unticked, before = [hit["id"] for hit in hits if hit not in ticked], labels()
        for _ in range(2):
            carried_out(blank, blank.post(ROUTE, **rule, **named, unticked=unticked))
        places = [(hit["sentence"], int(hit["id"].rpartition(".")[2])) for hit in ticked]
        wanted = {place: new for place in places if place[0] != edited}
        assert labels() == before | wanted
        changes += len(wanted)
    assert (changes > 40, Revision.objects.count()) == (True, 8)


def test_the_page_says_how_many_trees_came_or_changed_after_the_preview(gold, visitor):
    preview = visitor.get(PAGE, GROW).context["preview"]
    gold.upload("(S (V sail))\n(S (N mast))", "gold", "b.mrg")
    (work := gold.open(0)).relabel(0, "SQ")
    work.do("confirm")
    visitor.get(PAGE, GROW)  # a second tab
    address = visitor.post(PAGE, GROW | {"preview": preview.id, "apply": ""}).url
    drain()
    page = visitor.get(address)
    assert "2 trees were imported or changed after the preview" in page.text
    assert {one.remark for one in page.context["page"]} == {"", preparing.EDITED, preparing.UNSEEN}
    assert gold.export().count("(VX ") == 2
    again = visitor.get(f"{PAGE}?{page.context['again']}").context["preview"]
    assert len(again.proposals) == 4


def test_a_preview_is_applied_once_but_the_same_rule_can_be_applied_anew(gold):
    def apply(**more):
        return carried_out(gold, gold.post(ROUTE, **GROW, **more))

    preview = gold.post(ROUTE, **GROW, preview=True).json()
    named, hit = {"preview_id": preview["preview_id"]}, preview["hits"][0]["id"]
    assert apply()["id"] == apply()["id"] == apply(**named)["id"]
    assert gold.post(ROUTE, **GROW, **named, unticked=[hit]).status_code == 409
    assert gold.post(ROUTE, **GROW | {"script": "relabel v W"}, **named).status_code == 409
    assert gold.export().count("(VX ") == 3
    gold.post(ROUTE, **GROW, preview=True)
    undo(gold, apply())
    assert (apply()["trees"], gold.export().count("(VXX ")) == (3, 3)
    gold.post(ROUTE, **GROW, preview=True)
    apply()
    Revision.objects.update(applied_at=F("applied_at") - timedelta(hours=1))
    assert (apply()["trees"], gold.export().count("(VXXXX ")) == (3, 3)


def test_a_request_with_no_preview_that_is_sent_twice_is_queued_once(gold):
    assert gold.post(ROUTE, **GROW).json()["id"] == gold.post(ROUTE, **GROW).json()["id"]


def test_previews_are_not_stored_twice_or_for_ever(gold):
    first, second = (gold.post(ROUTE, **GROW, preview=True).json()["preview_id"] for _ in "12")
    Preview.objects.update(created_at=F("created_at") - timedelta(days=8))
    gold.post(ROUTE, **GROW, preview=True)
    assert (first, Preview.objects.count()) == (second, 1)
    assert "Preview again" in gold.post(ROUTE, **GROW, preview_id=first).json()["detail"]


def test_a_preview_of_heads_is_not_applied_under_other_head_rules(gold):
    rule = {"pattern": "VP <# __=h", "script": "relabel h HEAD"}
    gold.post(ROUTE, **rule, preview=True)
    Project.objects.update(head_rules="VP right-to-left NP")
    done = carried_out(gold, gold.post(ROUTE, **rule))
    assert (done["state"], "head rules have changed" in done["detail"]) == ("failed", True)
