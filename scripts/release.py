"""Running the code of an earlier commit, with this environment's libraries."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
RELEASED = ROOT / "fixtures" / "released"


class Release(NamedTuple):
    source: Path

    def start(self, *arguments: object, **options: Any) -> subprocess.Popen[str]:
        """Start Python on this release, away from any real installation."""
        own = {k: v for k, v in os.environ.items() if not k.startswith(("IPPANN_", "DJANGO_"))}
        return subprocess.Popen(
            [sys.executable, "-P", *map(str, arguments)],
            env=own | {"PYTHONPATH": str(self.source)},
            cwd=self.source,  # early releases' workers import from the current folder
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            **options,
        )

    def python(self, *arguments: object) -> str:
        child = self.start(*arguments)
        output = child.communicate()[0]
        if child.returncode:
            raise subprocess.CalledProcessError(child.returncode, child.args)
        return output

    def ippann(self, *arguments: object) -> str:
        return self.python("-m", "ippann", *arguments)


@contextmanager
def checked_out(commit: str) -> Iterator[Release]:
    packed = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(packed)) as tar:
        tar.extractall(folder, filter="data")
        yield Release(Path(folder))
