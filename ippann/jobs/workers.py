"""Telling workers apart."""

from __future__ import annotations

import socket


def name_of(pid: int) -> str:
    return f"{socket.gethostname()}:{pid}"
