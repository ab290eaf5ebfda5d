"""A cache that is bounded by the bytes that its values really hold."""

from __future__ import annotations

import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ippann.parsers.weighing import Sizes, sizes_of

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


@dataclass
class _Entry(Generic[Value]):
    value: Value
    parts: Sizes = field(default_factory=dict)
    uses: int = 0
    next_weighing: int = 0


class RecentlyUsed(Generic[Key, Value]):
    """Drops the least recently used values once all of them hold over `limit()` bytes.

    The latest `fewest` stay, however large. An object that several values share counts once, and
    not at all if one of the caches `beside` this one holds it. Values fill themselves in as they
    are used, so each is weighed again after `grows_in` uses, and whenever those have doubled.
    """

    def __init__(
        self,
        limit: Callable[[], float],
        fewest: int = 2,
        beside: Sequence[RecentlyUsed[Any, Any]] = (),
        on_drop: Callable[[Key], object] = lambda key: None,
        grows_in: int = 1,
    ) -> None:
        self._limit, self._fewest, self._on_drop = limit, fewest, on_drop
        self._kept: OrderedDict[Key, _Entry[Value]] = OrderedDict()
        self._holders: Counter[int] = Counter()
        self._sizes: Sizes = {}
        self._beside, self._grows_in = beside, grows_in
        self._lock = threading.Lock()

    def __contains__(self, key: Key) -> bool:
        return key in self._kept

    @property
    def size(self) -> int:
        """The bytes that the values held when they were last weighed."""
        with self._lock:
            return sum(self._sizes.values())

    def get(self, key: Key, make: Callable[[], Value]) -> Value:
        with self._lock:
            if entry := self._kept.get(key):
                self._kept.move_to_end(key)
                entry.uses += 1
                return entry.value
        made = _Entry(make())
        with self._lock:
            entry = self._kept.setdefault(key, made)  # another thread may have been quicker
        self.shrink(self._limit())
        entry.uses += 1
        return entry.value

    def shrink(self, limit: float) -> None:
        self._weigh()
        while self.size > limit:
            with self._lock:
                oldest = list(self._kept)[: -self._fewest]
            if not oldest:
                return
            self.forget(oldest[0])

    def forget(self, key: Key) -> None:
        with self._lock:
            if not (entry := self._kept.pop(key, None)):
                return
            self._record(entry, {})
        self._on_drop(key)

    def clear(self, which: Callable[[Key], bool] = lambda key: True) -> None:
        for key in filter(which, list(self._kept)):
            self.forget(key)

    def _weigh(self) -> None:
        for other in self._beside:
            other._weigh()
        with self._lock:
            due = {key: one for key, one in self._kept.items() if one.uses >= one.next_weighing}
            for entry in due.values():
                entry.next_weighing = max(2 * entry.uses, self._grows_in)
        for key, entry in due.items():
            parts = sizes_of(entry.value, *(other._sizes for other in self._beside))
            with self._lock:
                if self._kept.get(key) is entry:
                    self._record(entry, parts)

    def _record(self, entry: _Entry[Value], parts: Sizes) -> None:
        self._sizes.update(parts)
        self._holders.update(parts.keys())
        for part in entry.parts:
            self._holders[part] -= 1
            if not self._holders[part]:
                del self._holders[part], self._sizes[part]
        entry.parts = parts
