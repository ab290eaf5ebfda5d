from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")


def progress(items: Iterable[_Item], doing: str, unit: str = " sentences") -> Iterable[_Item]:
    """A bar on standard error, for work that lasts, when a person is watching."""
    return tqdm(items, desc=doing, unit=unit, delay=1, leave=False, disable=None)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
