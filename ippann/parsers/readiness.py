"""Whether this process can parse yet. The server answers other requests before it can."""

from __future__ import annotations

import threading
from enum import Enum, auto


class Stage(Enum):
    NOT_PREPARING = auto()
    LOADING = auto()  # a second or two
    COMPILING = auto()  # about twenty seconds


_changed = threading.Condition()
_stage = Stage.NOT_PREPARING


def enter(stage: Stage) -> None:
    global _stage
    with _changed:
        _stage = stage
        _changed.notify_all()


def is_preparing() -> bool:
    return _stage is not Stage.NOT_PREPARING


def wait() -> None:
    """Wait until the parser is ready. Parsing sooner would compile the same kernels again."""
    with _changed:
        _changed.wait_for(lambda: not is_preparing())


def is_compiling() -> bool:
    """Tell whether the kernels are being compiled.

    That is known only after loading, so it waits.
    """
    with _changed:
        _changed.wait_for(lambda: _stage is not Stage.LOADING)
        return _stage is Stage.COMPILING


def context(request: object) -> dict[str, bool]:
    return {"parser_is_preparing": is_preparing()}
