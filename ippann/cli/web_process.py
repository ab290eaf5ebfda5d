"""A web process. `serve` is the first, and can start others that answer on the same port."""

from __future__ import annotations

import logging
import socket
import subprocess
import sys
import threading
import time
from importlib import import_module
from typing import Any

import django
from django.conf import settings

from ippann.cli import heap
from ippann.cli.connections import make_room_for_connections
from ippann.cli.queueing import Waiting

# The proxy's word is taken for who is asking, so nothing else may be able to reach the port.
_BEHIND_A_PROXY: dict[str, Any] = {
    "trusted_proxy": "*",
    "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
}
_PAUSE_SECONDS = 2


def web_server(listener: socket.socket) -> Any:
    """Return a waitress server for the application, which answers once it is `run`."""
    from django.core.wsgi import get_wsgi_application
    from waitress.server import create_server

    import_module(settings.ROOT_URLCONF)  # before the parser's loading competes for the core
    server: Any = create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=8,
        connection_limit=make_room_for_connections(),
        asyncore_use_poll=True,  # `select` fails on descriptors over 1,023
        max_request_body_size=2 * settings.MAX_UPLOAD_BYTES,
        **(_BEHIND_A_PROXY if settings.PUBLIC_URL.startswith("https:") else {}),
    )
    with server.task_dispatcher.lock:
        server.task_dispatcher.queue = Waiting()
    return server


def start_others(listener: socket.socket, count: int) -> None:
    """Keep `count` more web processes running, for as long as this one lives."""
    for _ in range(count):
        threading.Thread(target=_keep_running, args=[listener.fileno()], daemon=True).start()


def _keep_running(listener: int) -> None:
    command = [sys.executable, "-P", "-m", __name__, str(listener)]
    while True:
        # The child ends when its input closes, which happens however this process ends.
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=sys.stderr, pass_fds=[listener], process_group=0
        ) as process:
            process.wait()
        logging.getLogger(__name__).error("A web process stopped, and is started again.")
        time.sleep(_PAUSE_SECONDS)


def _main(listener: str) -> None:
    from ippann.cli.worker import watch_parent

    heap.tune()
    watch_parent()
    django.setup()
    from ippann.parsers.warming import warm_up

    server = web_server(socket.socket(fileno=int(listener)))
    warm_up()  # the other processes take the connections meanwhile
    threading.Thread(target=heap.keep_small, daemon=True).start()
    server.run()


if __name__ == "__main__":
    _main(*sys.argv[1:])
