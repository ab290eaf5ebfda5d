"""Keeping a worker process alive for each lane, always or only while there is work for it."""

from __future__ import annotations

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from django.db import Error, close_old_connections, connection
from django.db.models import Q

from ippann.jobs import demand
from ippann.jobs.running import recover
from ippann.jobs.workers import HOST, name_of
from ippann.trash.services import sweep

_LOOK_SECONDS, _SWEEP_SECONDS = 0.5, 3600


def start_workers(lanes: Sequence[str], on_demand: bool) -> list[threading.Thread]:
    tasks: list[Callable[[], None]] = [partial(_supervise, lane, on_demand) for lane in lanes]
    threads = [threading.Thread(target=task, daemon=True) for task in [*tasks, _keep_sweeping]]
    for thread in threads:
        thread.start()
    return threads


def _supervise(lane: str, on_demand: bool) -> None:
    def is_needed(otherwise: bool) -> bool:
        try:
            return not on_demand or demand.is_needed(lane)
        except Error:
            close_old_connections()
            return otherwise

    while True:
        if is_needed(otherwise=False):
            _run_worker(lane, partial(is_needed, otherwise=True))
        time.sleep(_LOOK_SECONDS)


def _run_worker(lane: str, is_needed: Callable[[], bool]) -> None:
    command = [sys.executable, "-P", "-m", "ippann.cli.worker", lane, HOST]
    # Celery warns root of pickled messages, which it is not set to accept.
    environment = os.environ | {"C_FORCE_ROOT": "1", "PYTHONWARNINGS": "ignore"}
    group = 0 if os.name == "posix" else None
    with subprocess.Popen(  # leaving this block closes its input, which ends it
        command, stdin=subprocess.PIPE, stdout=sys.stderr, env=environment, process_group=group
    ) as process:
        while not (has_died := process.poll() is not None) and is_needed():
            time.sleep(_LOOK_SECONDS)
    if has_died:
        if hasattr(os, "killpg"):
            with suppress(OSError):
                os.killpg(process.pid, 9)  # ends any child that was training a network
        logging.getLogger(__name__).error("The %s worker stopped, and is started again.", lane)
    # One that was dismissed may have taken a job at the last moment.
    with suppress(Error):  # the job is then recovered when its heartbeat is missed
        recover(Q(worker=name_of(process.pid)))
    connection.close()


def _keep_sweeping() -> None:
    while True:
        with suppress(Error):
            sweep()
        connection.close()
        time.sleep(_SWEEP_SECONDS)
