"""The lines with which git, and `ippann merge`, mark a conflict in a file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from parser_core.trees import FormatError

CONFLICT_MARKERS = "<<<<<<< ours\n", "=======\n", ">>>>>>> theirs\n"
# A row of equals signs may underline a title, and a quotation in a letter may begin with `>`.
_MARKER = re.compile(r"<{7}(?: .*)?\s*|<{8,} [^<]+|>{7} \S+(?: \(.*\))?\s*")
_CONFLICT = re.compile(r"^<{7,} .*\n(?:.*\n)*?>{7,} .*\n?", re.MULTILINE)


def refusing_markers(lines: Iterable[str], name: str) -> Iterator[str]:
    """Pass on a file's lines, and refuse the whole file at a conflict marker."""
    for number, line in enumerate(lines, 1):
        if line.startswith(("<<<<<<<", ">>>>>>>")) and _MARKER.fullmatch(line):
            cause = (
                "this is a conflict marker from a merge. Keep one side of the conflict, and "
                "delete the other with the lines <<<<<<<, ======= and >>>>>>>."
            )
            raise FormatError(cause, name, number, 1)
        yield line


def without_conflicts(text: str) -> str:
    """Return a text without its marked conflicts, both sides of which are left out."""
    return _CONFLICT.sub("", text) if ">>>>>>> " in text else text
