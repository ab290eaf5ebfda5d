"""What the commands' arguments are built from."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_SCORERS = (
    "none, features (the default), a Hugging Face encoder's name or folder, latent, lexicalised, "
    "dop or head-driven; join the last four to any other with +"
)
_MODELS = "a model file, a written grammar, english, english-large or english-biomedical"

_Command = Callable[[str, str, str], argparse.ArgumentParser]
"""Adds a command, given its name, the `module:function` that runs it, and its summary."""


def _command(commands: Any, name: str, run: str, summary: str) -> argparse.ArgumentParser:
    sub: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=summary, allow_abbrev=False
    )
    sub.set_defaults(run=run)
    return sub


def _at_least(least: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if not text.isdecimal() or len(text) > 9 or int(text) < least:
            raise argparse.ArgumentTypeError(f"give a whole number from {least} to 999999999")
        return int(text)

    return number


def _probability(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < 1:
            return float(text)
    raise argparse.ArgumentTypeError("give a number between 0 and 1, such as 0.95")


def _encoding_option(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--encoding", metavar="NAME", help="of files that are not Unicode")


def _reading_options(sub: argparse.ArgumentParser) -> None:
    _encoding_option(sub)
    sub.add_argument("--continuous", action="store_true", help="make trees continuous")


def _json_option(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--json", dest="as_json", action="store_true", help="print JSON only")


def _numbers(sub: argparse.ArgumentParser, *rows: tuple[str, int, int, str]) -> None:
    for name, least, default, meaning in rows:
        text = f"{meaning}; default: {default}"
        sub.add_argument(
            f"--{name}", type=_at_least(least), default=default, metavar="N", help=text
        )
