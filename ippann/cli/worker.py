"""One lane's Celery worker. It lives as long as the process that started it holds its input."""

from __future__ import annotations

import gc
import logging
import os
import sys
import threading
import time
from itertools import count

import django

from ippann.jobs.kinds import SLOW
from ippann.jobs.workers import name_of

_BEAT_SECONDS, _BEATS_AN_HOUR = 5, 720


def main(lane: str) -> None:
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    if hasattr(os, "nice"):  # annotators come first
        os.nice(19 if lane == SLOW else 10)
    django.setup()
    from django.db import close_old_connections

    from ippann.jobs.broker import TASK, app
    from ippann.jobs.running import run_job
    from ippann.parsers.model_cache import warm_up

    def task(pk: int) -> None:
        close_old_connections()
        run_job(pk, name_of(os.getpid()))

    app.task(name=TASK)(task)
    if lane != SLOW:
        warm_up(learning=True)
        gc.freeze()  # or each full collection would walk the whole model
    threading.Thread(target=_beat, daemon=True).start()
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=ERROR"]
    app.start(["--quiet", "worker", "--pool=solo", f"--queues={app.conf.lanes[lane]}", *quiet])


def _beat() -> None:
    from django.db import close_old_connections

    from ippann.jobs.running import heartbeat, recover
    from ippann.trash.services import sweep

    for beat in count():
        try:
            close_old_connections()
            heartbeat(name_of(os.getpid()))
            recover()
            if not beat % _BEATS_AN_HOUR:
                sweep()
        except Exception:
            logging.getLogger(__name__).exception("The worker cannot reach the database")
        time.sleep(_BEAT_SECONDS)


def _leave_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    if hasattr(os, "killpg"):  # with whatever it started
        os.killpg(os.getpid(), 9)
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1])
