import pytest
from django.utils import timezone

from ippann.annotation.models import Action
from ippann.learning import versions
from ippann.projects.models import Document, Project, Sentence
from ippann.trash import services as trash
from tests.ippann.conftest import drain


@pytest.fixture
def document(blank):
    """It has a sentence that was split, whose first half is confirmed."""
    pk = blank.upload("a b").json()["documents"][0]["id"]
    blank.upload("(S (N kept))", "gold")
    blank.open().do("split", token=1)
    blank.open().relabel(0, "X")
    blank.open().do("confirm")
    drain()
    return pk


def learnt():
    drain()
    return len(versions.learner_of(Project.objects.get()).examples)


def test_a_document_is_deleted_only_after_asking_and_comes_back_whole(api, visitor, document):
    before, page = (api.sentences(), api.export()), "/projects/p/documents/"
    assert "1 of 2 sentences confirmed" in visitor.post(page, {"document": document}).text
    assert (api.sentences(), learnt()) == (before[0], 2)
    visitor.post(page, {"document": document, "sure": ""})
    assert ([row["tokens"] for row in api.sentences()], learnt()) == ([["kept"]], 1)
    for pk in Sentence.everything.filter(document=document).values_list("pk", flat=True):
        assert api.get(f"sentences/{pk}/annotation/").status_code == 404
    visitor.post(page, {"restore": document})
    assert (api.sentences(), api.export(), learnt()) == (*before, 2)


def test_a_project_is_deleted_only_after_asking_and_comes_back_whole(api, visitor, document):
    before = api.export()
    visitor.post("/projects/p/delete/")
    assert api.export() == before
    assert "Trash" in visitor.post("/projects/p/delete/", {"sure": ""}, follow=True).text
    assert api.get("projects/p/").status_code == 404
    visitor.post("/projects/p/restore/")
    assert api.export() == before


def test_the_trash_is_emptied_after_its_time_and_no_sooner(api, document):
    api.delete(f"projects/p/documents/{document}/")
    trash.sweep()
    drain()
    assert Document.objects.count() == 2
    Document.objects.filter(pk=document).update(deleted_at=timezone.now() - trash.KEPT)
    assert api.post(f"projects/p/documents/{document}/restore/").status_code == 400
    trash.sweep()
    drain()
    assert (Sentence.everything.count(), Action.objects.count()) == (1, 0)


def test_deleting_for_good_frees_the_name(api, visitor, document):
    api.delete("projects/p/")
    visitor.post("/projects/p/restore/", {"forget": ""})
    drain()
    assert not Sentence.everything.exists()
    assert api.post("projects/", slug="p", name="P", model=None).status_code == 201
