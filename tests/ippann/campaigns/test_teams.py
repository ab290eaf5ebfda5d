"""Campaigns with several people: assigned documents, second copies and stopping rules."""

from datetime import timedelta
from random import Random

import pytest
from django.utils import timezone

from ippann.campaigns.assignment import peek
from ippann.campaigns.models import Campaign, Claim
from ippann.learning import treebank
from ippann.projects.models import Project, Sentence
from parser_core.selection import STRATEGIES
from tests.ippann.campaigns.test_assignment import numbered
from tests.ippann.campaigns.test_campaigns import TEXT, start, take
from tests.ippann.conftest import Annotator

BY_LENGTH = sorted(TEXT.splitlines(), key=lambda line: -len(line.split()))


def assign(api, text, *names):
    document = api.upload(text).json()["documents"][0]["id"]
    assert api.patch(f"projects/p/documents/{document}/", assignees=names).status_code == 200
    return document


def outcome():
    return Campaign.objects.get().outcome


def test_an_assigned_document_is_ranked_and_counts_towards_the_end(blank, colleague):
    blank.upload("a longer sentence than any of those which are in the other document")
    assign(blank, TEXT, "bo")
    start(blank, strategy="length", stop="sentences", target=2)
    assert [take(colleague)[0] for _ in range(2)] == BY_LENGTH[:2]
    assert take(colleague) == (None, "The campaign has ended. It reached 2 sentences.")


def test_an_assigned_document_outside_the_pool_comes_first_and_does_not_count(blank, colleague):
    pool = blank.upload(TEXT).json()["documents"][0]["id"]
    assign(blank, "Fog came", "bo")
    start(blank, strategy="length", documents=[pool], stop="sentences", target=1)
    assert take(colleague) == ("Fog came", "Its document is assigned to you.")
    assert take(colleague)[0] == BY_LENGTH[0]


@pytest.mark.parametrize("stop", ["sentences", "corrections"])
def test_a_campaign_waits_for_the_second_copy(blank, colleague, stop):
    blank.patch("projects/p/", double_share=100)
    blank.upload(TEXT)
    start(blank, strategy="length", stop=stop, target=1)
    work = Annotator(blank, first := blank.next())
    work.relabel(0, "Z")
    work.do("confirm")
    assert take(blank)[1].endswith("waiting for 1 sentence that is begun but not finished.")
    assert colleague.next() == first
    Annotator(colleague, first).do("skip")
    assert colleague.next() == first
    Annotator(colleague, first).do("confirm")
    assert (blank.next(), outcome()) == (None, f"It reached 1 {stop[:-1]}.")


@pytest.mark.parametrize("seed", range(4))
def test_a_count_of_sentences_is_met_exactly_however_people_interleave(blank, colleague, seed):
    blank.patch("projects/p/", double_share=50 * (seed % 2))
    blank.upload(numbered(24))
    start(blank, strategy="random", stop="sentences", target=4)
    random, held = Random(seed), dict.fromkeys([blank, colleague, blank.hire("cy", "annotator")])
    for _ in range(150):
        if outcome():
            break
        if sentence := held[one := random.choice(list(held))]:
            Annotator(one, sentence).do("skip" if random.random() < 0.2 else "confirm")
        held[one] = None if sentence else one.next()
    assert outcome() == "It reached 4 sentences."
    assert Sentence.objects.filter(status="confirmed").count() == 4
    assert not Sentence.objects.filter(status="half_done").exists()
    assert not any(held.values())


def test_an_abandoned_sentence_goes_to_someone_else_when_the_count_is_full(blank, colleague):
    blank.upload(TEXT)
    start(blank, stop="sentences", target=1)
    sentence = colleague.next()
    assert blank.next() is None
    Claim.objects.update(touched_at=timezone.now() - timedelta(hours=25))
    assert blank.next() == sentence


@pytest.mark.parametrize(("batch_size", "target"), [(1, 99), (3, 99), (10, 99), (3, 4)])
def test_the_page_lists_what_is_then_handed_out(
    blank, colleague, visitor, monkeypatch, batch_size, target
):
    monkeypatch.setattr(treebank, "is_holding_out", lambda project: True)
    random = Random(0)
    lines = [" ".join(random.choices("abcdefghij", k=random.randint(2, 6))) for _ in range(60)]
    assign(blank, "\n".join(lines[:10]), "ada")
    assign(blank, "\n".join(lines[10:13]), "bo")
    blank.upload("\n".join(lines[13:]))
    start(blank, batch_size=batch_size, stop="sentences", target=target)
    blank.next()
    listed = visitor.get("/projects/p/campaign/?for=bo").context["upcoming"]
    assert len(listed) == min(target - 1, 10)
    assert target < 10 or "held out" in listed[8].reason  # the tenth that is handed out
    project, before = Project.objects.get(), None
    for one in listed:
        assert not before or peek(project, colleague.user, before) == one.sentence
        assert take(colleague) == (str(one.sentence), one.reason)
        before = one.sentence


@pytest.mark.parametrize("strategy", [name for name, one in STRATEGIES.items() if one.measure])
def test_with_no_parser_the_words_rank_the_pool_and_the_reason_says_so(blank, strategy):
    blank.upload("Fog came\nGulls wait\nGulls cry")
    start(blank, strategy=strategy, batch_size=1)
    reason = "There is no parser yet. It has “Gulls”, which other sentences have too."
    assert take(blank) == ("Gulls wait", reason)


@pytest.mark.parametrize("setting", ["plain", "assigned", "campaign"])
def test_a_sentence_that_was_sent_back_and_skipped_returns(blank, colleague, setting):
    blank.patch("projects/p/", double_share=100)
    assign(blank, "a b", *["ada"][: setting == "assigned"])
    work = Annotator(blank, sentence := blank.next())
    work.relabel(0, "Z")
    work.do("confirm")
    take(colleague)
    assert (
        blank.post(f"sentences/{sentence}/send-back/", comment="Why?", to=["bo"]).status_code < 300
    )
    other = blank.upload("c d").json()["documents"][0]["id"]
    if setting == "campaign":
        start(blank, documents=[other])
    Annotator(colleague, sentence).do("skip")
    assert take(colleague)[0] == "c d"
    assert colleague.next() == sentence

    blank.upload("e f")
    Annotator(colleague, sentence).do("skip")
    Claim.objects.update(touched_at=timezone.now() - timedelta(hours=25))
    assert take(colleague) == ("a b", "A reviewer has sent it back to you.")
