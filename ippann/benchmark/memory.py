"""Peak memory, where the system tells it."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable

from ippann.benchmark.processes import peak_rss_megabytes


def peak_megabytes(key: str, children: Iterable[int] = ()) -> dict[str, float]:
    """Return the summed peaks of this process and its `children` under `key`, if they are known."""
    processes = [os.getpid(), *children]
    if sys.platform == "linux":  # where `getrusage` would include the parent's peak
        return {key: sum(map(peak_rss_megabytes, processes))}
    if sys.platform == "darwin" and len(processes) == 1:
        import resource

        return {key: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20}
    return {}
