import weakref

from ippann.annotation.first_proposal import resumed
from ippann.jobs.queue import enqueue
from ippann.parsers import looking_ahead, model_cache, people
from ippann.projects.models import Project, Sentence
from tests.ippann.conftest import drain


def test_a_sentence_keeps_its_charts_until_it_is_confirmed(api):
    api.upload("Gulls circle the harbour .")
    annotator = api.open()
    analysis = weakref.ref(resumed(Sentence.objects.get(), api.user).editor.analysis)
    annotator.relabel(1, "X")
    assert resumed(Sentence.objects.get(), api.user).editor.analysis is analysis()
    annotator.do("confirm")
    assert resumed(Sentence.objects.get(), api.user).editor.analysis is not analysis()


def charts_of(*tokens):
    with looking_ahead._busy:
        return [model for model, own, _ in model_cache._charts._kept if own == tokens]


def test_the_next_sentence_is_parsed_only_with_a_version_that_may_still_be_live(
    transactional_db, blank, visitor
):
    blank.upload("Gulls wait\nTerns dive\nSkuas circle\nAuks swim")
    pages = [f"/sentences/{one['id']}/" for one in blank.sentences()]
    blank.open(0).relabel(0, "S")
    blank.open(0).do("confirm")
    drain()
    first = Project.objects.get().model
    visitor.get(pages[1])
    assert charts_of("Skuas", "circle") == [first]

    blank.open(1).do("confirm")
    drain()
    second = Project.objects.get().model
    visitor.get(pages[2])
    assert charts_of("Skuas", "circle") == [second] != [first]
    assert charts_of("Auks", "swim") == [second]


def test_nothing_is_parsed_ahead_until_a_pending_update_is_done(api, visitor):
    api.upload("Herons stand\nCranes dance")
    job = enqueue(Project.objects.get().pk, "learn")
    visitor.get("/projects/p/next/", follow=True)
    assert charts_of("Cranes", "dance") == []
    job.delete()
    api.open().relabel(0, "X")
    assert charts_of("Cranes", "dance") == ["english"]


def test_a_version_takes_its_charts_with_it(blank):
    blank.upload("Geese graze\nSwans glide")
    blank.open(0).do("confirm")
    drain()
    blank.open(1)
    version = Project.objects.get().model
    assert charts_of("Swans", "glide") == [version]
    model_cache._versions.forget(version)
    assert charts_of("Swans", "glide") == []


def test_the_allowance_grows_with_the_people_at_work(api, colleague, monkeypatch):
    monkeypatch.setattr(people, "_seen_at", {})
    limit = model_cache._allowance(40, 20, 70)
    api.upload("Gulls wait")
    limits = [limit()]
    for person in (api, api, colleague):
        person.open()
        limits.append(limit())
    assert [one // model_cache.MEGABYTE for one in limits] == [40, 60, 60, 70]
