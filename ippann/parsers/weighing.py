"""Measures the memory that a model or a chart holds on to."""

from __future__ import annotations

import gc
import sys
from collections.abc import Container, Iterator
from types import BuiltinFunctionType, FunctionType, ModuleType

import numpy as np

Sizes = dict[int, int]
"""The bytes of each object, by its `id`. Merging two of these counts a shared object once."""

_SAMPLE, _INNER_SAMPLE = 48, 8
_CODE = (type, ModuleType, FunctionType, BuiltinFunctionType)
_FLAT = {str, bytes, int, float, bool, type(None)}
_OUR_REFERENCES = next(map(sys.getrefcount, [object()])) + 1


def sizes_of(value: object, counted: Container[int] = ()) -> Sizes:
    """Return the bytes of all that `value` refers to, stopping at objects already `counted`.

    Arrays are counted exactly, apart from those that map a file. A model has too many small objects
    to visit, so a large container is judged by a sample of its items.
    """
    parts: Sizes = {}
    pending = [(value, 1.0)]
    while pending:
        part, stands_for = pending.pop()
        if id(part) in parts or id(part) in counted or isinstance(part, _CODE):
            continue
        parts[id(part)] = round(sys.getsizeof(part) * stands_for)
        for items in () if type(part) in _FLAT else _contents(part):
            pending += _sampled(items, stands_for)
    return parts


def _contents(part: object) -> list[list[object]]:
    """List what an object refers to. Each list is copied in one step, as threads may change it."""
    if isinstance(part, np.ndarray):
        return [[part.base]]  # `getsizeof` counts the numbers only in the array that owns them
    if isinstance(part, dict):
        return [list(part), list(part.values())]
    return [gc.get_referents(part)]


def _sampled(items: list[object], stands_for: float) -> Iterator[tuple[object, float]]:
    """Yield evenly spaced items, each with the number of objects that it stands for.

    An item that many others refer to, such as a label, stands for that many times fewer.
    """
    sample = items[:: 1 + len(items) // (_SAMPLE if stands_for == 1 else _INNER_SAMPLE)]
    references = list(map(sys.getrefcount, sample))
    for item, count in zip(sample, references, strict=True):
        share = stands_for * len(items) / len(sample)
        yield item, max(share / max(count - _OUR_REFERENCES, 1), 1.0)
