"""The order in which a busy server takes up requests: an edit goes before mere advice."""

from __future__ import annotations

import heapq
import time
from itertools import count
from typing import Any

PATIENCE = {"/confidences/": 0.5, "/suggestions/": 0.5, "/alternatives/": 0.5, "/preview/": 2.0}
"""For how many seconds a request for such a route lets later ones pass it."""


class Waiting:
    """The connections that wait for a thread. It stands in for the deque of waitress's dispatcher.

    Each is taken in the order of its arrival plus its patience, so that none waits for ever.
    """

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Any]] = []
        self._tickets = count()

    def __len__(self) -> int:
        return len(self._heap)

    def append(self, channel: Any) -> None:
        # A request that could not be read has no path.
        path = next((getattr(request, "path", "") for request in channel.requests), "")
        patience = PATIENCE.get(path[path.rfind("/", 0, -1) :], 0) if "/annotation/" in path else 0
        heapq.heappush(self._heap, (time.monotonic() + patience, next(self._tickets), channel))

    def popleft(self) -> Any:
        return heapq.heappop(self._heap)[2]
