"""A real `ippann serve` in a child process, and a client for it."""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from uuid import uuid4

from django.contrib.auth import get_user_model

from ippann.cli.installation import prepare
from parser_core import InputError

IPPANN = [sys.executable, "-P", "-m", "ippann"]


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[str]
    port: int

    def wait_until_ready(self) -> None:
        wait_for(lambda: health(self.port) != 503, 900, 0.2)


def health(port: int) -> int:
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("GET", "/healthz")
        return connection.getresponse().status


def environment(database: str = "", broker: str = "", code: str = "") -> dict[str, str]:
    """Return an environment without the settings of any real installation, to keep that safe.

    `code` is a folder with another release of ippann, to run instead of this one.
    """
    own = {name: value for name, value in os.environ.items() if not name.startswith("IPPANN_")}
    own |= {"PYTHONPATH": code} if code else {}
    return own | {"IPPANN_DATABASE_URL": database, "IPPANN_BROKER_URL": broker}


@contextmanager
def serving(
    data: Path, port: int = 0, workers: bool = True, ready: bool = True, web: int = 1, **urls: str
) -> Iterator[Server]:
    """Run a server, and yield it once it can parse or, without `ready`, once it answers."""
    arguments = ["serve", "--port", str(port), *["--no-workers"] * (not workers)]
    arguments += ["--processes", str(web)] if web > 1 else []  # earlier releases lack the option
    with _running(arguments, data, r"running at http://127\.0\.0\.1:(\d+)/", urls) as started:
        server = Server(started[0], int(started[1][1]))
        if ready:
            server.wait_until_ready()
        yield server


@contextmanager
def working(data: Path, **urls: str) -> Iterator[subprocess.Popen[str]]:
    with _running(["worker"], data, "is working", urls) as (process, _):
        yield process


@contextmanager
def _running(
    arguments: list[str], data: Path, ready: str, urls: dict[str, str]
) -> Iterator[tuple[subprocess.Popen[str], re.Match[str]]]:
    command, variables = [*IPPANN, *arguments, "--data", str(data)], environment(**urls)
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, encoding="utf-8", env=variables
    ) as child:
        try:
            for line in child.stdout or ():
                if found := re.search(ready, line):
                    yield child, found
                    return
            raise RuntimeError("The server stopped before it was ready.")
        finally:
            child.kill()


def run(arguments: list[str], data: Path, **urls: str) -> subprocess.CompletedProcess[str]:
    command = [*IPPANN, *arguments, "--data", str(data)]
    return subprocess.run(
        command, input="", capture_output=True, encoding="utf-8", env=environment(**urls)
    )


def wait_for(condition: Callable[[], Any], seconds: float = 180, pause: float = 0.05) -> Any:
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting after {seconds:g} s.")
        time.sleep(pause)
    return outcome


def new_token(data: Path, name: str, **urls: str) -> str:
    done = run(["user", "add", name, "--token"], data, **urls)
    done.check_returncode()
    return done.stdout.split()[-1]


def use_database(data: Path, **urls: str) -> None:
    """Set Django up in this process too, refusing a database that already has users."""
    variables = environment(**urls)
    os.environ.clear()
    os.environ.update(variables)
    place = prepare(data)
    if get_user_model().objects.exists():
        raise InputError(f"{place} is in use. Give a new, empty database.")


@dataclass(frozen=True)
class Client:
    port: int
    token: str
    connection: HTTPConnection | None = None

    @contextmanager
    def kept_alive(self) -> Iterator[Client]:
        """Yield a client that keeps one connection open, as a browser does.

        Use it in one thread.
        """
        with closing(self._connect()) as connection:
            yield replace(self, connection=connection)

    def _connect(self) -> HTTPConnection:
        return HTTPConnection("127.0.0.1", self.port, timeout=1200)

    def call(self, route: str, body: object = None) -> Any:
        """Send a GET, or a POST if there is a body, and return the answer's JSON."""
        content = None if body is None else json.dumps(body).encode()
        return json.loads(self.send(route, content, "application/json"))

    def sentences(self, slug: str, most: int = 1000) -> list[int]:
        rows = self.call(f"projects/{slug}/sentences/?page_size={most}")["results"]
        return [row["id"] for row in rows]

    def is_busy(self, slug: str, kind: str = "") -> bool:
        jobs = self.call(f"projects/{slug}/jobs/")["results"]
        return any(j["state"] in ("queued", "running") and kind in ("", j["kind"]) for j in jobs)

    def upload(self, slug: str, kind: str, text: str) -> None:
        mark = uuid4().hex
        part = f"--{mark}\r\nContent-Disposition: form-data; name="
        body = f'{part}"kind"\r\n\r\n{kind}\r\n{part}"file"; filename="upload.txt"\r\n\r\n{text}'
        content = f"{body}\r\n--{mark}--\r\n".encode()
        self.send(f"projects/{slug}/documents/", content, f"multipart/form-data; boundary={mark}")

    def send(self, route: str, content: bytes | None = None, media_type: str = "") -> bytes:
        headers = {"Authorization": f"Token {self.token}", "Content-Type": media_type}
        connection, answer = self.connection or self._connect(), None
        try:
            connection.request("POST" if content else "GET", f"/api/v1/{route}", content, headers)
            response = connection.getresponse()
            answer = response.read()
        finally:
            if answer is None or not self.connection:  # the next request opens it again
                connection.close()
        if response.status >= 300:
            raise RuntimeError(f"{route} answered {response.status}: {answer[:300]!r}")
        return answer
