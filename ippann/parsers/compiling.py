"""Compiling the kernels into the cache on disk, in a process that then ends.

The compiler is mostly Python and keeps some 170 MB. So inside a server it would slow every page
while it ran, and take that memory for good.
"""

from __future__ import annotations

import sqlite3
import subprocess
import sys
import threading
from contextlib import AbstractContextManager, closing, suppress
from pathlib import Path
from typing import Any, cast

from numba.core import event

from parser_core import Constituent, Model, Tree, load_model
from parser_core.model import with_reranker
from parser_core.training import Learner, TrainingExample

_NP = (Constituent("NP", 0, 1), Constituent("N", 0, 1, True))
_LONGEST_WAIT = 900


class NotCompiledError(Exception):
    """A kernel could be kept on disk, and is not there yet."""


class _Refusal(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def on_start(self, compilation: Any) -> None:
        can_be_kept = compilation.data["dispatcher"].stats.cache_path is not None
        if can_be_kept and threading.get_ident() == self._thread:
            raise NotCompiledError

    def on_end(self, compilation: Any) -> None:
        pass


def only_from_disk() -> AbstractContextManager[object]:
    """Make kernels raise `NotCompiledError` in this thread, where they would be compiled."""
    listening = event.install_listener("numba:compile", _Refusal())
    return cast("AbstractContextManager[object]", listening)


def use_kernels(english: Model, learning: bool) -> None:
    """Run each kernel that annotating needs, and with `learning` those of an online update."""
    analysis = english.analyse(["Time", "flies", "."])
    analysis.confidences(analysis.best().constituents)
    analysis.k_best(2)
    with_reranker(english, None).analyse(["Time"]).best()  # other models use the backtrace
    english.decorated(analysis.best())
    if learning:
        Learner.of(english).learning({0: TrainingExample.of("", Tree(("a",), _NP, ("-SBJ", "")))})


def compile_kernels(folder: Path) -> None:
    """Compile the kernels in a child process, and wait for it.

    Of the processes that share `folder`, one compiles and the rest wait. If that fails, each
    compiles what it needs itself.
    """
    command = [sys.executable, "-P", "-m", __name__, str(folder / "compiling.lock")]
    subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=False)


def _main(lock: str) -> None:
    # SQLite has a file lock on every system, which ends with its process.
    with closing(sqlite3.connect(lock, timeout=_LONGEST_WAIT)) as database:
        database.execute("BEGIN EXCLUSIVE")
        use_kernels(load_model("english"), learning=True)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        _main(*sys.argv[1:])
