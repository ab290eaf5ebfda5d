"""Makes the threads of one process queue on a lock for their transactions.

SQLite has one writer at a time, and the others sleep for up to 100 ms before they look again. A
thread that waits on a lock instead starts as soon as the transaction before it has ended.
"""

from __future__ import annotations

import threading
from typing import Any

from django.db.backends.sqlite3 import base

_LONGEST_WAIT = 5
"""The seconds to wait for the lock. After that, SQLite's own locking keeps the writers apart."""
_writing = threading.Lock()
_Django: Any = base.DatabaseWrapper  # its stubs lack the methods that are meant for backends


class DatabaseWrapper(_Django):  # type: ignore[misc]
    _has_lock = False

    def _start_transaction_under_autocommit(self) -> None:
        self._has_lock = _writing.acquire(timeout=_LONGEST_WAIT)
        try:
            super()._start_transaction_under_autocommit()
        except BaseException:
            self._release()
            raise

    def _commit(self) -> None:
        super()._commit()  # if it fails, a rollback follows
        self._release()

    def _rollback(self) -> None:
        try:
            super()._rollback()
        finally:
            self._release()

    def _close(self) -> None:
        try:
            super()._close()
        finally:
            self._release()

    def _release(self) -> None:
        if self._has_lock:
            self._has_lock = False
            _writing.release()
