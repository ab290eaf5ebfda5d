"""Giving a pattern a share of processor time, which a busy machine does not use up."""

from __future__ import annotations

import time
from typing import NamedTuple

from parser_core.rules.queries import FLAG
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


class Hit(NamedTuple):
    """A node at which a pattern matches, and the nodes that it flags there, or else itself."""

    at: int
    flagged: tuple[int, ...]


def hits_in_time(labels: Labels, pattern: Pattern, seconds: float) -> list[Hit] | None:
    """Return a pattern's hits, or None if it takes more than so many seconds of processor time.

    The first try goes by the clock, which is cheaper to read. Only a pattern that is late by that
    is timed by the processor, and twice, since one try may pay for a collection of garbage.
    """
    try:
        return _hits(labels, pattern, Deadline(seconds))
    except TooSlowError:
        pass
    for _ in range(_TRIES):
        deadline = _ProcessorDeadline(seconds)
        while True:
            try:
                return _hits(labels, pattern, deadline)
            except TooSlowError:
                # A regular expression's own timer also counts the time of other threads.
                if deadline.left <= 0:
                    break
    return None


def _hits(labels: Labels, pattern: Pattern, deadline: Deadline) -> list[Hit]:
    flagged = {at: set[int]() for at in labels.hits(pattern, deadline)}
    if flagged and FLAG in pattern.names:
        for at, bound in pattern.matches(labels.tree, deadline):
            if isinstance(node := bound.get(FLAG), int):
                flagged[at].add(node)
    return [Hit(at, tuple(sorted(nodes or [at]))) for at, nodes in flagged.items()]
