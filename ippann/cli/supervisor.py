"""Keeping a worker process alive for each lane."""

from __future__ import annotations

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress

from ippann.jobs.workers import HOST, name_of


def start_workers(lanes: Iterable[str]) -> list[threading.Thread]:
    threads = [threading.Thread(target=_keep_alive, args=[lane], daemon=True) for lane in lanes]
    for thread in threads:
        thread.start()
    return threads


def _keep_alive(lane: str) -> None:
    from django.db import DatabaseError, connection
    from django.db.models import Q

    from ippann.jobs.running import recover

    command = [sys.executable, "-P", "-m", "ippann.cli.worker", lane, HOST]
    # Celery warns root of pickled messages, which it is not set to accept.
    environment = os.environ | {"C_FORCE_ROOT": "1", "PYTHONWARNINGS": "ignore"}
    group = 0 if os.name == "posix" else None
    while True:
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=sys.stderr, env=environment, process_group=group
        ) as process:
            process.wait()
        if hasattr(os, "killpg"):
            with suppress(OSError):
                os.killpg(process.pid, 9)  # a network that it was training
        logging.getLogger(__name__).error("The %s worker stopped, and is started again.", lane)
        with suppress(DatabaseError):  # then its silence will tell
            recover(Q(worker=name_of(process.pid)))
        connection.close()
        time.sleep(1)
