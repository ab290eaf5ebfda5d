#!/usr/bin/env python3
"""Set up a virtual environment beside the code, then serve or test. Needs only Python.

python3 scripts/run.py serve [--data DIR] [--port N]
python3 scripts/run.py test [pytest's arguments]     all the tests, on every core
python3 scripts/run.py quick [pytest's arguments]    those that need no server, browser or training
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
QUICK = [
    *(f"tests/parser_core/{name}" for name in ("decoration", "editing", "formats", "search")),
    *(f"tests/ippann/{name}" for name in ("annotation", "revisions", "search")),
    "tests/test_architecture.py",
    "tests/releases/test_surface.py",
]


def install(name: str, source: str, *arguments: str) -> None:
    """Skipped while `source` is unchanged, so that later starts are quick and need no network."""
    stamp = ENVIRONMENT / f"installed-{source}"
    digest = hashlib.sha256(bytes(ROOT) + (ROOT / source).read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing {name}…", flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip, *arguments], cwd=ROOT).returncode:
        sys.exit("pip failed, for the reason above. Mend that and run this again.")
    stamp.write_text(digest)


def main() -> None:
    task, *arguments = sys.argv[1:] or [""]
    if task not in ("serve", "test", "quick"):
        sys.exit(__doc__)
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ippann needs Python 3.11 or later.")
    if not list(PYTHON.parent.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    install("the libraries", "requirements.txt", "-r", "requirements.txt")
    install("ippann", "pyproject.toml", "--no-deps", "-e", ".")
    if task != "serve":
        install("the test tools", "requirements-dev.txt", "-r", "requirements-dev.txt")
        os.chdir(ROOT)
        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
            os.environ.setdefault(name, "1")
        paths = QUICK if task == "quick" else []
        arguments = ["-n", "auto", "--maxprocesses", "8", "--dist", "loadfile", *paths, *arguments]
    module = ["ippann", "serve"] if task == "serve" else ["pytest"]
    command = [str(PYTHON), "-P", "-m", *module, *arguments]
    if os.name == "nt":
        sys.exit(subprocess.run(command).returncode)
    os.execv(PYTHON, command)  # so that signals reach the server itself


if __name__ == "__main__":
    main()
