"""Counts the people who are annotating through this process, so that the caches can fit them."""

from __future__ import annotations

import time

AT_WORK_SECONDS = 120

_seen_at: dict[int, float] = {}


def note_at_work(user: int) -> None:
    _seen_at[user] = time.monotonic()


def at_work() -> int:
    since = time.monotonic() - AT_WORK_SECONDS
    return sum(seen > since for seen in list(_seen_at.values()))
