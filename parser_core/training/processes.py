"""Starting the processes that train beside this one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager

_VARIABLE = "PYTHONSAFEPATH"


@contextmanager
def safe_path() -> Iterator[None]:
    """joblib runs `python -m`, so a `tokenize.py` in the current folder would hide Python's."""
    if os.environ.get(_VARIABLE):
        yield
        return
    os.environ[_VARIABLE] = "1"
    try:
        yield
    finally:
        os.environ.pop(_VARIABLE, None)
