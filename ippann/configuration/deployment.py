"""The environment variables of a shared installation, checked before anything uses them."""

from __future__ import annotations

import os
from importlib.util import find_spec
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

import dj_database_url

from parser_core.trees import InputError

_SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}


def public_url() -> str:
    if not (url := _url("IPPANN_URL", "https://trees.example.org", "https", "http")):
        return ""
    if url.path.strip("/") or not url.hostname:
        raise InputError("IPPANN_URL needs a host name of its own, with no path after it.")
    return f"{url.scheme}://{url.netloc.lower()}"


def host_of(url: str) -> str:
    host = urlsplit(url).hostname or ""
    return f"[{host}]" if ":" in host else host


def encoders() -> list[str] | None:
    """Return the encoders that users may name, or None for any, as on a person's own computer."""
    offered = "FacebookAI/roberta-base, FacebookAI/xlm-roberta-base"
    listed = os.environ.get("IPPANN_ENCODERS", offered if public_url() else None)
    return None if listed is None else [name.strip() for name in listed.split(",") if name.strip()]


def database() -> dict[str, Any]:
    name = "IPPANN_DATABASE_URL"
    if not _url(name, "postgresql://user:password@host/ippann", "postgresql", "postgres"):
        return {}
    _need("psycopg", "PostgreSQL")
    found = dj_database_url.parse(os.environ[name], conn_max_age=600, conn_health_checks=True)
    if not found.get("NAME"):
        raise InputError(f"{name} should end with the database's name, as in …/ippann.")
    return dict(found) | {"DISABLE_SERVER_SIDE_CURSORS": True}


def broker_url() -> str:
    name = "IPPANN_BROKER_URL"
    if not (url := _url(name, "redis://host/0", "redis", "rediss", "amqp", "amqps")):
        return ""
    if url.scheme.startswith("redis"):
        _need("redis", "Redis")
    return os.environ[name]


def mail() -> dict[str, Any]:
    """Return Django's settings for sending mail, which are empty if no mail server is set."""
    if not (url := _url("IPPANN_SMTP_URL", "smtps://user:password@host", *_SMTP_PORTS)):
        return {}
    return {
        "EMAIL_HOST": url.hostname,
        "EMAIL_PORT": url.port or _SMTP_PORTS[url.scheme],
        "EMAIL_HOST_USER": unquote(url.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(url.password or ""),
        "EMAIL_USE_TLS": url.scheme == "smtp+tls",
        "EMAIL_USE_SSL": url.scheme == "smtps",
        "EMAIL_TIMEOUT": 10,
        "DEFAULT_FROM_EMAIL": os.environ.get("IPPANN_MAIL_FROM")
        or f"ippann@{host_of(public_url()) or 'localhost'}",
    }


def _url(name: str, example: str, *schemes: str) -> SplitResult | None:
    if not (text := os.environ.get(name)):
        return None
    try:
        url = urlsplit(text)
        if url.scheme in schemes and url.port != 0:
            return url
    except ValueError:
        pass
    raise InputError(f"{name} should look like {example}")  # its own value may hold a password


def _need(module: str, server: str) -> None:
    if not find_spec(module):
        raise InputError(f"{server} needs the server extra: pip install '.[server]'")
