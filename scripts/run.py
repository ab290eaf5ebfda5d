#!/usr/bin/env python3
"""Set up a virtual environment beside the code, then serve or test. Needs only Python.

python3 scripts/run.py serve [--data DIR] [--port N]
python3 scripts/run.py test [pytest's arguments]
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
    if task not in ("serve", "test"):
        sys.exit(__doc__)
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ippann needs Python 3.11 or later.")
    if not list(PYTHON.parent.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    install("the libraries", "requirements.txt", "-r", "requirements.txt")
    install("ippann", "pyproject.toml", "--no-deps", "-e", ".")
    if task == "test":
        install("the test tools", "requirements-dev.txt", "-r", "requirements-dev.txt")
        os.chdir(ROOT)
    module = ["pytest"] if task == "test" else ["ippann", "serve"]
    command = [str(PYTHON), "-P", "-m", *module, *arguments]
    if os.name == "nt":
        sys.exit(subprocess.run(command).returncode)
    os.execv(PYTHON, command)  # so that signals reach the server itself


if __name__ == "__main__":
    main()
