"""What a reader or a writer has to tell the person who asked for the work."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from parser_core.errors import FormatError


@dataclass
class Report:
    """With `skip_bad`, a broken tree is listed in `skipped`; otherwise it stops the reading."""

    skip_bad: bool = False
    skipped: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    characters: int = 0  # read so far, to show progress by

    def refuse(self, error: FormatError) -> None:
        if not self.skip_bad:
            raise error
        self.skipped.append(str(error))

    def count(self, what: str, times: int = 1) -> None:
        if times:
            self.counts[what] += times

    @property
    def notes(self) -> list[str]:
        return [f"{what}: {times:,}." for what, times in self.counts.items()]
