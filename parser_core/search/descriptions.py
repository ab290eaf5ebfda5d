"""What a pattern asks of a single node, and the deadline that stops a slow pattern."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

import regex

from parser_core.search.layout import Symbol
from parser_core.trees import InputError

MOST_REPEATS = 100_000
"""The limit on counted repeats. They are written out at compile time, which no timeout covers."""
_MOST_REMEMBERED = 100_000

# The parts of an expression that can neither match a line break nor see past one: escaped
# punctuation, \w, \d and \b, plain groups, classes of plain characters, and ordinary characters.
# An expression that has no other parts can be run over many values at once, a value a line.
_LINE_PARTS = re.compile(
    r"\\[^\w\s]|\\[wdb]|\(\?(?:[=!]|i?:)|\((?![?*])|\[\^?(?:\\[^\w\s]|\\[wd]|[^\\\[\]\x00-\x1f])+\]"
    r"|[^\\\[({\x00-\x1f]|\{\d+,?\d*\}|^\(\?i\)"
)


class TooSlowError(InputError):
    """A pattern has run past its deadline."""

    def __init__(self) -> None:
        super().__init__("The pattern ran too long, and was stopped. Make it simpler.")


class Deadline:
    """A time limit, which the matcher checks as it works."""

    def __init__(self, seconds: float) -> None:
        self._at = time.monotonic() + seconds

    def check(self) -> float:
        """Return the seconds that are left, or raise `TooSlowError` if there are none."""
        if (left := self._at - time.monotonic()) <= 0:
            raise TooSlowError
        return left

    @contextmanager
    def for_regex(self) -> Iterator[float]:
        try:
            yield self.check()
        except (TimeoutError, MemoryError):
            raise TooSlowError from None


def compile_regex(source: str, written: str) -> regex.Pattern[str]:
    """Compile `source`. An error quotes the expression as the user has `written` it."""
    counts = ("".join(found.split()) for found in re.findall(r"\{\s*(\d[\d\s]*)", source))
    if math.prod(max(int(count[:9]), 1) for count in counts) > MOST_REPEATS:
        raise InputError(f"/{written}/ repeats more than {MOST_REPEATS:,} times. Use * or +.")
    try:
        return regex.compile(source, cache_pattern=False)
    except (regex.error, RecursionError, OverflowError, ValueError, KeyError) as error:
        cause = getattr(error, "msg", "it is too intricate")
        raise InputError(f"/{written}/ is not a regular expression: {cause}.") from None


@dataclass(frozen=True)
class Test:
    """A test of a node's value for one `key`. The value must contain a match of the `expression`
    or, if there is none, be equal to `name`."""

    key: str
    name: str = ""
    expression: regex.Pattern[str] | None = None

    def passes(self, value: str, deadline: Deadline) -> bool:
        if not self.expression:
            return value == self.name
        with deadline.for_regex() as seconds:
            return bool(self.expression.search(value, timeout=seconds))

    def offsets_in(self, lines: str, deadline: Deadline) -> list[int]:
        """Return an offset in each line that passes. `lines` starts and ends with a line break."""
        if not self.expression:
            return [found.start() + 1 for found in self._as_line.finditer(lines)]
        if self._by_lines:  # one scan, which is a hundred times as fast as a call for each line
            with deadline.for_regex() as seconds:
                matches = self._by_lines.finditer(lines, 1, len(lines) - 1, timeout=seconds)
                return [match.start() for match in matches]
        each = re.finditer("\n(?=(.*)\n)", lines)
        return [line.start(1) for line in each if self.passes(line[1], deadline)]

    @cached_property
    def _as_line(self) -> re.Pattern[str]:
        return re.compile(f"\n{re.escape(self.name)}(?=\n)")

    @cached_property
    def _by_lines(self) -> regex.Pattern[str] | None:
        source = self.expression.pattern if self.expression else ""
        if "".join(parts := _LINE_PARTS.findall(source)) != source:
            return None
        kept = (f"(?:(?!\n){part})" if part.startswith("[^") else part for part in parts)
        return regex.compile("".join(kept), regex.MULTILINE, cache_pattern=False)


@dataclass(frozen=True)
class Description:
    """The nodes that pass at least one of the tests. With no tests, it describes every node."""

    tests: tuple[Test, ...] = ()
    negated: bool = False
    _known: dict[Symbol, bool] = field(default_factory=dict, compare=False, repr=False)

    def fits(self, symbol: Symbol, deadline: Deadline) -> bool:
        if (known := self._known.get(symbol)) is None:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            passes = not self.tests or any(
                key == test.key and test.passes(value, deadline)
                for test in self.tests
                for key, value in symbol
            )
            known = self._known[symbol] = passes != self.negated
        return known
