"""The hash functions that turn features into places in a table of weights.

Model files store weights by these hashes, so neither a function here nor the constants that a
caller passes to it may ever change.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any
from zlib import crc32

import numpy as np

from parser_core.chart.semirings import inlined

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
SECOND_MULTIPLIER = np.uint64(0xD6E8FEB86659FD93)
"""A caller that mixes a key twice uses this multiplier the second time."""


@inlined
def mix(key: Any, number: Any, shift: int, multiplier: np.uint64 = _GOLDEN_RATIO) -> Any:
    """Mix `number` into a 64-bit key, or into an array of keys, by one multiply and one xorshift.

    With a `shift` of 0 there is no xorshift, for a caller that keeps only the high bits.
    """
    product = (np.uint64(key) ^ np.uint64(number)) * multiplier
    return product ^ (product >> np.uint64(shift)) if shift else product


@lru_cache(maxsize=100_000)
def text_hash(text: str) -> int:
    """Hash a text to 32 bits, alike in every process."""
    return crc32(text.encode("utf-8", "replace"))
