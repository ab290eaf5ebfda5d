"""A project behind the REST API."""

from __future__ import annotations

import json
import re
import urllib.request
from collections.abc import Mapping
from dataclasses import asdict, fields
from email.message import Message
from http.client import HTTPException
from typing import Any, TypeVar
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from uuid import uuid4

from ippann.syncing.backend import (
    Added,
    Fetched,
    Listed,
    Listing,
    Push,
    Pushed,
    UnreachableError,
)
from parser_core import InputError

TOKEN = "IPPANN_TOKEN"
_TIMEOUT = 900
_Answer = TypeVar("_Answer", Added, Listed, Pushed)


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would take the token to an address that the user did not give."""

    def redirect_request(self, *arguments: Any, **named: Any) -> None:
        return None


class HttpBackend:
    def __init__(self, url: str, slug: str, token: str) -> None:
        try:
            parts = urlsplit(url)
            is_address = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_address = False
        if not is_address or re.search(r"[^!-~]|[@?#]", url):
            raise UnreachableError("Give the server's address, such as https://trees.example.org.")
        if not re.fullmatch(r"[!-~]+", token):
            raise UnreachableError(f"Put your API token in {TOKEN}. Your account page gives one.")
        self._server = re.sub(r"/(api/v1|projects/[^/]+)$", "", url.rstrip("/"))
        self._slug, self._token = slug, token

    def listing(self) -> Listing:
        try:
            answer = self._json("GET", "")
            return Listing(answer["identity"], [_read(Listed, one) for one in answer["documents"]])
        except (KeyError, TypeError):
            raise self._stranger() from None
        except InputError as error:
            cure = "Check the address and the project's slug, and that you are a member."
            raise UnreachableError(f"{self._server} gave no such project: {error} {cure}") from None

    def fetch(self, document: int, preview: bool) -> Fetched:
        content, headers = self._send("GET", f"{document}/?preview={preview}")
        if "Sync-Stamp" not in headers:
            raise self._stranger()
        latest, conflicts = float(headers["Sync-Latest"]), int(headers["Sync-Conflicts"])
        return Fetched(content, headers["Sync-Stamp"], latest, conflicts)

    def push(self, document: int, push: Push) -> Pushed:
        return _read(Pushed, self._json("POST", f"{document}/", asdict(push)))

    def add(self, name: str, file: bytes, kind: str, encoding: str | None) -> Added:
        body = {"name": name, "file": file, "kind": kind, "encoding": encoding}
        return _read(Added, self._json("POST", "", body))

    def rename(self, document: int, name: str) -> None:
        self._send("PATCH", f"{document}/", {"name": name})

    def trash(self, document: int, stamp: str) -> None:
        self._send("DELETE", f"{document}/?stamp={quote(stamp)}")

    def address(self, page: str) -> str:
        return self._server + page

    def _json(self, method: str, route: str, body: Mapping[str, Any] | None = None) -> Any:
        try:
            return json.loads(self._send(method, route, body)[0])
        except json.JSONDecodeError:
            raise self._stranger() from None

    def _send(
        self, method: str, route: str, body: Mapping[str, Any] | None = None
    ) -> tuple[bytes, Message]:
        address = f"{self._server}/api/v1/projects/{quote(self._slug, safe='')}/sync/{route}"
        request = urllib.request.Request(address, method=method)
        request.add_unredirected_header("Authorization", f"Token {self._token}")
        if body:
            request.data = _multipart(body, boundary := uuid4().hex)
            request.add_header("Content-Type", f"multipart/form-data; boundary={boundary}")
        try:
            with urllib.request.build_opener(_NoRedirects).open(request, timeout=_TIMEOUT) as sent:
                return sent.read(), sent.headers
        except HTTPError as error:
            with error:
                raise self._refusal(error) from None
        except (OSError, HTTPException) as error:
            reason = getattr(error, "reason", error)
            raise UnreachableError(f"{self._server} did not answer: {reason}.") from None

    def _refusal(self, error: HTTPError) -> Exception:
        if 300 <= error.code < 400:
            place = error.headers.get("Location", "another address")
            cure = "If that is your server, give its address with --url."
            return UnreachableError(f"{self._server} redirects to {place}, not followed. {cure}")
        if error.code == 401:
            return UnreachableError(f"{self._server} does not accept the token in {TOKEN}.")
        try:
            answer = json.loads(error.read())
            return InputError(str(answer.get("detail", answer)))
        except (ValueError, AttributeError, OSError, HTTPException):
            return InputError(f"The server answered {error.code} {error.reason}.")

    def _stranger(self) -> UnreachableError:
        return UnreachableError(f"{self._server} did not answer as ippann does. Check the address.")


def _read(kind: type[_Answer], answer: Mapping[str, Any]) -> _Answer:
    """Take the fields that this release knows, since the server may be a later one."""
    return kind(**{one.name: answer[one.name] for one in fields(kind)})


def _multipart(body: Mapping[str, Any], boundary: str) -> bytes:
    parts = []
    for name, given in body.items():
        for value in given if isinstance(given, list) else [] if given is None else [given]:
            is_file = isinstance(value, bytes)
            head = f'--{boundary}\r\nContent-Disposition: form-data; name="{name}"'
            head += f'; filename="{name}"' if is_file else ""
            parts += [
                f"{head}\r\n\r\n".encode(),
                value if is_file else str(value).encode(),
                b"\r\n",
            ]
    return b"".join([*parts, f"--{boundary}--\r\n".encode()])
