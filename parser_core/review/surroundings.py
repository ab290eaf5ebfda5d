"""Merging the text outside the trees: a file's header, its end, and the comments between trees.

A reader gives the header to the first entry and the end to the last. They belong to the file, so
they are merged apart from those entries, which either side may have deleted or displaced.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from parser_core.formats import Entry
from parser_core.review.sequences import LINE, merged_text

Edge = Literal["before", "after"]
Ways = tuple[str, str]
"""A merged text, with its clashes settled our way and their way."""
Positions = Sequence[Sequence[int]]
"""Where a unit's sentences are in the base, in ours and in theirs."""


class Surroundings:
    """The text at one edge of the entries of three versions: the base, ours and theirs."""

    def __init__(self, versions: Sequence[Sequence[Entry]], edge: Edge) -> None:
        self.versions, self.edge = versions, edge
        self._end = 0 if edge == "before" else -1
        texts = [[getattr(entry, edge) for entry in version] for version in versions]
        self._texts: list[list[str | None]] = [list(own) for own in texts]
        for own in filter(None, self._texts):
            own[self._end] = None
        blanks = Counter(text for own in self._texts for text in own if _is_blank(text))
        self._usual = max(blanks, key=blanks.__getitem__, default=None)
        self._outermost = _merged([own[self._end] if own else None for own in texts]) or ("", "")

    def of(self, positions: Positions) -> Ways | None:
        """Return the merged text at this edge of a unit, or None if it was always the outermost."""
        return _merged(self._at(positions))

    def usual(self, entry: Entry) -> Ways:
        """Return the white space that parts an entry from its neighbour."""
        own: str = getattr(entry, self.edge)
        start, end = own[: len(own) - len(own.lstrip())], own[len(own.rstrip()) :]
        text = (start if self.edge == "after" else end) if self._usual is None else self._usual
        return text, text

    def outermost_with(self, positions: Positions) -> Ways:
        """Return the header or the end, with the comments of the unit that now stands next to it.

        Where a side has that unit outermost, its old comments are in that side's header already.
        """
        texts, own = self._at(positions), self.of(positions)
        was_outermost = any(at and text is None for at, text in zip(positions, texts, strict=True))
        is_new = any(self.has_gained(positions, version) for version in (1, 2))
        if not own or _is_blank("".join(own)) or (was_outermost and not is_new):
            return self._outermost
        first, second = (self._outermost, own) if self.edge == "before" else (own, self._outermost)
        return first[0] + second[0], first[1] + second[1]

    def has_gained(self, positions: Positions, version: int) -> bool:
        """Say whether a side has written something new at this edge of a unit."""
        texts = self._at(positions)
        old, new = texts[0], texts[version]
        return old is not None and new is not None and not {*new.split()} <= {*old.split()}

    def put(self, entries: tuple[Entry, ...], text: str) -> tuple[Entry, ...]:
        """Return the entries with this text at their edge."""
        if not entries or getattr(entry := entries[self._end], self.edge) == text:
            return entries
        if self.edge == "before":
            return replace(entry, before=text), *entries[1:]
        return *entries[:-1], replace(entry, after=text)

    def _at(self, positions: Positions) -> list[str | None]:
        pairs = zip(self._texts, positions, strict=True)
        return [texts[own[self._end]] if own else None for texts, own in pairs]


def _is_blank(text: str | None) -> bool:
    return text is not None and not text.strip()


def _merged(texts: Sequence[str | None]) -> Ways | None:
    """Merge three texts. None stands for a version that has no say."""
    base, ours, theirs = texts
    if ours is None or theirs is None:
        text = next((one for one in (ours, theirs, base) if one is not None), None)
        return None if text is None else (text, text)
    return merged_text(base or "", ours, theirs, LINE)
