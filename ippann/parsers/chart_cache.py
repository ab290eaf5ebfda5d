"""Which sentences' charts stay in memory between requests."""

from __future__ import annotations

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable

from parser_core import Analysis

SPANS = 10_000
"""The two charts take up to 40 kB a span, so this is some hundreds of megabytes."""
SPANS_IN_USE = 50_000
"""Enough for a hundred people, who would otherwise drive out each other's sentences."""
IN_USE_SECONDS = 60
_LEAST_SPANS = 100
"""What a short sentence counts as, since an analysis holds more than its charts."""


class ChartCache:
    """The least recently used go first, but the latest two always stay."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock, self._spans = clock, threading.Lock(), 0
        self._kept: OrderedDict[Hashable, tuple[Analysis, float]] = OrderedDict()

    def get(self, key: Hashable, analyse: Callable[[], Analysis]) -> Analysis:
        kept = self._kept.get(key)
        analysis = kept[0] if kept else analyse()
        with self._lock:
            self._drop(key)
            self._kept[key] = analysis, self._clock()
            self._spans += _spans(analysis)
            while len(self._kept) > 2:
                oldest, (_, used) = next(iter(self._kept.items()))
                is_in_use = self._clock() - used < IN_USE_SECONDS
                if self._spans <= (SPANS_IN_USE if is_in_use else SPANS):
                    break
                self._drop(oldest)
        return analysis

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._drop(key)

    def _drop(self, key: Hashable) -> None:
        if kept := self._kept.pop(key, None):
            self._spans -= _spans(kept[0])


def _spans(analysis: Analysis) -> int:
    return max(len(analysis.tokens) ** 2 // 2, _LEAST_SPANS)
