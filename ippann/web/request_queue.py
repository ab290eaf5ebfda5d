"""The editor's requests take turns within a process.

They are short and nearly all Python. Interleaving them only makes every one late, with its database
locks held for longer: under load, it more than doubles the time to answer.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Lock

from django.http import HttpRequest, HttpResponseBase

from ippann.web.middleware import Handler

LONGEST_TURN = 0.15
"""In seconds. After this the next one starts too, so that a long sentence holds nobody up."""
_EDITING = re.compile(r"/api/v1/(sentences/\d+/annotation|projects/[^/]+/next)/")


class Line:
    def __init__(self, longest_turn: float) -> None:
        self._longest_turn, self._lock = longest_turn, Lock()
        self._last: tuple[Event, Event] | None = None

    @contextmanager
    def turn(self) -> Iterator[None]:
        started, ended = own = Event(), Event()
        with self._lock:
            ahead, self._last = self._last, own
        try:
            if ahead:
                ahead[0].wait()
                ahead[1].wait(self._longest_turn)
            started.set()
            yield
        finally:
            started.set()
            ended.set()


def queue_editing(get_response: Handler) -> Handler:
    line = Line(LONGEST_TURN)

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if not _EDITING.match(request.path):
            return get_response(request)
        with line.turn():
            return get_response(request)

    return middleware
