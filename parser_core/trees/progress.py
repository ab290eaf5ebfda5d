"""What long work reports to its caller."""

from __future__ import annotations


class Progress(str):
    """A line of text about long work, with the fraction of the current step that is done.

    It is a string, so a callback that only prints its lines needs to know nothing of it.

    >>> line = Progress("Splitting labels: 1 of 4 grammars done", 1 / 4)
    >>> print(line, line.fraction)
    Splitting labels: 1 of 4 grammars done 0.25
    """

    fraction: float | None

    def __new__(cls, text: str, fraction: float | None = None) -> Progress:
        """Without a `fraction`, it takes that of `text`, if `text` is a `Progress` too."""
        line = super().__new__(cls, text)
        line.fraction = getattr(text, "fraction", None) if fraction is None else fraction
        return line
