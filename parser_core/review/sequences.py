"""Aligning long sequences quickly, by the items that occur once in each (patience diff)."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Sequence
from difflib import SequenceMatcher
from itertools import pairwise

Pair = tuple[int, int]
LINE, WORD = re.compile(r".*\n|.+"), re.compile(r"\s+|\w+|.")
_SMALL = 40_000  # pairs of items that difflib compares in about a millisecond


def unique_pairs(
    old: Iterable[tuple[int, Hashable]], new: Iterable[tuple[int, Hashable]]
) -> list[Pair]:
    """Pair the positions whose key occurs once on each side. A key of None pairs nothing."""
    first, second = _only_places(old), _only_places(new)
    return [(at, second[key]) for key, at in first.items() if key in second]


def _only_places(keys: Iterable[tuple[int, Hashable]]) -> dict[Hashable, int]:
    places: dict[Hashable, int] = {}
    for at, key in keys:
        places[key] = -1 if key in places else at
    return {key: at for key, at in places.items() if at >= 0 and key is not None}


def in_order(pairs: Sequence[Pair]) -> list[Pair]:
    """Return the most pairs that rise on both sides, from pairs that rise on the first."""
    ends: list[int] = []
    last: list[int] = []
    previous: list[int] = []
    for at, (_, second) in enumerate(pairs):
        length = bisect_left(ends, second)
        previous.append(last[length - 1] if length else -1)
        ends[length : length + 1], last[length : length + 1] = [second], [at]
    found, at = [], last[-1] if last else -1
    while at >= 0:
        found.append(pairs[at])
        at = previous[at]
    return found[::-1]


def aligned(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[Pair]:
    """Return the positions of equal items, in order on both sides."""
    found: list[Pair] = []
    pending = [(0, len(old), 0, len(new))]
    while pending:
        a, a_end, b, b_end = pending.pop()
        if (a_end - a) * (b_end - b) <= _SMALL:
            blocks = SequenceMatcher(None, old[a:a_end], new[b:b_end], False).get_matching_blocks()
            found += [(a + i + k, b + j + k) for i, j, size in blocks for k in range(size)]
            continue
        whole = a_end - a
        while a < a_end and b < b_end and old[a] == new[b]:
            found.append((a, b))
            a, b = a + 1, b + 1
        while a < a_end and b < b_end and old[a_end - 1] == new[b_end - 1]:
            a_end, b_end = a_end - 1, b_end - 1
            found.append((a_end, b_end))
        anchors = in_order(unique_pairs(enumerate(old[a:a_end], a), enumerate(new[b:b_end], b)))
        if anchors or a_end - a < whole:
            found += anchors
            edges = pairwise([(a - 1, b - 1), *anchors, (a_end, b_end)])
            pending += [(i + 1, k, j + 1, m) for (i, j), (k, m) in edges if k > i + 1 and m > j + 1]
    return sorted(found)


def merged_text(base: str, ours: str, theirs: str, unit: re.Pattern[str]) -> tuple[str, str]:
    """Merge three texts by `LINE` or by `WORD`, and return them with clashes settled each way.

    A change of white space alone gives way to any other change.
    """
    if theirs in (base, ours):
        return ours, ours
    if ours == base:
        return theirs, theirs
    parts = [unit.findall(text) for text in (base, ours, theirs)]
    own, other = (dict(aligned(parts[0], side)) for side in parts[1:])
    kept = [(at, own[at], other[at]) for at in own if at in other]
    our_way = their_way = ""
    for starts, ends in pairwise([(-1, -1, -1), *kept, tuple(map(len, parts))]):
        old, a, b = ("".join(parts[side][starts[side] + 1 : ends[side]]) for side in range(3))
        if a == old or (a.split() == old.split() != b.split()):
            a = b
        elif b.split() in (old.split(), a.split()):
            b = a
        shared = "".join(parts[0][ends[0] : ends[0] + 1])
        our_way, their_way = our_way + a + shared, their_way + b + shared
    return our_way, their_way
