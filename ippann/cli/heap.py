"""Keeps memory for reuse while there is work, and gives the server's back when people stop."""

from __future__ import annotations

import ctypes
import gc
import platform

_LOOK_SECONDS = 20
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def tune() -> None:
    """Set up the garbage collector and the allocator. Call this before any thread starts.

    Left alone, glibc keeps a heap for each thread, and asks the system afresh for every chart.
    """
    gc.set_threshold(20_000, 20, 50)
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)
        _GLIBC.mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        _GLIBC.mallopt(_M_TRIM_THRESHOLD, 128 * 2**20)


def keep_small() -> None:
    """Free unused memory from time to time, for ever.

    Call this once the bundled model is loaded.
    """
    from ippann.parsers.model_cache import has_dropped, release_if_idle  # it needs Django set up

    _give_back()
    gc.freeze()  # or each full collection would walk the whole model
    while True:
        has_dropped.wait(_LOOK_SECONDS)
        has_dropped.clear()
        if release_if_idle():
            _give_back()
        else:
            gc.collect()  # a grammar refers to itself, so only this frees an old version


def _give_back() -> None:
    gc.collect()
    if _GLIBC:
        _GLIBC.malloc_trim(0)
