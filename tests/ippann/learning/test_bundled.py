"""The bundled models in a project, and what happens when a release replaces one."""

from importlib import import_module

import pytest
from django.apps import apps

from ippann.annotation.models import Action, Annotation, Effort
from ippann.campaigns.models import Campaign
from ippann.learning import treebank, versions
from ippann.learning.models import Learning, Score
from ippann.parsers import bundled, model_cache
from ippann.projects.models import BaseFile, Parser, Project
from parser_core import train
from parser_core.model import BUNDLED
from tests.ippann.conftest import drain
from tests.parser_core.samples import attachments

TOKENS = ["The", "skiff", "was", "lost", "."]


def forget():
    bundled._digest.cache_clear()
    model_cache._built_in.clear()
    model_cache._versions.clear()
    model_cache._charts.clear()
    versions._latest.clear()


@pytest.fixture
def ship(monkeypatch, tmp_path):
    """Puts a model in the place of `english`, as a release would."""

    def ship(model):
        model.save(tmp_path / "english.model")
        monkeypatch.setitem(BUNDLED, "english", tmp_path / "english.model")
        forget()

    yield ship
    forget()


def live():
    return model_cache.model_named(Project.objects.get().model)


def teach(api, index, label):
    work = api.open(index)
    work.relabel(1, label)
    work.do("confirm")
    drain()


def test_versions_keep_their_base_when_the_bundled_model_is_replaced(api, ship, small_model):
    ship(small_model)
    api.upload("The skiff sank .\nThe gulls wait .")
    teach(api, 0, "BOAT")
    before = live().analyse(TOKENS).k_best(3)

    ship(train(attachments(0, 3)))
    assert live().analyse(TOKENS).k_best(3) == before
    teach(api, 1, "BIRDS")
    forget()
    assert set(live().labels) == {*small_model.labels, "BOAT", "BIRDS"}
    assert BaseFile.objects.count() == 1


def test_the_migration_renames_english_wherever_it_is_stored(api, ship, small_model):
    ship(small_model)
    api.upload("The skiff sank .\nThe gulls wait .")
    api.open(1)
    teach(api, 0, "BOAT")
    api.post("projects/p/models/english/use/")
    Score.objects.create(project=(project := Project.objects.get()), key="english")
    assert api.post("projects/p/campaign/", strategy="order").status_code < 300
    drain()
    api.post("projects/p/models/english/use/")
    Campaign.objects.update(model="english")

    import_module("ippann.learning.migrations.0004_english_biomedical").rename(apps, None)
    project.refresh_from_db()
    names = [
        project.model,
        Learning.of(project).start,
        *Parser.objects.values_list("base", "start").last(),
        *Effort.objects.values_list("model", "base").get(),
        Score.objects.get().key,
        Campaign.objects.get().model,
        Annotation.objects.exclude(model="").get().model,
        *(action.arguments["model"] for action in Action.objects.filter(version=0)),
    ]
    assert names == ["english-biomedical"] * 11


def test_a_project_can_be_made_with_the_biomedical_model(blank, visitor):
    made = blank.post("projects/", slug="q", name="Q", model="english-biomedical")
    assert made.json()["model"] == "english-biomedical"
    project = Project.objects.get(slug="q")
    assert Learning.of(project).start == "english-biomedical"
    assert project.labels.get(name="CAPTION").description
    assert "Biomedical English parser" in visitor.get("/projects/q/").text


def test_training_reads_the_projects_text_but_none_that_may_be_held_out(blank, monkeypatch):
    read = []
    monkeypatch.setattr(
        "parser_core.training.from_treebank.learn_vectors", lambda text: read.extend(text)
    )
    trees = attachments(0, 130)
    blank.post("projects/p/learning/", retrain_every=0, online=False)
    blank.upload_gold(trees[:80])
    blank.upload_words(trees[60:])
    blank.post("projects/p/train/", scorer="features")
    drain()
    held = {tuple(one.tokens) for one in treebank.held_out(Project.objects.get())}
    reserved = {tree.tokens for tree in trees[80:] if treebank.is_reserved(tree.tokens)}
    assert held
    assert reserved
    assert set(map(tuple, read)) & (held | reserved) == set()
    assert set(map(tuple, read)) >= {tree.tokens for tree in trees[80:]} - reserved
