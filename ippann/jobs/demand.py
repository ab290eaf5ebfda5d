"""Whether a lane needs its worker. `ippann serve` runs one only while it does."""

from __future__ import annotations

import math
import time
from collections import defaultdict

from ippann.jobs.kinds import KINDS
from ippann.jobs.models import UNFINISHED, Job

LINGER = 120
"""Seconds for which a lane counts as needed after the last sign of work."""
START_UP = 5
"""About how many seconds a worker takes to start."""

_first: dict[str, float] = defaultdict(lambda: -math.inf)
_last: dict[str, float] = defaultdict(lambda: -math.inf)


def expect_work(lane: str) -> None:
    """Have the lane's worker started now, so that it is ready by the time that there is a job."""
    now = time.monotonic()
    if now - _last[lane] > LINGER:
        _first[lane] = now
    _last[lane] = now


def is_needed(lane: str) -> bool:
    kinds = [name for name, kind in KINDS.items() if kind.lane == lane]
    if Job.objects.filter(state__in=UNFINISHED, kind__in=kinds).exists():
        expect_work(lane)
    return time.monotonic() - _last[lane] <= LINGER


def seconds_until_started(lane: str) -> float:
    return max(_first[lane] + START_UP - time.monotonic(), 0)
