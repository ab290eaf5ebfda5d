"""Reading a pattern or a script piece by piece, and saying where it goes wrong."""

from __future__ import annotations

import re

import regex

from parser_core.search.descriptions import compile_regex
from parser_core.search.java_regex import from_java
from parser_core.trees import InputError

BETWEEN_SLASHES = r"((?:\\.|[^\\/\n])*)"


class Scanner:
    """A position in a text that is being read. `what` is "pattern" or "script", for messages, and
    `blank` matches what may stand between pieces."""

    def __init__(self, text: str, what: str, blank: str) -> None:
        self.text, self.at, self._what, self._blank = text, 0, what, re.compile(blank)
        self.cautions: list[str] = []

    def peek(self, piece: str, adjacent: bool = False) -> re.Match[str] | None:
        return re.compile(piece).match(self.text, self.at if adjacent else self._next())

    def take(self, piece: str, adjacent: bool = False) -> re.Match[str] | None:
        if found := self.peek(piece, adjacent):
            self.at = found.end()
        return found

    def need(self, piece: str, wanted: str) -> re.Match[str]:
        if not (found := self.take(piece)):
            raise self.lacks(wanted)
        return found

    def regex(self, written: str, is_java: bool = True) -> regex.Pattern[str]:
        try:
            source, caution = from_java(written) if is_java else (written, "")
            self.cautions += [caution] * bool(caution)
            return compile_regex(source, written)
        except InputError as error:
            raise self.error(str(error)) from None

    def lacks(self, wanted: str) -> InputError:
        """Make an error that says what should have come next."""
        rest = self.text[self._next() :].partition("\n")[0]
        read = self.text[: self.at].strip().rpartition("\n")[2]
        after = f"after “{'…' * (len(read) > 30)}{read[-30:]}”" if read else "first"
        instead = f", not “{rest[:20]}{'…' * (len(rest) > 20)}”" if rest else ""
        return self.error(f"{after} there should be {wanted}{instead}.")

    def error(self, cause: str) -> InputError:
        return InputError(f"That {self._what} cannot be used: {cause}")

    def _next(self) -> int:
        blank = self._blank.match(self.text, self.at)
        return blank.end() if blank else self.at
