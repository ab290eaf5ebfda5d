"""Opening an installation's database, and the commands that work on it alone."""

from __future__ import annotations

import getpass
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import django
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DatabaseError, connection

from ippann.cli.progress import progress, say
from ippann.configuration.data_folder import VARIABLE
from parser_core import InputError

_MIGRATING = 1_997_766
"""The number of a PostgreSQL lock, by which processes that start together migrate in turn."""


def prepare(data: Path | None) -> str:
    """Bring the database up to date, and say where it is."""
    with _opened(data) as place:
        is_shared = connection.vendor == "postgresql"
        if is_shared:
            connection.cursor().execute("SELECT pg_advisory_lock(%s)", [_MIGRATING])
        call_command("migrate", verbosity=0)
        connection.close()  # which gives the lock up
    return place


def add_user(name: str, admin: bool, token: bool, data: Path | None) -> None:
    prepare(data)
    from ippann.accounts import services, tokens

    password = _ask_password() if sys.stdin and sys.stdin.isatty() else None
    user = services.add_user(name, password, admin)
    remark = "" if password else " With no terminal to ask at, no password was set."
    print(f"Added {'the administrator' if admin else 'the user'} {name}.{remark}", file=sys.stderr)
    if token:
        print(tokens.api_token(user))


def reset_password(name: str, data: Path | None) -> None:
    prepare(data)
    from ippann.accounts.services import reset_path, user_named

    link = (settings.PUBLIC_URL or "http://127.0.0.1:8000") + reset_path(user_named(name))
    print(f"This link lets {name} choose a password, once, within three days:", file=sys.stderr)
    print(link)


def backup(file: Path, data: Path | None) -> None:
    with _opened(data) as place:
        from ippann.transfer.backups import back_up

        if not connection.introspection.table_names():
            raise InputError(f"There is nothing to back up in {place}. Is that the right place?")
        say(f"Backed up to {file}: {_summary(back_up(file, _track))}")


def restore(file: Path, data: Path | None) -> None:
    with _opened(data) as place:
        from ippann.transfer import backups

        counts = backups.restore(file, _track)
        say(f"Restored to {place}: {_summary(counts)}")


@contextmanager
def _opened(data: Path | None) -> Iterator[str]:
    if data:
        os.environ[VARIABLE] = str(data)
    os.environ["DJANGO_SETTINGS_MODULE"] = "ippann.settings"
    django.setup()
    place = str(settings.DATA_DIR)
    if connection.vendor != "sqlite":
        place = f"PostgreSQL ({connection.settings_dict['NAME']})"
    try:
        yield place
    except DatabaseError as error:
        reason = " ".join(str(error).split())
        raise InputError(f"The database in {place} cannot be opened: {reason}") from None


def _track(rows: Iterable[Any], table: str, count: int) -> Iterable[Any]:
    return progress(rows, table.partition(".")[2], count, "rows") if count > 5000 else rows


def _summary(counts: dict[str, int]) -> str:
    tables = {
        "users": "accounts.user",
        "projects": "projects.project",
        "sentences": "projects.sentence",
        "actions": "annotation.action",
        "models": "projects.parserfile",
    }
    return ", ".join(f"{title} {counts.get(table, 0):,}" for title, table in tables.items()) + "."


def _ask_password() -> str:
    from django.contrib.auth.password_validation import validate_password

    try:
        password = getpass.getpass("Password: ")
        validate_password(password)
        if getpass.getpass("Password again: ") != password:
            raise InputError("The two passwords differ. No user was added.")
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from None
    except EOFError:
        raise InputError("No password was given. No user was added.") from None
    return password
