"""Choosing the version against which a folder's file is merged.

That is normally the file as it was after the folder's last sync. But git may since have put an
older copy in its place, or brought in what another clone has synced. So another stored version is
taken if the file has every change that leads from the folder's base to that version. Going by
likeness alone would undo the edits that a similar version has and the file lacks.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from ippann.syncing.backend import Push
from ippann.syncing.contents import digest, encoding_for, entries_of
from parser_core import InputError
from parser_core.formats import Entry
from parser_core.review import descends

_TOKEN = re.compile(rb"[()]|[^\s()]+")
_MOST_TRIED = 4


class Base(NamedTuple):
    """A version's content, and whether it was stored before the folder's last sync ended."""

    content: bytes
    is_older: bool = False


def chosen_base(push: Push, stored: Iterable[Base]) -> Base | None:
    """Choose among the stored versions, given from old to new. None lets the update choose."""
    if push.revert:
        return Base(push.base) if push.base else None
    # A person may take back the folder's own edits, so those versions are not older copies.
    others = {one.content: one for one in stored if digest(one.content) not in push.own}
    others.pop(push.base or b"", None)
    if push.file in others or not push.base:
        return others.get(push.file)
    named = Base(push.base)
    lines = Counter(push.file.splitlines())
    limit = _distance(lines, named.content)
    ranked = sorted((_distance(lines, one), at) for at, one in enumerate(others))
    candidates = list(others.values())
    if not (nearer := [candidates[at] for distance, at in ranked if distance < limit]):
        return named

    def entries(content: bytes) -> list[Entry]:
        return entries_of("file", content, encoding_for(content, push.encoding))

    try:
        base, file = entries(named.content), entries(push.file)
        for one in nearer[:_MOST_TRIED]:
            if descends(file, entries(one.content), base, one.is_older):
                return one
    except InputError:  # the update refuses a broken file, under its proper name
        pass
    return named


def _distance(lines: Counter[bytes], content: bytes) -> int:
    """Count the pairs of neighbouring tokens by which two files differ, without parsing them."""
    difference = lines.copy()
    difference.subtract(Counter(content.splitlines()))
    pairs: Counter[tuple[bytes, bytes]] = Counter()
    for line, times in difference.items():
        for pair in pairwise([b"", *_TOKEN.findall(line)]) if times else ():
            pairs[pair] += times
    return sum(map(abs, pairs.values()))
