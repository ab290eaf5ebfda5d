"""How many connections the web server can hold. A browser keeps up to six open."""

from __future__ import annotations

import select
import sys
from contextlib import suppress

MOST = 2000
_MOST_WITH_SELECT = 500
"""Windows has no `poll`, and its `select` fails on more than 512 sockets."""
_DESCRIPTORS = 8192
"""macOS starts a process with 256 and grants up to 10,240. A long request or answer needs a
temporary file besides its socket."""
_SPARE_DESCRIPTORS = 128


def make_room_for_connections() -> int:
    """Raise this process's limit on open files, and return how many connections fit."""
    if sys.platform == "win32" or not hasattr(select, "poll"):
        return _MOST_WITH_SELECT
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return MOST
    wanted = _DESCRIPTORS if hard == resource.RLIM_INFINITY else min(_DESCRIPTORS, hard)
    if soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            soft = wanted
    return min(MOST, max(soft - _SPARE_DESCRIPTORS, soft // 2))
