"""What a reader or a writer has to tell the person who asked for the work."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from parser_core.trees import FormatError

_MOST_PLACES = 8


class _Place(NamedTuple):
    name: str
    first: int
    last: int


@dataclass
class Report:
    """The counts and the skipped trees of one reading or writing.

    With `skip_bad`, a broken tree is listed in `skipped`; otherwise it stops the reading.
    """

    skip_bad: bool = False
    skipped: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    characters: int = 0  # read so far, to show progress by
    places: dict[str, list[_Place]] = field(default_factory=dict)  # of the things counted

    def refuse(self, error: FormatError) -> None:
        if not self.skip_bad:
            raise error
        self.skipped.append(str(error))

    def skip(self, error: FormatError, first: int, last: int) -> None:
        """Refuse a broken tree, and say which lines are lost with it."""
        self.refuse(error)
        lines = f"Line {first} was" if first >= last else f"Lines {first} to {last} were"
        self.skipped[-1] += f" {lines} skipped."

    def count_at(self, what: str, name: str, line: int, times: int = 1) -> None:
        if not times:
            return
        self.count(what, times)
        places = self.places.setdefault(what, [])
        if places and places[-1].name == name and places[-1].first <= line <= places[-1].last + 1:
            places[-1] = places[-1]._replace(last=max(line, places[-1].last))
        elif len(places) <= _MOST_PLACES:
            places.append(_Place(name, line, line))

    def count(self, what: str, times: int = 1) -> None:
        if times:
            self.counts[what] += times

    @property
    def notes(self) -> list[str]:
        return [f"{what}: {times:,}{self._where(what)}." for what, times in self.counts.items()]

    def _where(self, what: str) -> str:
        places, files = self.places.get(what, []), []
        for name, runs in groupby(places[:_MOST_PLACES], lambda place: place.name):
            lines = ", ".join(f"{a} to {b}" if a < b else str(a) for _, a, b in runs)
            files.append(f"{name}, {'line' if lines.isdecimal() else 'lines'} {lines}")
        more = " and more" if places[_MOST_PLACES:] else ""
        return f" ({'; '.join(files)}{more})" if files else ""
