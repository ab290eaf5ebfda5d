"""What a reader or a writer has to tell the person who asked for the work."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from parser_core.trees import FormatError


@dataclass
class Report:
    """With `skip_bad`, a broken tree is listed in `skipped`; otherwise it stops the reading."""

    skip_bad: bool = False
    skipped: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    characters: int = 0  # read so far, to show progress by
    places: dict[str, str] = field(default_factory=dict)  # where a counted thing was first met

    def refuse(self, error: FormatError) -> None:
        if not self.skip_bad:
            raise error
        self.skipped.append(str(error))

    def skip(self, error: FormatError, first: int, last: int) -> None:
        """Refuse, and say which lines are lost with the broken tree."""
        self.refuse(error)
        lines = f"Line {first} was" if first >= last else f"Lines {first} to {last} were"
        self.skipped[-1] += f" {lines} skipped."

    def count_at(self, what: str, name: str, line: int, times: int = 1) -> None:
        if times:
            self.count(what, times)
            self.places.setdefault(what, f" (first in {name}, line {line})")

    def count(self, what: str, times: int = 1) -> None:
        if times:
            self.counts[what] += times

    @property
    def notes(self) -> list[str]:
        return [
            f"{what}: {times:,}{self.places.get(what, '')}." for what, times in self.counts.items()
        ]
