"""The errors that bad input raises. Each message is fit to show to the person who gave it."""

from __future__ import annotations


class InputError(ValueError):
    """Something the caller supplied cannot be used; the message gives the cause and the cure."""


class FormatError(InputError):
    """A file is not what its format requires."""

    def __init__(self, cause: str, name: str, line: int = 0, column: int = 0) -> None:
        place = name + (f", line {line}" if line else "") + (f", column {column}" if column else "")
        super().__init__(f"{place}: {cause}")
        self.cause, self.name, self.line, self.column = cause, name, line, column

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.cause, self.name, self.line, self.column)


class SentenceTooLongError(InputError):
    """The sentence has more tokens than the chart takes."""


class ConstraintError(InputError):
    """The error for a constraint that no tree over the sentence could satisfy."""


class ContradictionError(ConstraintError):
    """Two constraints, `first` and `second`, cannot both hold.

    >>> from parser_core import Pin, load_model
    >>> analysis = load_model("english").analyse(["The", "ferry", "left"])
    >>> try:
    ...     analysis.best(pins=[Pin(0, 2), Pin(1, 3)])
    ... except ContradictionError as error:
    ...     print(error)
    required span(0, 2) contradicts required span(1, 3): their spans cross.
    """

    def __init__(self, first: object, second: object, reason: str) -> None:
        super().__init__(f"{first} contradicts {second}: {reason}.")
        self.first, self.second = first, second
