"""Making sure that what was written survives a power cut."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import IO, Any


def flush_to_disk(stream: IO[Any]) -> None:
    stream.flush()
    os.fsync(stream.fileno())
    if sys.platform == "darwin":  # where `fsync` stops at the drive's own cache
        import fcntl

        with suppress(OSError):  # not every file system can do more
            fcntl.fcntl(stream.fileno(), fcntl.F_FULLFSYNC)
