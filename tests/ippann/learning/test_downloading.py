"""Choosing a parser whose encoder has to be downloaded."""

from dataclasses import replace

import numpy as np
import pytest
from huggingface_hub import constants

from ippann.jobs.models import Job
from ippann.jobs.running import run_job
from ippann.learning.models import Learning
from ippann.parsers import model_cache
from ippann.projects.models import Project
from parser_core import train
from parser_core.chart import Calibration
from parser_core.model import BUNDLED, with_scorer
from parser_core.scorers import ENGLISH_ENCODER, NetworkScorer, Shape, initial, inventories
from tests.ippann.conftest import drain
from tests.parser_core.samples import attachments
from tests.parser_core.tiny_encoders import WIDTH, local_hub, make_encoder

PAGE = "/projects/p/parser/"


@pytest.fixture(autouse=True)
def hub(tmp_path, monkeypatch):
    """A tiny model and encoder stand in for `english-large` and RoBERTa."""
    make_encoder(tmp_path / ENGLISH_ENCODER.name)
    chains, tags = inventories(trees := attachments(0, 10))
    shape = Shape(len(chains) + 1, len(tags), 2 * WIDTH, 2, 4, 4)
    scorer = NetworkScorer(chains, tags, (initial(shape, np.random.default_rng(0)),))
    scorer = replace(scorer, encoder=ENGLISH_ENCODER.name)
    with_scorer(train(trees, scorer="none"), scorer, Calibration()).save(tmp_path / "large")
    monkeypatch.setitem(BUNDLED, "english-large", tmp_path / "large")
    model_cache._built_in.clear()
    with local_hub(tmp_path, monkeypatch) as asked:
        yield asked
    model_cache._built_in.clear()


def in_use(slug="p"):
    return Project.objects.get(slug=slug).model


def test_the_smaller_parser_serves_until_the_encoder_has_come(api, visitor, hub):
    api.upload("Gulls wait .\nka vid lo na muek")
    assert "a download of 500 MB" in visitor.get(PAGE).text
    assert "Getting the encoder" in visitor.post(PAGE, {"use": "english-large"}, follow=True).text
    assert "(NNS Gulls)" in api.open(0).now["tree"]
    assert not hub
    drain()
    assert in_use() == "english-large"
    assert "(V vid)" in api.open(1).now["tree"]
    assert "a download of 500 MB" not in visitor.get(PAGE).text


def test_offline_the_page_says_so_and_a_later_try_works(api, visitor, monkeypatch):
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    answer = api.post("projects/p/models/english-large/use/")
    assert answer.status_code == 202
    run_job(answer.json()["id"])
    assert "online. It is needed only once. Meanwhile, work goes on" in visitor.get(PAGE).text
    assert in_use() == "english"

    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
    run_job(api.post("projects/p/models/english-large/use/").json()["id"])
    assert in_use() == "english-large"


def test_a_later_choice_outranks_one_that_is_waiting(api, visitor, hub):
    visitor.post(PAGE, {"use": "english-large"})
    visitor.post(PAGE, {"use": ""})
    drain()
    assert in_use() == ""
    assert not hub


def test_a_new_project_waits_only_if_the_encoder_is_not_here(api):
    def create(slug):
        return api.post("projects/", slug=slug, name=slug, model="english-large").json()["model"]

    assert create("q") == "english"
    drain()
    assert in_use("q") == create("r") == "english-large"


def test_going_back_to_the_small_parser_goes_back_to_training_without_an_encoder(api):
    api.post("projects/p/models/english-large/use/")
    drain()
    assert Learning.objects.get().scorer == ENGLISH_ENCODER.name
    api.post("projects/p/models/english/use/")
    assert Learning.objects.get().scorer == "features"


def test_a_server_that_allows_no_encoder_downloads_none(api, visitor, settings):
    settings.ENCODERS = []
    assert "IPPANN_ENCODERS" in visitor.post(PAGE, {"use": "english-large"}).text
    assert api.post("projects/", slug="q", name="Q", model="english-large").status_code == 400
    assert "Multilingual" not in visitor.get(PAGE).text
    assert (Project.objects.count(), Job.objects.count()) == (1, 0)


@pytest.mark.parametrize(("language", "hinted"), [("is", True), ("en-GB", False), ("", False)])
def test_other_languages_are_told_of_the_multilingual_encoder(visitor, language, hinted):
    Project.objects.update(language=language)
    page = visitor.get(PAGE).text
    assert "Multilingual encoder: better, slower (a download of 1.1 GB)" in page
    assert ("not in English" in page) == hinted


def test_the_command_line_fetches_the_encoder_once_and_says_so(run, tmp_path):
    (tmp_path / "text").write_text("ka vid lo na muek")
    status, out, said = run("parse", "english-large", tmp_path / "text")
    assert (status, "(V vid)" in out) == (0, True)
    assert f"Downloading the encoder {ENGLISH_ENCODER.name}" in said
    assert run("parse", "english-large", tmp_path / "text") == (0, out, "")
