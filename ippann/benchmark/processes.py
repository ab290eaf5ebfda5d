"""What Linux tells of a running process."""

from __future__ import annotations

import re
import time
from contextlib import suppress
from pathlib import Path

_SCHEDULER_CLOCK = 2


def processor_seconds(pid: int) -> float:
    """Return a process's processor time, with that of threads that have ended.

    The clock is the one that `clock_getcpuclockid` would give, which Python does not offer.
    """
    return time.clock_gettime(~pid << 3 | _SCHEDULER_CLOCK)


def family(pid: int) -> list[int]:
    """Return the ids of the process and all its descendants."""
    parents = {}
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            parents[int(status.parent.name)] = _number("PPid", status.read_text())
    found = [pid]
    for member in found:
        found += [child for child, parent in parents.items() if parent == member]
    return found


def web_processes(pid: int) -> list[int]:
    """Return the id of a server, and those of the other web processes that it has started."""
    found = [pid]
    for member in family(pid)[1:]:
        with suppress(OSError):
            found += [member] * (b"web_process" in Path(f"/proc/{member}/cmdline").read_bytes())
    return found


def megabytes(pid: int) -> dict[str, float]:
    """Return the memory of a process and its descendants.

    RSS counts a shared page in each process, and PSS divides it among them.
    """
    summaries = [Path(f"/proc/{member}/smaps_rollup").read_text() for member in family(pid)]
    return {"processes": len(summaries)} | {
        f"{name.lower()}_mb": sum(_number(name, text) for text in summaries) // 2**10
        for name in ("Rss", "Pss")
    }


def rss_megabytes(pid: int) -> float:
    return _number("VmRSS", Path(f"/proc/{pid}/status").read_text()) / 2**10


def peak_rss_megabytes(pid: int) -> float:
    return _number("VmHWM", Path(f"/proc/{pid}/status").read_text()) / 2**10


def _number(name: str, text: str) -> int:
    return sum(map(int, re.findall(rf"^{name}:\s+(\d+)", text, re.MULTILINE)))
