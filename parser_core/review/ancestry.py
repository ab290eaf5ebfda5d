"""Telling which of two versions of a document a file began from."""

from __future__ import annotations

from collections.abc import Sequence

from parser_core.formats import Entry
from parser_core.review.documents import merge_documents
from parser_core.review.sameness import same_content


def descends(
    file: Sequence[Entry], version: Sequence[Entry], base: Sequence[Entry], is_older: bool = False
) -> bool:
    """Say whether the file has all the changes from the base to this version.

    Where the two have changed one thing differently, the earlier of base and version is the safe
    choice, since it turns that into a conflict for a person.
    """
    is_shown = False
    for item in merge_documents(base, file, version).items:
        if item.conflict and not is_older:
            return False
        if not _same(item.our_way, [file[at] for at in item.ours]):
            return False
        old, new = [base[at] for at in item.base], [version[at] for at in item.theirs]
        is_shown = is_shown or not (item.conflict or _same(old, new))
    return is_shown


def _same(first: Sequence[Entry], second: Sequence[Entry]) -> bool:
    return len(first) == len(second) and all(map(same_content, first, second))
