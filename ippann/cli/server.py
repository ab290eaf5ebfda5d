"""The commands that keep running: the web server and the workers."""

from __future__ import annotations

import os
import socket
import sys
import webbrowser
from functools import partial
from pathlib import Path

from django.conf import settings

from ippann.cli import heap
from ippann.cli.installation import prepare
from ippann.cli.web_process import start_others, web_server
from ippann.jobs.kinds import LANES
from parser_core import InputError

MOST_PROCESSES = 32
_LOOPBACK = ("127.0.0.1", "localhost")


def serve(
    data: Path | None, host: str, port: int, browser: bool, workers: bool, processes: int = 1
) -> None:
    if processes > 1 and os.name != "posix":
        raise InputError("On Windows, processes cannot share a port. Leave out --processes.")
    if processes > MOST_PROCESSES:
        raise InputError(f"The limit for --processes is {MOST_PROCESSES}. One a core is enough.")
    heap.tune()
    # Claimed first, so that a port in use is reported before the slow steps.
    with _claim(host, port) as listener:
        print(f"Your data is in {prepare(data)}")
        if host not in _LOOPBACK and not settings.PUBLIC_URL:
            raise InputError("To serve other computers, set IPPANN_URL to the address they use.")

        from ippann.accounts.services import needs_administrator, setup_token
        from ippann.parsers.warming import warm_up_behind

        _open_queues(alone=workers and not os.environ.get("IPPANN_DATABASE_URL"))
        server = web_server(listener)
        warm_up_behind(then=partial(_settle_down, workers, listener, processes - 1))
        address = f"http://{host}:{listener.getsockname()[1]}/"
        print(f"ippann is running at {address} (Ctrl+C stops it)", flush=True)
        address = f"{settings.PUBLIC_URL}/" if settings.PUBLIC_URL else address
        if needs_administrator():
            address += f"setup/{setup_token()}/"
            print(f"Create the administrator with this one-time link:\n  {address}", flush=True)
        if browser and sys.stdout.isatty() and _has_screen():
            webbrowser.open(address)
        server.run()


def worker(data: Path | None, lane: str | None) -> None:
    place = prepare(data)
    from ippann.cli.supervisor import start_workers
    from ippann.parsers.compiling import compile_kernels

    _open_queues(alone=False)
    print("Preparing the parser (the first time, this takes about half a minute)…", flush=True)
    compile_kernels(settings.DATA_DIR)
    threads = start_workers([lane] if lane else LANES, on_demand=False)
    print(f"ippann is working on {place} (Ctrl+C stops it)", flush=True)
    for thread in threads:
        thread.join()


def _open_queues(alone: bool) -> None:
    from django.db.models import Q

    from ippann.jobs.broker import connect
    from ippann.jobs.running import recover

    connect()
    if alone:
        recover(Q(pk__gt=0))  # the workers ended with the last server


def _settle_down(workers: bool, listener: socket.socket, others: int) -> None:
    from ippann.cli.supervisor import start_workers

    start_others(listener, others)
    if workers:
        start_workers(LANES, on_demand=True)
    heap.keep_small()


def _claim(host: str, port: int) -> socket.socket:
    listener = socket.socket()
    if os.name == "posix":  # elsewhere this would let two servers share the port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        cure = "Choose another with --port." if host in _LOOPBACK else "Check --host and --port."
        raise InputError(f"Port {port} cannot be used: {error.strerror}. {cure}") from None
    return listener


def _has_screen() -> bool:
    """Tell whether there is a screen. Without one, `webbrowser` would start a text browser."""
    return sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())
