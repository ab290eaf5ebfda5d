"""Build the wheel, and check that it serves the editor from outside the checkout."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("frontend", "ippann", "parser_core")
UNOPTIMISED = {"NUMBA_OPT": "0", "PYTHONWARNINGS": "ignore"}  # compiles sooner, but cannot cache


def check(folder: Path) -> None:
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--no-deps", "--target", str(folder), str(ROOT)], check=True)
    tracked = subprocess.check_output(["git", "ls-files", *PACKAGES], cwd=ROOT, text=True)
    if missing := [name for name in tracked.splitlines() if not (folder / name).exists()]:
        sys.exit(f"The wheel lacks {', '.join(missing)}")

    # PYTHONPATH comes first, so the installed copy hides the checkout.
    command = [sys.executable, "-m", "ippann", "serve", "--data", "data", "--port", "0"]
    command.append("--no-workers")
    environment = os.environ | {"PYTHONPATH": str(folder), **UNOPTIMISED}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as server:
        try:
            found = (re.search(rb"running at (\S+)", line) for line in server.stdout or ())
            address = next(filter(None, found))[1].decode()
            while _is_compiling(address):
                time.sleep(1)
            for path in ("healthz", "login/", "static/editor/main.js"):
                build_opener(ProxyHandler({})).open(address + path).close()
        finally:
            server.kill()
    print("The wheel serves the editor.")


def _is_compiling(address: str) -> bool:
    try:
        build_opener(ProxyHandler({})).open(f"{address}healthz").close()
    except HTTPError as error:
        return error.code == 503
    return False


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        check(Path(name))
