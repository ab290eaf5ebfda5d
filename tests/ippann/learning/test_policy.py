"""When a project's parser learns and trains, and what it says that this has saved."""

import numpy as np
import pytest

from ippann.jobs.models import Job
from ippann.jobs.running import run_job
from ippann.learning import selectors, training, treebank
from ippann.learning.models import Learning
from ippann.parsers.model_cache import model_named
from ippann.projects.models import Project
from parser_core import train
from parser_core.evaluation import corrections_needed
from parser_core.model import parts_of
from parser_core.training import Policy, models_before_each, policy
from tests.ippann.conftest import drain
from tests.parser_core.samples import attachments


def project():
    return Project.objects.get(slug="p")


def test_the_replay_gives_the_models_that_the_app_does(blank, monkeypatch):
    for module in (treebank, policy):
        monkeypatch.setattr(module, "LEARNT_FIRST", 2)
    many = attachments(0, 99)
    trees = [tree for tree in many if not policy.is_reserved(tree.tokens)][:8]
    trees.insert(3, next(tree for tree in many if policy.is_reserved(tree.tokens)))
    Learning.objects.update(scorer="features", retrain_every=4)
    replayed = models_before_each(train([]), trees, Policy(retrain_every=4))
    for tree, model in zip(trees, replayed, strict=True):
        ours, theirs = parts_of(model), parts_of(model_named(project().model))
        assert ours.counts.words == pytest.approx(theirs.counts.words)
        assert ours.memory == theirs.memory
        assert np.array_equal(*(one.reranker and one.reranker.weights for one in (ours, theirs)))
        blank.upload_gold([tree])
        drain()
    assert treebank.held_out(project()).count() == 1
    assert project().parsers.filter(origin="trained").count() == 2


def test_the_saving_is_against_the_starting_model_and_outlasts_a_training(api, english):
    trees = attachments(0, 3)
    assert selectors.saving(project()) is None
    api.post("projects/p/learning/", retrain_every=2)
    needed = []
    for tree in trees:
        models = english, model_named(project().model)
        needed.append([corrections_needed(one.analyse(tree.tokens), tree) for one in models])
        api.upload_gold([tree])
        drain()
    assert project().parsers.filter(origin="trained").exists()
    saving, (start, learnt) = selectors.saving(project()), map(sum, zip(*needed, strict=True))
    assert saving[:4] == (3, start, learnt, "English (bundled)")
    assert learnt < start
    api.post("projects/p/models/english-biomedical/use/")
    assert selectors.saving(project()) is None


@pytest.mark.parametrize("switched_off", ["before the tree", "while waiting", "while training"])
def test_with_learning_off_the_version_stays_until_someone_trains(blank, switched_off, monkeypatch):
    def switch_off_if(moment):
        if moment == switched_off:
            blank.post("projects/p/learning/", online=False)

    def trained(*arguments, real=Policy.trained):
        switch_off_if("while training")
        return real(*arguments)

    monkeypatch.setattr(Policy, "trained", trained)
    blank.post("projects/p/learning/", retrain_every=1)
    switch_off_if("before the tree")
    blank.upload_gold(attachments(0, 2))
    run_job(Job.objects.get(kind="learn", state="queued").pk)
    switch_off_if("while waiting")
    kept = project().model
    drain()
    training.schedule(project())  # as a revision does
    drain()
    assert project().model == kept
    blank.post("projects/p/train/")
    drain()
    assert project().parsers.get(key=project().model).origin == "trained"
