"""Starting the processes that train beside this one."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TypeVar

import joblib

from parser_core.training.networks import Tell, say_nothing

_VARIABLE = "PYTHONSAFEPATH"
_Result = TypeVar("_Result")


def side_by_side(tasks: Sequence[Callable[[Tell], _Result]], tell: Tell) -> list[_Result]:
    """Run the tasks in parallel. The first runs in this process, so that it can tell progress."""
    threads = max(joblib.cpu_count() // len(tasks), 1)
    with joblib.parallel_config("loky", inner_max_num_threads=threads):
        jobs = (joblib.delayed(task)(say_nothing) for task in tasks[1:])
        with safe_path():
            pending = joblib.Parallel(len(tasks), return_as="generator", max_nbytes=None)(jobs)
        with closing(pending):
            return [tasks[0](tell), *pending]


@contextmanager
def safe_path() -> Iterator[None]:
    """Keep the current folder off the path of child processes.

    joblib runs `python -m`, so a user's `tokenize.py` there would hide Python's own.
    """
    if os.environ.get(_VARIABLE):
        yield
        return
    os.environ[_VARIABLE] = "1"
    try:
        yield
    finally:
        os.environ.pop(_VARIABLE, None)
