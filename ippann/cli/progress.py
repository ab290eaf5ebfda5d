from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Any, TypeVar

from tqdm import tqdm

from parser_core.formats import Report

_Item = TypeVar("_Item")


def progress(
    items: Iterable[_Item], doing: str, total: int | None = None, unit: str = "sentences"
) -> Iterable[_Item]:
    """Yield the items, showing a bar on standard error if it is a terminal and the work is long."""
    return tqdm(items, desc=doing, total=total, unit=f" {unit}", delay=1, leave=False, disable=None)


def counter(doing: str, total: int) -> tqdm[Any]:
    """Return a bar like that of `progress`, for work that counts its own sentences."""
    return tqdm(desc=doing, total=total, unit=" sentences", delay=1, leave=False, disable=None)


def tell(report: Report) -> None:
    for line in (*(f"Skipped: {tree}" for tree in report.skipped), *report.notes):
        say(line)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
