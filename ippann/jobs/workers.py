"""Telling workers apart."""

from __future__ import annotations

import socket

HOST = socket.gethostname()
"""Read once: a laptop's changes with its network, and a worker must answer to one name."""


def name_of(pid: int, host: str = HOST) -> str:
    return f"{host}:{pid}"
