from importlib.util import find_spec

import pytest
from huggingface_hub import constants

from tests.parser_core.tiny_encoders import local_hub


@pytest.fixture
def neural(request):
    if not (find_spec("torch") and find_spec("transformers")):
        if request.config.getoption("--neural"):
            pytest.fail("The neural extra is not installed.")
        pytest.skip("needs the neural extra")


@pytest.fixture(autouse=True)
def copies(tmp_path, monkeypatch):
    monkeypatch.setattr(constants, "HF_ASSETS_CACHE", str(tmp_path / "assets"))
    return tmp_path / "assets"


@pytest.fixture
def hub(tmp_path, monkeypatch):
    with local_hub(tmp_path, monkeypatch) as asked:
        yield asked
