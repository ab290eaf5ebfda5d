"""The web server's memory: used again while people work, and given back when they have gone."""

from __future__ import annotations

import ctypes
import gc
import platform
import time

_LOOK_SECONDS = 20
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def tune() -> None:
    """Before any thread starts. Left alone, glibc keeps a heap for each thread, and gets the pages
    of every chart afresh from the system."""
    gc.set_threshold(20_000, 20, 50)
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)
        _GLIBC.mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        _GLIBC.mallopt(_M_TRIM_THRESHOLD, 128 * 2**20)


def keep_small() -> None:
    """Runs for ever, from when the bundled model is loaded."""
    from ippann.parsers.model_cache import release_if_idle  # it needs Django set up

    _give_back()
    gc.freeze()  # or each full collection would walk the whole model
    while True:
        time.sleep(_LOOK_SECONDS)
        if release_if_idle():
            _give_back()
        else:
            gc.collect()  # a grammar refers to itself, so an old version would long stay


def _give_back() -> None:
    gc.collect()
    if _GLIBC:
        _GLIBC.malloc_trim(0)
