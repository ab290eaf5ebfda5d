"""Peak memory, where the system tells it."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from pathlib import Path


def peak_megabytes(key: str, children: Iterable[int] = ()) -> dict[str, float]:
    """Of this process and those children together, as a figure; or none, if it is not known."""
    processes = [os.getpid(), *children]
    if sys.platform == "linux":  # where `getrusage` would include the parent's peak
        statuses = (Path(f"/proc/{process}/status").read_text() for process in processes)
        return {key: sum(int(text.split("VmHWM:")[1].split()[0]) for text in statuses) / 2**10}
    if sys.platform == "darwin" and len(processes) == 1:
        import resource

        return {key: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20}
    return {}
