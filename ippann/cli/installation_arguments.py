"""The arguments of the commands that run a server or work on its database."""

from __future__ import annotations

import argparse
from pathlib import Path

from ippann.cli.options import (
    _Command,
    _encoding_option,
    _numbers,
)


def add_installation(command: _Command) -> None:
    sub = command("serve", "cli.server:serve", "Run the app, with its workers.")
    _data_option(sub)
    sub.add_argument("--host", default="127.0.0.1", metavar="ADDRESS", help="default: 127.0.0.1")
    sub.add_argument("--port", type=_port, default=8000, metavar="N", help="default: 8000")
    sub.add_argument("--no-browser", dest="browser", action="store_false", help="open no browser")
    sub.add_argument("--no-workers", dest="workers", action="store_false", help="only serve pages")
    _numbers(sub, ("processes", 1, 1, "web processes, which share the port"))

    sub = command("worker", "cli.server:worker", "Run the workers alone.")
    sub.add_argument("--lane", choices=["quick", "slow"], help="default: one worker for each")
    _data_option(sub)

    for name, summary in (
        ("backup", "Write the whole database to a file, while the app runs."),
        ("restore", "Read a backup into an unused data folder or database."),
    ):
        sub = command(name, f"cli.installation:{name}", summary)
        sub.add_argument("file", type=Path, metavar="FILE")
        _data_option(sub)

    _sync(command("sync", "cli.syncing:sync", "Keep a folder of trees and a project in step."))

    users = command("user", "cli.installation:add_user", "Manage users.")
    actions = users.add_subparsers(required=True, metavar="ACTION")
    sub = actions.add_parser("reset", help="Print a link for choosing a new password.")
    sub.set_defaults(run="cli.installation:reset_password")
    sub.add_argument("name", metavar="NAME")
    _data_option(sub)
    sub = actions.add_parser("add", help="Add a user.")
    sub.add_argument("name", metavar="NAME")
    sub.add_argument("--admin", action="store_true", help="make an administrator")
    sub.add_argument("--token", action="store_true", help="print an API token last")
    _data_option(sub)


def _sync(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("folder", type=Path, metavar="DIR")
    sub.add_argument("--project", required=True, metavar="SLUG", help="as in the project's address")
    where = sub.add_mutually_exclusive_group()
    where.add_argument("--data", type=Path, metavar="DIR", help="the data folder")
    where.add_argument("--url", metavar="URL", help="of a server, with the token in IPPANN_TOKEN")
    sub.add_argument("--dry-run", action="store_true", help="say what would change, and stop")
    missing = sub.add_mutually_exclusive_group()
    missing.add_argument("--delete", action="store_true", help="delete what one side has deleted")
    missing.add_argument("--restore", action="store_true", help="put it back from the other side")
    about = "let an older copy of a file undo the project's later edits"
    sub.add_argument("--revert", action="store_true", help=about)
    about = "whether new files hold finished trees or trees to correct; default: gold"
    sub.add_argument("--kind", choices=["gold", "draft"], default="gold", help=about)
    about = "the manager who syncs, without --url; default: the project's creator"
    sub.add_argument("--user", metavar="NAME", help=about)
    _encoding_option(sub)


def _data_option(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--data", type=Path, metavar="DIR", help="the data folder")


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)
