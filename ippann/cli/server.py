"""The commands that work on a data folder."""

from __future__ import annotations

import gc
import getpass
import os
import socket
import sys
import webbrowser
from pathlib import Path

import django
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DatabaseError

from ippann.data_folder import VARIABLE, data_folder
from parser_core import InputError

HOST = "127.0.0.1"


def serve(data: Path | None, port: int, browser: bool) -> None:
    # Claimed first, so that a port in use is reported before the slow steps.
    with _claim(port) as listener:
        folder = _prepare(data)

        from django.conf import settings
        from django.core.wsgi import get_wsgi_application
        from django.db.models import Q
        from waitress.server import create_server

        from ippann.accounts.services import needs_administrator, setup_token
        from ippann.jobs.broker import connect
        from ippann.jobs.kinds import LANES
        from ippann.jobs.running import recover
        from ippann.jobs.supervisor import start_workers
        from ippann.projects.parsers import warm_up

        print(f"Your data is in {folder}")
        print("Warming up the parser (the first time, this takes about a minute)…", flush=True)
        warm_up(learning=True)  # compiled once here, and not by each worker too
        connect()
        recover(Q(pk__gt=0))  # this machine's workers ended with the last server
        start_workers(LANES)
        gc.freeze()  # or each full collection would walk the whole model
        server = create_server(
            get_wsgi_application(),
            sockets=[listener],
            threads=8,
            max_request_body_size=2 * settings.MAX_UPLOAD_BYTES,
        )
        address = f"http://{HOST}:{listener.getsockname()[1]}/"
        print(f"ippann is running at {address} (Ctrl+C stops it)", flush=True)
        if needs_administrator():
            address += f"setup/{setup_token()}/"
            print(f"Create the administrator with this one-time link:\n  {address}", flush=True)
        if browser and sys.stdout.isatty() and _has_screen():
            webbrowser.open(address)
        server.run()


def add_user(name: str, admin: bool, token: bool, data: Path | None) -> None:
    _prepare(data)
    from ippann.accounts import services

    password = _ask_password() if sys.stdin and sys.stdin.isatty() else None
    user = services.add_user(name, password, admin)
    remark = "" if password else " With no terminal to ask at, no password was set."
    print(f"Added {'the administrator' if admin else 'the user'} {name}.{remark}", file=sys.stderr)
    if token:
        print(services.api_token(user))


def _prepare(data: Path | None) -> Path:
    """Point Django at the data folder, and bring its database up to date."""
    if data:
        os.environ[VARIABLE] = str(data)
    os.environ["DJANGO_SETTINGS_MODULE"] = "ippann.settings"
    folder = data_folder()
    django.setup()
    try:
        call_command("migrate", verbosity=0)
    except DatabaseError as error:
        raise InputError(f"The database in {folder} cannot be opened: {error}.") from None
    return folder


def _claim(port: int) -> socket.socket:
    listener = socket.socket()
    if os.name == "posix":  # elsewhere this would let two servers share the port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((HOST, port))
    except OSError as error:
        listener.close()
        cure = "Choose another with --port."
        raise InputError(f"Port {port} cannot be used: {error.strerror}. {cure}") from None
    return listener


def _has_screen() -> bool:
    """Without one, `webbrowser` would start a text browser over the server's own output."""
    return sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())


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
