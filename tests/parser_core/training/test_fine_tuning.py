import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from parser_core import FormatError, InputError, load_model, train
from parser_core.evaluation import rates, simulate
from parser_core.model import parts_of
from parser_core.scorers import (
    NetworkScorer,
    Sentence,
    Shape,
    features,
    initial,
    inventories,
    load_encoder,
)
from parser_core.scorers.encoder.adapters import AdaptedPass, initial_adapters, lower_states
from parser_core.scorers.network.descent import loss_gradient
from parser_core.training import Learner, TrainingExample, pack_learner, unpack_learner
from tests.parser_core.samples import attachments
from tests.parser_core.tiny_encoders import forget_encoders, make_encoder


@pytest.fixture(scope="module")
def encoder(tmp_path_factory):
    return make_encoder(tmp_path_factory.mktemp("encoders") / "tiny")


@pytest.fixture(scope="module")
def tuned(encoder):
    return train(attachments(0, 120), scorer=encoder, fine_tune=True)


def tcac(model, trees):
    return rates([simulate(model.analyse(tree.tokens), tree) for tree in trees])["tcac"]


def test_the_adapters_gradient_agrees_with_finite_differences(encoder):
    model, random = load_encoder(encoder).adaptable(), np.random.default_rng(0)
    shapes = {name: array.shape for name, array in initial_adapters(model, random).items()}
    adapters = {name: random.normal(0, 0.1, shape) for name, shape in shapes.items()}
    texts = [[0, 9, 30, 2], [0, 7, 8, 9, 50, 2]]
    lower = lower_states(model, adapters, texts).astype(float)
    d_output = random.standard_normal(lower.shape)
    slopes = AdaptedPass(model, adapters, texts, lower).gradient(d_output)
    for name, shape in shapes.items():
        step = random.normal(0, 0.001, shape)
        above, below = (
            AdaptedPass(model, adapters | {name: adapters[name] + by}, texts, lower).output
            for by in (step, -step)
        )
        change = ((above - below) * d_output).sum() / 2
        assert (slopes[name] * step).sum() == pytest.approx(change, rel=0.01, abs=1e-5), name


def test_the_vectors_gradient_agrees_with_finite_differences():
    trees, random = attachments(0, 2), np.random.default_rng(0)
    scorer, (vectors, step) = (
        NetworkScorer(*inventories(trees)),
        random.standard_normal((2, 2, 5, 3)),
    )
    shape = Shape(len(scorer.chains) + 1, len(scorer.tags), 3, 4, 4, 4)
    weights = {name: array.astype(float) for name, array in initial(shape, random).items()}

    def measured(vectors):
        sentences = [Sentence(features(t.tokens), v) for t, v in zip(trees, vectors, strict=True)]
        return loss_gradient(weights, scorer.examples(trees, sentences), None)

    slope = measured(vectors)[1].vector_gradient()[1:-1].swapaxes(0, 1)
    change = (measured(vectors + 1e-6 * step)[0] - measured(vectors - 1e-6 * step)[0]) / 2e-6
    assert (slope * step).sum() == pytest.approx(change, rel=1e-3)


def test_a_fine_tuned_model_learns_and_its_file_gives_the_same_scores(tuned, encoder, tmp_path):
    unseen, reading = attachments(1, 30), parts_of(tuned).network.reading
    assert tcac(tuned, unseen) < tcac(train(attachments(0, 120), scorer="none"), unseen) / 2
    before = replace(reading, adapters={name: 0 * a for name, a in reading.adapters.items()})
    vectors = [load_encoder(encoder).vectors(unseen[0].tokens, one) for one in (before, reading)]
    assert abs(vectors[0] - vectors[1]).max() > 0.05

    tuned.save(tmp_path / "m")
    forget_encoders()
    loaded, tree = load_model(tmp_path / "m"), unseen[0]
    assert parts_of(loaded).network.reading == reading
    assert loaded.analyse(tree.tokens).score(tree) == tuned.analyse(tree.tokens).score(tree)


def test_online_versions_keep_the_adapters_and_share_the_vectors(tuned, encoder, tmp_path):
    tuned.save(tmp_path / "m")
    [tree], kept = attachments(2, 1), load_encoder(encoder).vectors
    kept.cache_clear()
    tuned.analyse(tree.tokens)
    packed = pack_learner(Learner.of(tuned).learning({0: TrainingExample.of("", tree)}))
    later = unpack_learner(packed, load_model(tmp_path / "m"), {}).model
    assert later.analyse(tree.tokens).best() == tree
    old, new = parts_of(tuned).network, parts_of(later).network
    assert (old.networks[0]["edges"] != new.networks[0]["edges"]).any()
    assert kept.cache_info().misses == 1


def test_only_an_encoder_can_be_fine_tuned():
    with pytest.raises(InputError, match="Only an encoder"):
        train(attachments(0, 60), fine_tune=True)


@pytest.mark.parametrize("damage", [{"revision": "main"}, {"adapters": {"x": [16, 16]}}])
def test_a_damaged_file_is_refused(tuned, tmp_path, damage):
    tuned.save(tmp_path / "m")
    with zipfile.ZipFile(tmp_path / "m") as old, zipfile.ZipFile(tmp_path / "n", "w") as new:
        manifest = json.loads(old.read("manifest.json"))
        manifest["scorer"]["reading"] |= damage
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if "manifest" in name else old.read(name))
    with pytest.raises(FormatError, match="damaged"):
        load_model(tmp_path / "n")


def test_adapters_on_another_encoder_are_refused(tuned, tmp_path):
    scorer = replace(parts_of(tuned).network, encoder=make_encoder(tmp_path / "e", layers=2))
    with pytest.raises(InputError, match="another encoder"):
        scorer.sentence(["a"])
