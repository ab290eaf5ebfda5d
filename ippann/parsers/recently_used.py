"""A cache that grows while many people are at work, and shrinks when they have gone."""

from __future__ import annotations

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")

IN_USE_SECONDS = 60


class RecentlyUsed(Generic[Value]):
    """The least recently used go once the sizes add up to over `limit`, or to over `limit_in_use`
    if they were used in the last minute. The latest two always stay."""

    def __init__(
        self,
        limit: int,
        limit_in_use: int,
        size: Callable[[Value], int] = lambda _: 1,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._limit, self._limit_in_use, self._size, self._clock = limit, limit_in_use, size, clock
        self._kept: OrderedDict[Hashable, tuple[Value, float]] = OrderedDict()
        self._lock, self._total = threading.Lock(), 0

    def __contains__(self, key: Hashable) -> bool:
        return key in self._kept

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        with self._lock:
            if kept := self._kept.get(key):
                self._put(key, kept[0])
                return kept[0]
        value = make()
        with self._lock:
            self._put(key, value)
            self._evict(self._limit)
        return value

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._drop(key)

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()
            self._total = 0

    def forget_unused(self) -> None:
        with self._lock:
            self._evict(0)

    def _put(self, key: Hashable, value: Value) -> None:
        self._drop(key)
        self._kept[key] = value, self._clock()
        self._total += self._size(value)

    def _drop(self, key: Hashable) -> None:
        if kept := self._kept.pop(key, None):
            self._total -= self._size(kept[0])

    def _evict(self, limit: int) -> None:
        while len(self._kept) > 2:
            oldest, (_, used) = next(iter(self._kept.items()))
            is_in_use = self._clock() - used < IN_USE_SECONDS
            if self._total <= (self._limit_in_use if is_in_use else limit):
                return
            self._drop(oldest)
