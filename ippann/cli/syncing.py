"""`ippann sync`."""

from __future__ import annotations

import os
import re
import sys
from pathlib import Path
from typing import Any

from ippann.cli import heap
from ippann.cli.progress import say
from ippann.syncing import running
from ippann.syncing.backend import Backend, UnreachableError
from ippann.syncing.over_http import TOKEN, HttpBackend
from ippann.syncing.planning import Choices
from parser_core import InputError

SOME_LEFT, FAILED = 1, 2

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def sync(
    folder: Path, project: str, data: Path | None, url: str | None, user: str | None, **chosen: Any
) -> None:
    heap.tune()
    choices = Choices(**chosen)
    try:
        backend = _remote(url, project, user) if url else _local(data, project, user)
        summary = running.sync(folder, backend, choices, _tell, _warn)
    except (UnreachableError, InputError, OSError) as error:
        _warn(f"ippann: {error}")
        sys.exit(FAILED)
    counts = {
        "to change" if choices.dry_run else "synced": summary.changed,
        "already in step": summary.in_step,
        "left alone for the reasons above": summary.left,
    }
    said = ", ".join(f"{len(paths):,} {how}" for how, paths in counts.items() if paths)
    ending = " This was a dry run, so nothing has changed." if choices.dry_run else ""
    _tell((f"Files: {said}." if said else "There is nothing to sync.") + ending)
    if summary.left:
        sys.exit(SOME_LEFT)


def _remote(url: str, project: str, user: str | None) -> Backend:
    if user:
        raise InputError(f"With --url, the token in {TOKEN} says who you are. Leave out --user.")
    return HttpBackend(url, project, os.environ.get(TOKEN, "").strip())


def _local(data: Path | None, project: str, user: str | None) -> Backend:
    from ippann.cli.installation import prepare

    if data and not data.expanduser().is_dir():
        raise InputError(f"{data}: there is no such data folder.")
    place = prepare(data)
    from ippann.syncing.on_this_machine import LocalBackend

    return LocalBackend(project, user, place)


def _tell(line: str) -> None:
    print(_UNPRINTABLE.sub("?", line), flush=True)


def _warn(line: str) -> None:
    say(_UNPRINTABLE.sub("?", line))
