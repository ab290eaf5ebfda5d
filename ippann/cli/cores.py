"""Spreading sentences over every core, with the results in order and as soon as they are ready."""

from __future__ import annotations

import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.pool import ThreadPool
from typing import Any, TypeVar

from joblib import cpu_count

from ippann.cli import heap
from parser_core import Model
from parser_core.model import encoder_of

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_work: list[Callable[[Any], Any]] = []


def on_every_core(
    model: Model | None, work: Callable[[_Item], _Result], items: Iterable[_Item]
) -> Iterator[_Result]:
    """Yield the result of `work` for each item, in order, using every core.

    Forked workers share the loaded model. Where forking is unsafe, threads do nearly as well, since
    the kernels and NumPy release the interpreter's lock.
    """
    heap.tune()
    if model:
        model.analyse(["a"]).best()  # so that the kernels are loaded once, before any fork
    if cpu_count() == 1:
        yield from map(work, items)
        return
    _work[:] = [work]
    if sys.platform == "linux" and not (model and encoder_of(model)):
        ignore = (signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to handle
        pool = multiprocessing.get_context("fork").Pool(cpu_count(), signal.signal, ignore)
    else:
        pool = ThreadPool(cpu_count())
    with pool:
        yield from pool.imap(_do, items, 4 if isinstance(items, list) else 1)


def _do(item: Any) -> Any:
    return _work[0](item)
