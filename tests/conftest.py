import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from parser_core import load_model, read_trees, train

ROOT = Path(__file__).parent.parent

gc.set_threshold(50_000, 20, 100)  # each full collection walks every loaded model

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--neural", action="store_true", help="fail without the neural extra")


def pytest_itemcollected(item):
    if {"db", "transactional_db"} & {*item.fixturenames} or item.get_closest_marker("django_db"):
        item.add_marker("database")


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture(scope="session")
def harbour(fixtures):
    return fixtures / "harbour.mrg"


@pytest.fixture(scope="session")
def small_model(harbour):
    return train(read_trees(harbour))


@pytest.fixture(scope="session")
def english():
    return load_model("english")


@pytest.fixture(scope="session")
def corpora():
    """Real treebanks and evalb's output, which are not part of the repository."""
    folder = os.environ.get("IPPANN_CORPORA")
    if not folder:
        pytest.skip("needs real treebanks: set IPPANN_CORPORA")
    return Path(folder)
