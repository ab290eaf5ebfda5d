"""What a page shows to each role, and not only whether it opens."""

import pytest

from ippann.projects.models import Document

DRAFT = "(S (NP (DT The) (NN skiff)) (VP (VBD sank) (PP (IN at) (NP (NN dawn)))) (. .))"


@pytest.fixture
def viewer(blank):
    return blank.hire("vi", "viewer")


@pytest.fixture
def work(blank):
    """A confirmed tree with FIXED in it, and an unconfirmed edit to SECRET."""
    blank.upload(DRAFT, "draft")
    work = blank.open()
    work.relabel(1, "EARLIER")
    work.relabel(1, "FIXED")
    work.do("confirm")
    work.relabel(6, "SECRET")
    return work


def everything_shown(who, manager):
    paths = ["projects/p/search/?by=tregex&q=S", "projects/p/search/?q=dawn"]
    paths += [f"projects/p/export/?as=original&document={Document.objects.get().pk}"]
    for sentence in manager.sentences():
        route = f"sentences/{sentence['id']}/history/"
        events = manager.get(route).json()["results"]
        paths += [route, *(f"{route}?action={event['id']}" for event in events)]
    browser = who.browser()
    pages = (browser.get(prefix + path) for path in paths for prefix in ("/", "/api/v1/"))
    return b"".join(page.getvalue() for page in pages).decode()


def test_a_viewer_sees_confirmed_trees_in_the_history_and_an_annotator_all_steps(
    blank, colleague, viewer, work
):
    shown = everything_shown(viewer, blank)
    assert [label in shown for label in ("FIXED", "EARLIER", "SECRET")] == [True, False, False]
    assert "SECRET" in everything_shown(colleague, blank)


@pytest.mark.parametrize("words", [["skiff"], ["Skiff"], ["sk", "iff"]])
def test_a_split_does_not_publish_unconfirmed_edits(blank, viewer, work, words):
    work.do("tokens", start=1, end=2, words=words)
    work.do("split", token=1 + len(words))
    shown = everything_shown(viewer, blank)
    assert ("FIXED" in shown, "SECRET" in shown, words[-1] in shown) == (True, False, True)
    assert "SECRET" in blank.open(1).now["tree"]


def test_sending_back_to_a_removed_member_says_why_it_cannot_be_done(blank, colleague):
    blank.upload(DRAFT, "draft")
    for who in (colleague, blank):
        route = who.open().route.replace("annotation", "send-back")
        who.open().do("confirm")
    blank.post("projects/p/members/", user="bo", role=None)
    page = blank.browser().post(f"/{route}", {"to": "bo", "comment": "Again"}, follow=True)
    assert (page.status_code, "It cannot go back to bo" in page.text) == (200, True)
    assert "<option>bo</option>" not in page.text
    assert blank.post(route, comment="Again").status_code == 204
    assert blank.open().now["returned"] == "ada: Again"
