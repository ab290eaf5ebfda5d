"""Making sure that what was written survives a power cut."""

from __future__ import annotations

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO, Any


def flush_to_disk(stream: IO[Any]) -> None:
    stream.flush()
    os.fsync(stream.fileno())
    if sys.platform == "darwin":  # where `fsync` stops at the drive's own cache
        import fcntl

        with suppress(OSError):  # not every file system can do more
            fcntl.fcntl(stream.fileno(), fcntl.F_FULLFSYNC)


def write_atomically(path: Path, content: bytes) -> None:
    """Write a file so that a failure leaves what was at `path` untouched.

    An existing file keeps its permissions, and a symbolic link goes on pointing at it.
    """
    if path.exists() and not path.is_file():  # such as a pipe, which cannot be replaced
        path.write_bytes(content)
        return
    target = path.resolve()
    partial = target.with_name(f".{target.name[:100]}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as stream:
            stream.write(content)
            flush_to_disk(stream)
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            partial.unlink()
