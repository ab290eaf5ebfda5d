"""Recognises a full disk, so that pages, jobs and the health check can name it."""

from __future__ import annotations

import errno
import shutil
import sqlite3
import threading

from django.conf import settings
from django.db import connection

MESSAGE = (
    "The server's disk is full, so that was not saved. Ask whoever runs ippann to free some "
    "space, and then try again. Everything that was saved before is safe."
)
LEAST_FREE_BYTES = 2**20

was_met = threading.Event()
"""It is set when a request fails on a full disk. The health check clears it when there is room."""

_POSTGRESQL_DISK_FULL = "53100"
# SQLite reports an exhausted quota as a failed write, and not as a full disk.
_SQLITE_CODES = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE)


def is_full_disk(error: BaseException | None) -> bool:
    """Tell whether this error, or one that led to it, came of a file or database with no room."""
    while error:
        if (
            getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
            or getattr(error, "sqlite_errorcode", None) in _SQLITE_CODES
            or getattr(error, "sqlstate", None) == _POSTGRESQL_DISK_FULL
        ):
            return True
        error = error.__cause__ or error.__context__
    return False


def data_folder_is_full() -> bool:
    """Tell whether the data folder has no room, if it holds the database or the job queue."""
    is_used = connection.vendor == "sqlite" or not settings.BROKER_URL
    return is_used and shutil.disk_usage(settings.DATA_DIR).free < LEAST_FREE_BYTES


def context(request: object) -> dict[str, bool]:
    return {"disk_is_full": data_folder_is_full()}
