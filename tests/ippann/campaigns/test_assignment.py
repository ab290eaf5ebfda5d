from datetime import timedelta

import pytest
from django.utils import timezone

from ippann.campaigns.models import Claim
from ippann.projects.models import Document, Sentence
from tests.ippann.conftest import Annotator, drain


def work_through(*people):
    """In turn, until nobody is offered anything. Returns what each was given."""
    given = {one: [] for one in people}
    for _ in range(30):
        offers = [(one, one.next()) for one in people]
        for one, sentence in offers:
            if sentence:
                given[one].append(sentence)
                Annotator(one, sentence).do("confirm")
    return list(given.values())


def numbered(count):
    return "\n".join(f"word{n}" for n in range(count))


@pytest.mark.parametrize("share", [0, 10, 25, 50, 100])
def test_the_share_holds_whether_it_is_set_before_or_after_the_import(blank, share):
    blank.upload(numbered(100))
    blank.patch("projects/p/", double_share=share)
    blank.upload(numbered(100))
    for document in Document.objects.all():
        doubles = document.sentences.filter(double=True).count()
        assert doubles == pytest.approx(share, abs=2 if 0 < share < 100 else 0)


@pytest.mark.parametrize("campaign", [False, True])
def test_a_double_goes_to_two_people_and_the_rest_to_one(blank, colleague, campaign):
    blank.patch("projects/p/", double_share=50)
    blank.upload(numbered(12))
    if campaign:
        blank.post("projects/p/campaign/", strategy="random")
        drain()
    given = work_through(blank, colleague, blank.hire("cy", "annotator"))
    assert all(len(own) == len(set(own)) for own in given)
    for sentence in Sentence.objects.all():
        assert sum(sentence.pk in own for own in given) == 1 + sentence.double
        assert sentence.status == "confirmed"


def test_alone_nobody_gets_the_second_copy_of_their_own(blank):
    blank.patch("projects/p/", double_share=100)
    blank.upload(numbered(3))
    assert work_through(blank) == [[row["id"] for row in blank.sentences()]]
    assert {row["status"] for row in blank.sentences()} == {"half_done"}


def test_an_assigned_document_comes_first_and_to_nobody_else(blank, colleague):
    free, assigned = (blank.upload(numbered(3)).json()["documents"][0]["id"] for _ in range(2))
    assert blank.patch(f"projects/p/documents/{assigned}/", assignees=["bo"]).status_code == 200
    assert Sentence.objects.get(pk=colleague.next()).document_id == assigned
    (own,) = work_through(blank)
    assert own == list(Sentence.objects.filter(document=free).values_list("pk", flat=True))
    assert len(work_through(colleague)[0]) == 3
    assert "nobody" in blank.patch(f"projects/p/documents/{free}/", assignees=["nobody"]).text


def test_the_second_copies_of_one_persons_document_go_to_anyone(blank, colleague):
    blank.patch("projects/p/", double_share=100)
    document = blank.upload(numbered(2)).json()["documents"][0]["id"]
    blank.patch(f"projects/p/documents/{document}/", assignees=["bo"])
    assert blank.next() is None
    assert work_through(colleague) == work_through(blank) != [[]]


@pytest.mark.parametrize("campaign", [False, True])
@pytest.mark.parametrize("how", ["silence", "removal"])
def test_abandoned_work_returns_to_the_queue(blank, colleague, campaign, how):
    blank.upload("a b")
    if campaign:
        blank.post("projects/p/campaign/", strategy="order")
        drain()
    sentence = colleague.next()
    Claim.objects.update(touched_at=timezone.now() - timedelta(hours=25))
    Annotator(colleague, sentence).relabel(0, "X")  # which renews the claim
    assert blank.next() is None
    if how == "silence":
        Claim.objects.update(touched_at=timezone.now() - timedelta(hours=25))
    else:
        blank.post("projects/p/members/", user="bo", role=None)
    assert blank.next() == sentence
