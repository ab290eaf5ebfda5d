"""Telling workers apart."""

from __future__ import annotations

import socket

HOST = socket.gethostname()
"""The host's name is read once, because a laptop's changes with its network."""


def name_of(pid: int, host: str = HOST) -> str:
    return f"{host}:{pid}"
