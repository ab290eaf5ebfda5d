"""Model files store weights by these hashes, so they are held to exact integer arithmetic."""

import numba
import numpy as np
import pytest

from parser_core.chart import SECOND_MULTIPLIER, mix
from parser_core.scorers.forest.hashing import mixed

FIRST, SECOND, ALL = 0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93, 2**64 - 1
KEYS = [0, 1, 2**62, ALL]
in_a_kernel = numba.njit(lambda key, number: mixed(key, number))


def one_round(key, multiplier, shift):
    product = key * multiplier & ALL
    return product ^ product >> shift


@pytest.mark.parametrize("shift", [29, 31, 32])
def test_an_array_of_keys_is_mixed_as_the_releases_did(shift):
    keys = np.array(KEYS, np.uint64)
    assert mix(keys, 7, shift).tolist() == [one_round(key ^ 7, FIRST, shift) for key in KEYS]
    assert mix(keys, 0, 0, SECOND_MULTIPLIER).tolist() == [key * SECOND & ALL for key in KEYS]


@pytest.mark.parametrize("number", [0, 12345, -3])
def test_a_kernel_mixes_keys_as_the_releases_did(number):
    for key in KEYS:
        expected = one_round(one_round(key ^ number & ALL, FIRST, 32), SECOND, 29) | 2**63
        assert in_a_kernel(np.uint64(key), number) == expected
