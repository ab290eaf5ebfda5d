import pytest

from ippann.annotation.models import Effort
from ippann.projects.models import Project
from tests.ippann.conftest import drain
from tests.parser_core.search.test_suspects import SLIPS, corpus

pytestmark = pytest.mark.database
PAGE = "/projects/p/consistency/"


@pytest.fixture
def check(blank, visitor):
    blank.upload("\n".join([*corpus(), *SLIPS]), "gold")

    def check():
        visitor.post(PAGE)
        drain()
        return visitor.get(PAGE).context["items"]

    return check


def test_one_request_fixes_a_node_and_another_takes_that_back(blank, visitor, check):
    before, first = blank.export(), check()[0].suggestion
    page = visitor.post(PAGE, {"fix": first.pk}, follow=True)
    (changed,) = set(blank.export().splitlines()) - set(before.splitlines())
    assert changed in SLIPS.values()
    assert first not in [item.suggestion for item in page.context["items"]]
    assert (Project.objects.get().revisions.get().trees, Effort.objects.count()) == (1, 0)
    assert "has changed since" in visitor.post(PAGE, {"fix": first.pk}, follow=True).text
    page = visitor.post(PAGE, {"undo": first.pk}, follow=True)
    assert (blank.export(), page.context["items"][0].suggestion) == (before, first)


def test_a_dismissal_outlasts_the_next_check(visitor, check):
    def places(items):
        return [(item.suggestion.sentence_id, item.fix.node) for item in items]

    first, second, *_ = items = check()
    visitor.post(PAGE, {"dismiss": first.suggestion.pk})
    again = places(check())
    assert (places(items)[0] in again, places([second])[0] in again) == (False, True)


def test_a_move_that_was_made_otherwise_is_not_offered_again_one_level_further(blank, visitor):
    right = "(S (NP (D a) (N oar)) (VP (V saw) (NP (D the) (N cod))) (E !))"
    wrong = "(S (NP (D a) (N oar)) (VP (V saw) (NP (D the) (N cod) (E !))))"
    blank.upload("\n".join([*(tree[:-1] + " (E !))" for tree in corpus()), right, wrong]), "gold")
    visitor.post(PAGE)
    drain()
    raised = [i.suggestion for i in visitor.get(PAGE).context["items"] if i.fix.verb == "raise"]
    blank.post("projects/p/revisions/", pattern="NP=n < E=e", script="move e $- n")
    drain()
    assert len(raised) == 1
    assert raised[0] not in [item.suggestion for item in visitor.get(PAGE).context["items"]]


def test_a_dismissal_is_listed_and_can_be_brought_back(visitor, check):
    first = check()[0]
    visitor.post(PAGE, {"dismiss": first.suggestion.pk})
    check()
    page = visitor.get(PAGE, {"show": "dismissed"})
    assert (first.fix.advice in page.text, "Bring back" in page.text) == (True, True)
    page = visitor.post(f"{PAGE}?show=dismissed", {"undo": first.suggestion.pk}, follow=True)
    assert (page.context["items"][0].suggestion, page.context["dismissed"]) == (first.suggestion, 0)


def test_the_queue_and_its_dismissals_survive_the_renaming_of_every_label(blank, visitor, check):
    first, *others = check()
    visitor.post(PAGE, {"dismiss": first.suggestion.pk})
    for label in Project.objects.get().labels.filter(kind__in=["phrase", "tag"]):
        if f"({label.name} " in blank.export():
            asked = {"label": f"{label.kind} {label.name}", "to": f"{label.name}x", "apply": ""}
            visitor.post("/projects/p/revisions/", asked)
            drain()

    def renamed(fix):
        node = fix.node._replace(label=f"{fix.node.label}x")
        return fix._replace(node=node, label=fix.label and f"{fix.label}x")

    wanted = [renamed(item.fix) for item in others]
    assert [item.fix for item in visitor.get(PAGE).context["items"]] == wanted != []
    assert renamed(first.fix) not in [item.fix for item in check()]
    page = visitor.post(PAGE, {"undo": first.suggestion.pk}, follow=True)
    assert page.context["items"][0].fix == renamed(first.fix)
