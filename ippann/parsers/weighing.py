"""Measures the memory that a model or a chart holds on to."""

from __future__ import annotations

import gc
import sys
from collections.abc import Container, Iterator
from contextlib import suppress
from itertools import islice, repeat
from operator import contains
from types import BuiltinFunctionType, FunctionType, ModuleType

import numpy as np

Sizes = dict[int, int]
"""The bytes of each object, by its `id`. Merging two of these counts a shared object once."""

_SMALL, _SAMPLE, _INNER_SAMPLE = 48, 12, 3
"""A small container is read whole, and a larger one by a sample. Inside a sample, less is read."""
_LARGE = 1000
"""A dictionary with more items than this would take too long to copy."""
_CODE = (type, ModuleType, FunctionType, BuiltinFunctionType)
_FLAT = {str, bytes, int, float, bool, type(None)}
_OUR_REFERENCES = next(map(sys.getrefcount, [object()])) + 1


def sizes_of(value: object, *counted: Container[int]) -> Sizes:
    """Return the bytes of all that `value` refers to, stopping at objects already `counted`.

    Arrays are counted exactly, apart from those that map a file. A model has too many small objects
    to visit, so a large container is judged by a sample of its items.
    """
    parts: Sizes = {}
    pending, seen = [(value, 1.0)], (parts, *counted)
    while pending:
        part, stands_for = pending.pop()
        if isinstance(part, _CODE) or any(map(contains, seen, repeat(id(part)))):
            continue
        size = sys.getsizeof(part) * stands_for
        for items, count in _contents(part):
            for item, share in _sampled(items, count, stands_for):
                if type(item) in _FLAT:
                    size += sys.getsizeof(item) * share
                else:
                    pending.append((item, max(share, 1.0)))
        parts[id(part)] = round(size)
    return parts


def _contents(part: object) -> list[tuple[list[object], int]]:
    """List what an object refers to, with the count. Of a large dictionary, only the ends are read.

    Each list is copied in one step, as threads may change it.
    """
    if isinstance(part, np.ndarray):
        return [([part.base], 1)]  # `getsizeof` counts the numbers only in the array that owns them
    if not isinstance(part, dict):
        return [(items := gc.get_referents(part), len(items))]
    views = part.keys(), part.values()
    if (count := len(part)) <= _LARGE:
        return [(list(view), count) for view in views]
    with suppress(RuntimeError):  # another thread has just added to it
        return [([*islice(one, _SMALL), *islice(reversed(one), _SMALL)], count) for one in views]
    return _contents(dict(part))


def _sampled(items: list[object], count: int, stands_for: float) -> Iterator[tuple[object, float]]:
    """Yield evenly spaced items, each with the number of objects that it stands for.

    An item that many others refer to, such as a label, stands for that many times fewer.
    """
    most = _INNER_SAMPLE if stands_for > 1 else _SAMPLE if len(items) > _SMALL else _SMALL
    sample = items[:: 1 + len(items) // (most + 1)]
    references = list(map(sys.getrefcount, sample))
    for item, holders in zip(sample, references, strict=True):
        yield item, stands_for * count / len(sample) / max(holders - _OUR_REFERENCES, 1)
