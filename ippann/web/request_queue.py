"""Only two of the editor's requests run at a time in a process.

They are short and nearly all Python. A second one uses the time that the first spends on the disk
or in a kernel. More would only fight over the interpreter's lock, which makes every one late.
"""

from __future__ import annotations

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, Event

from django.http import HttpRequest, HttpResponseBase

from ippann.web.middleware import Handler

AT_ONCE = 2
LONGEST_TURN = 0.15
"""In seconds. After this the next one starts too, so that a long sentence holds nobody up."""
_EDITING = re.compile(r"/api/v1/(sentences/\d+/annotation|projects/[^/]+/next)/")


class Line:
    def __init__(self, longest_turn: float, at_once: int = 1) -> None:
        self._longest_turn, self._at_once, self._changed = longest_turn, at_once, Condition()
        self._last: Event | None = None
        self._deadlines: dict[Event, float] = {}

    @contextmanager
    def turn(self) -> Iterator[None]:
        started = Event()
        with self._changed:
            ahead, self._last = self._last, started
        try:
            if ahead:
                ahead.wait()
            with self._changed:
                while (wait := self._until_room()) > 0:
                    self._changed.wait(wait)
                self._deadlines[started] = time.monotonic() + self._longest_turn
            started.set()
            yield
        finally:
            started.set()
            with self._changed:
                self._deadlines.pop(started, None)
                self._changed.notify()

    def _until_room(self) -> float:
        """In seconds, if no turn ends early."""
        latest = sorted(self._deadlines.values())[-self._at_once :]
        return latest[0] - time.monotonic() if len(latest) == self._at_once else 0


def queue_editing(get_response: Handler) -> Handler:
    line = Line(LONGEST_TURN, AT_ONCE)

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if not _EDITING.match(request.path):
            return get_response(request)
        with line.turn():
            return get_response(request)

    return middleware
