"""Stores a response so that only a repetition of its request can read it.

A response may hold an API token, an invitation's link or a login cookie. It is encrypted with a
secret that is derived from the request and never stored.
"""

from __future__ import annotations

import json
import secrets
import zlib
from hashlib import shake_256

from django.http import HttpResponse, HttpResponseBase

_NONCE_BYTES = 16


def seal(response: HttpResponseBase, body: bytes, secret: bytes) -> bytes:
    cookies = [(name, cookie.value, dict(cookie)) for name, cookie in response.cookies.items()]
    head = json.dumps([response.status_code, dict(response.items()), cookies]).encode()
    nonce = secrets.token_bytes(_NONCE_BYTES)
    return nonce + _crypt(zlib.compress(head + b"\n" + body), secret + nonce)


def unseal(sealed: bytes, secret: bytes) -> HttpResponse:
    nonce, encrypted = sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:]
    head, _, body = zlib.decompress(_crypt(encrypted, secret + nonce)).partition(b"\n")
    status, headers, cookies = json.loads(head)
    response = HttpResponse(body, status=status, headers=headers)
    for name, value, attributes in cookies:
        response.cookies[name] = value
        response.cookies[name].update(attributes)
    return response


def _crypt(data: bytes, key: bytes) -> bytes:
    """Encrypt or decrypt, with SHAKE-256 as a stream cipher. A key must be used only once."""
    stream = shake_256(key).digest(len(data))
    return (int.from_bytes(data) ^ int.from_bytes(stream)).to_bytes(len(data))
