"""A real `ippann serve` in a child process, and a client for it."""

from __future__ import annotations

import json
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from uuid import uuid4

_IPPANN = [sys.executable, "-m", "ippann"]


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[str]
    port: int


@contextmanager
def serving(data: Path, port: int = 0) -> Iterator[Server]:
    command = [*_IPPANN, "serve", "--data", str(data), "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            for line in process.stdout or ():
                if address := re.search(r"running at http://127\.0\.0\.1:(\d+)/", line):
                    yield Server(process, int(address[1]))
                    return
            raise RuntimeError("The server stopped before it was ready.")
        finally:
            process.kill()


def wait_for(condition: Callable[[], Any], seconds: float = 180, pause: float = 0.05) -> Any:
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting after {seconds:g} s.")
        time.sleep(pause)
    return outcome


def new_token(data: Path, name: str) -> str:
    command = [*_IPPANN, "user", "add", name, "--token", "--data", str(data)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True)
    return done.stdout.decode().split()[-1]


@dataclass(frozen=True)
class Client:
    port: int
    token: str

    def call(self, route: str, body: object = None) -> Any:
        """GET, or POST if there is a body."""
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
        connection = HTTPConnection("127.0.0.1", self.port, timeout=1200)
        try:
            connection.request("POST" if content else "GET", f"/api/v1/{route}", content, headers)
            response = connection.getresponse()
            answer = response.read()
        finally:
            connection.close()
        if response.status >= 300:
            raise RuntimeError(f"{route} answered {response.status}: {answer[:300]!r}")
        return answer
