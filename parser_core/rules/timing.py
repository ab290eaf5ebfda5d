"""Giving a pattern a share of processor time, which a busy machine does not use up."""

from __future__ import annotations

import time

from parser_core.search import Deadline, Labels, Layout, Pattern, TooSlowError

SECONDS = 0.02
"""The processor time that one pattern may take on a tree of ordinary size."""
_ORDINARY = 200
"""Past this many nodes and words, a tree gets more time, by the square of its size."""
_MOST_GROWTH = 25
_TRIES = 2


class _ProcessorDeadline(Deadline):
    """A limit on this thread's processor time. That is slower to read than the clock and never
    runs ahead of it, so it is read only when the clock has run out."""

    def __init__(self, seconds: float) -> None:
        self._by_clock = time.monotonic() + seconds
        self._by_processor = time.thread_time() + seconds

    @property
    def left(self) -> float:
        return self._by_processor - time.thread_time()

    def check(self) -> float:
        now = time.monotonic()
        if now >= self._by_clock:
            if (left := self.left) <= 0:
                raise TooSlowError
            self._by_clock = now + left
        return self._by_clock - now


def allowance(tree: Layout, seconds: float = SECONDS) -> float:
    """Return the time for this tree, given that for one of ordinary size."""
    return seconds * min(max(len(tree.nodes) / _ORDINARY, 1) ** 2, _MOST_GROWTH)


def hits_in_time(labels: Labels, pattern: Pattern, seconds: float) -> list[int] | None:
    """Return a pattern's hits, or None if it takes more than so many seconds of processor time.

    It has a second try, since the first may have paid for a collection of garbage, or for
    compiling its expressions.
    """
    for _ in range(_TRIES):
        deadline = _ProcessorDeadline(seconds)
        while True:
            try:
                return list(labels.hits(pattern, deadline))
            except TooSlowError:
                # A regular expression's own timer also counts the time of other threads.
                if deadline.left <= 0:
                    break
    return None
