"""Compiling the kernels into the cache on disk, in two processes that then end.

The compiler is mostly Python and keeps some 170 MB. So inside a server it would slow every page
while it ran, and take that memory for good.
"""

from __future__ import annotations

import gc
import sqlite3
import subprocess
import sys
import threading
from contextlib import AbstractContextManager, closing, suppress
from pathlib import Path
from typing import Any, cast

from numba.core import event

from parser_core import Constituent, Model, Tree, load_model, train
from parser_core.model import with_reranker
from parser_core.training import Learner, TrainingExample

_TOKENS = "Time", "flies", "."
_TREE = Tree(("a",), (Constituent("NP", 0, 1), Constituent("N", 0, 1, True)), ("-SBJ", ""))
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
    analysis = english.analyse(_TOKENS)
    analysis.confidences((best := analysis.best()).constituents)
    analysis.k_best(2)
    with_reranker(english, None).analyse(_TOKENS).best()  # other models use the backtrace
    english.decorated(best)
    if learning:
        _learn(english)


def _learn(english: Model) -> None:
    Learner.of(english).learning({0: TrainingExample.of("", _TREE)})


def _use_the_best() -> None:
    """Run the kernels that find and decorate the best tree, and those of an online update."""
    english = load_model("english")
    english.decorated(english.analyse(_TOKENS).best())
    _learn(english)


def _use_sums() -> None:
    """Run the kernels that sum over trees, on a grammar so small that it needs no others."""
    analysis = train([Tree(_TREE.tokens, _TREE.constituents)], scorer="none").analyse(_TREE.tokens)
    analysis.confidences(_TREE.constituents)
    analysis.alternatives()
    analysis.best()  # for the backtrace, whose chart's kernels the other half has stored by now


_HALVES = {"sums": _use_sums, "best": _use_the_best}


def compile_kernels(folder: Path) -> None:
    """Compile the kernels in child processes, each of which takes half, and wait for them.

    Of the processes that share `folder`, one compiles each half and the rest wait. If that fails,
    each compiles what it needs itself.
    """
    command, quiet = [sys.executable, "-P", "-m", __name__, str(folder)], subprocess.DEVNULL
    children = [subprocess.Popen([*command, half], stdin=quiet, stdout=quiet) for half in _HALVES]
    for child in children:
        child.wait()


def _main(folder: str, half: str) -> None:
    # SQLite has a file lock on every system, which ends with its process.
    lock = Path(folder, f"compiling-{half}.lock")
    with closing(sqlite3.connect(lock, timeout=_LONGEST_WAIT)) as database:
        database.execute("BEGIN EXCLUSIVE")
        gc.disable()  # the compiler makes millions of objects, and the process soon ends
        _HALVES[half]()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        _main(*sys.argv[1:])
