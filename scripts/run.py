#!/usr/bin/env python3
"""Set up a virtual environment beside the code, then serve or test. Needs only Python.

python3 scripts/run.py serve [--data DIR] [--port N]
python3 scripts/run.py test [pytest's arguments]     all the tests, on every core
python3 scripts/run.py quick [pytest's arguments]    those that need no server, browser or training
"""

# This file must run on Python 3.6, so that it can find a newer one or say which to install.

import hashlib
import os
import platform
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
IS_INTEL_MAC = (sys.platform, platform.machine()) == ("darwin", "x86_64")
MINOR_VERSIONS = range(11, 14 if IS_INTEL_MAC else 15)
"""The locked libraries have ready-made packages for these versions of Python 3."""
QUICK = [
    *(f"tests/parser_core/{name}" for name in ("decoration", "editing", "formats", "search")),
    *(f"tests/ippann/{name}" for name in ("annotation", "revisions", "search")),
    "tests/test_architecture.py",
    "tests/releases/test_surface.py",
]


def is_supported(python: "list[str]") -> bool:
    """Tell whether this command starts a CPython for which the libraries are built."""
    probe = (
        "import sys, sysconfig; print(sys.implementation.name, sys.version_info[1], "
        "bool(sysconfig.get_config_var('Py_GIL_DISABLED')))"
    )
    try:
        answer = subprocess.check_output([*python, "-c", probe], stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return False
    return answer.decode().strip() in [f"cpython {minor} False" for minor in MINOR_VERSIONS]


def candidates() -> "list[list[str]]":
    """List the commands that may start a supported Python: this one, and then the newest first."""
    found = [[sys.executable]]
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv", "versions")
    for minor in reversed(MINOR_VERSIONS):
        found.append(["py", f"-3.{minor}"] if os.name == "nt" else [f"python3.{minor}"])
        found += [[str(path)] for path in sorted(pyenv.glob(f"3.{minor}.*/bin/python"))]
    return found


def make_environment() -> None:
    """Keep the virtual environment if it is usable, or else make it with a supported Python."""
    if is_supported([str(PYTHON)]) and (
        list(PYTHON.parent.glob("pip*")) or not subprocess.call([str(PYTHON), "-m", "ensurepip"])
    ):
        return
    oldest, newest = MINOR_VERSIONS[0], MINOR_VERSIONS[-1]
    problem = (
        f"ippann needs Python 3.{oldest} to 3.{newest}. This is {platform.python_version()}, and "
        f"no other was found. Install Python 3.{newest} from https://www.python.org/downloads/ or "
        "with your package manager, and run this again."
    )
    # A Python inside the environment would be deleted with it.
    outside = [one for one in candidates() if ENVIRONMENT not in Path(one[0]).parents]
    for python in filter(is_supported, outside):
        print(f"Making {ENVIRONMENT} with {' '.join(python)}", flush=True)
        if not subprocess.call([*python, "-m", "venv", "--clear", str(ENVIRONMENT)]):
            return
        problem = "Python could not make a virtual environment, for the reason above."
    sys.exit(problem)


def install(name: str, source: str, *arguments: str) -> None:
    """Run pip unless `source` is unchanged, so that later starts are quick and need no network."""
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
    make_environment()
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
