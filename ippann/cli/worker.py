"""One lane's Celery worker. It lives as long as the process that started it holds its input."""

from __future__ import annotations

import gc
import logging
import os
import sys
import threading
import time

import django

from ippann.jobs.kinds import SLOW
from ippann.jobs.workers import name_of

_BEAT_SECONDS = 5


def main(lane: str, host: str) -> None:
    name = name_of(os.getpid(), host)
    watch_parent()
    if hasattr(os, "nice"):  # annotators come first
        os.nice(19 if lane == SLOW else 10)
    django.setup()
    from django.db import close_old_connections

    from ippann.jobs.broker import TASK, app
    from ippann.jobs.running import run_job
    from ippann.parsers.model_cache import has_dropped
    from ippann.parsers.warming import warm_up_behind

    def task(pk: int) -> None:
        close_old_connections()
        run_job(pk, name)
        if has_dropped.is_set():
            has_dropped.clear()
            gc.collect()

    app.task(name=TASK)(task)
    if lane != SLOW:
        # Frozen, or each full collection would walk the whole model.
        warm_up_behind(then=gc.freeze, learning=True)
    threading.Thread(target=_beat, args=[name], daemon=True).start()
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=ERROR"]
    app.start(["--quiet", "worker", "--pool=solo", f"--queues={app.conf.lanes[lane]}", *quiet])


def _beat(name: str) -> None:
    from django.db import close_old_connections

    from ippann.jobs.running import heartbeat, recover

    while True:
        try:
            close_old_connections()
            heartbeat(name)
            recover()
        except Exception as error:
            logging.getLogger(__name__).error("The worker cannot use the database: %s", error)
        time.sleep(_BEAT_SECONDS)


def watch_parent() -> None:
    """End this process when its parent closes the pipe that is its standard input.

    The pipe is first moved off standard input. On Windows, a library that looks at standard input
    as it loads, as NumPy does, would wait for ever behind the thread that is reading it.
    """
    pipe = os.dup(0)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    threading.Thread(target=_leave_with_parent, args=[pipe], daemon=True).start()


def _leave_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    if hasattr(os, "killpg"):  # this ends the worker's own children too
        os.killpg(os.getpid(), 9)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
