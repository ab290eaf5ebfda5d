import pytest
from huggingface_hub import constants

from parser_core import InputError, load_model, train
from parser_core.model import get_its_encoder, has_its_encoder, parts_of
from parser_core.scorers import fetch_encoder, local_encoder
from tests.parser_core.samples import attachments
from tests.parser_core.tiny_encoders import COMMIT, forget_encoders, make_encoder


def test_a_model_fetches_the_revision_that_it_was_trained_on(hub, tmp_path, monkeypatch):
    make_encoder(tmp_path / "our/tiny")
    model, unseen = train(attachments(0, 100), scorer="our/tiny"), attachments(1, 1)[0]
    assert parts_of(model).network.reading.revision == COMMIT
    expected = model.analyse(unseen.tokens).score(unseen)
    model.save(tmp_path / "m")

    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "another computer"))
    forget_encoders()
    hub.clear()
    model = load_model(tmp_path / "m")
    assert not has_its_encoder(model)
    assert model.analyse(unseen.tokens).score(unseen) == expected
    assert {path.split("/")[-2] for path in hub} == {COMMIT}

    forget_encoders()
    hub.clear()
    get_its_encoder(model)
    assert has_its_encoder(model)
    assert not hub


def test_a_download_tells_its_progress(hub, tmp_path):
    make_encoder(tmp_path / "our/tiny")
    (tmp_path / "our/tiny/model.safetensors").write_bytes(bytes(3_000_000))
    fetch_encoder("our/tiny", tell=(told := []).append)
    assert told[-1] == "Downloading the encoder our/tiny: 3 of 3 MB"
    assert told[-1].fraction == 1


def test_half_a_download_does_not_count(hub, tmp_path):
    make_encoder(tmp_path / "our/tiny")
    (fetch_encoder("our/tiny") / "model.safetensors").unlink()
    assert local_encoder("our/tiny") is None
    assert (fetch_encoder("our/tiny") / "model.safetensors").is_file()


@pytest.mark.parametrize("name", ["our/absent", "not a/valid/name"])
def test_a_wrong_name_is_not_blamed_on_the_network(hub, name):
    with pytest.raises(InputError, match="no such model"):
        train([], scorer=name)


def test_being_offline_is_explained(hub, monkeypatch):
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    with pytest.raises(InputError, match="when this computer is online"):
        train([], scorer="our/tiny")
