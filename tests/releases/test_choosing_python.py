import ast
import os
import sys
from pathlib import Path

import pytest

from scripts import run

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")


def stand_in(path, minor, venv_status=0):
    """A Python that tells its version, and notes its name when asked for an environment."""
    path.parent.mkdir(parents=True, exist_ok=True)
    making = f'echo {minor} > "$PYENV_ROOT/chosen"; exit {venv_status}'
    path.write_text(
        f"#!/bin/sh\nif [ $1 = -c ]; then echo cpython {minor} False; else {making}; fi"
    )
    path.chmod(0o755)
    return str(path)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Its `python3` is too new."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path / ".venv")
    monkeypatch.setattr(run, "PYTHON", tmp_path / ".venv/bin/python")
    monkeypatch.setattr(sys, "executable", stand_in(tmp_path / "python3", 15))
    return tmp_path


def chosen(machine):
    run.make_environment()
    return int((machine / "chosen").read_text())


def test_this_python_is_supported():
    assert run.is_supported([sys.executable])


def test_with_no_supported_python_it_says_which_to_install(machine):
    stand_in(machine / "versions/3.10.1/bin/python", 10)
    with pytest.raises(SystemExit, match=r"needs Python 3.11 to 3.1\d\. .* Install Python 3.1\d"):
        run.make_environment()


def test_the_newest_that_works_is_taken_from_the_path_or_from_pyenv(machine):
    stand_in(machine / "python3.11", 11)
    assert chosen(machine) == 11
    stand_in(machine / "versions/3.12.1/bin/python", 12)
    stand_in(machine / "python3.13", 13, venv_status=1)
    assert chosen(machine) == 12


def test_an_environment_is_made_again_only_if_its_python_is_not_supported(machine):
    stand_in(run.PYTHON, 12)
    run.PYTHON.with_name("pip").touch()
    stand_in(machine / "python3.11", 11)
    run.make_environment()
    assert not (machine / "chosen").exists()
    stand_in(run.PYTHON, 15)
    assert chosen(machine) == 11


def test_an_old_python_can_read_the_script():
    assert ast.parse(Path(run.__file__).read_text("utf-8"), feature_version=(3, 6)).body
