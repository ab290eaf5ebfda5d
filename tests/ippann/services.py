"""Real PostgreSQL and Redis, for the tests of a shared installation."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
import pytest

from ippann.benchmark.local_server import wait_for

SERVER = os.environ.get("IPPANN_TEST_DATABASE_URL")


@contextmanager
def new_database():
    if not SERVER:
        pytest.skip("needs PostgreSQL: set IPPANN_TEST_DATABASE_URL")
    name, url = f"ippann_test_{uuid4().hex}", urlsplit(SERVER)
    with psycopg.connect(SERVER, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield f"{url.scheme}://{url.netloc}/{name}?{url.query}"
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def new_broker():
    """A Redis of its own, unless IPPANN_TEST_BROKER_URL names another broker."""
    if given := os.environ.get("IPPANN_TEST_BROKER_URL"):
        yield given
        return
    if not (shutil.which("redis-server") or os.environ.get("CI")):
        pytest.skip("needs redis-server")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def answers():
        with socket.socket() as probe:
            return not probe.connect_ex(("127.0.0.1", port))

    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as redis:
        try:
            wait_for(answers, 30)
            yield f"redis://127.0.0.1:{port}/0"
        finally:
            redis.kill()
