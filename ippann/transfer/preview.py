"""The first sentences of an upload as an import would read them. Nothing is stored."""

from __future__ import annotations

import codecs
import io
import math
import re
from dataclasses import dataclass, field
from itertools import islice

from ippann.projects.models import Project
from ippann.transfer.importing import Choices, entries_of
from parser_core import FormatError
from parser_core.formats import Report, Source, encoding_of, source_of

SENTENCES = 5
BYTES = 2**18
"""How much of a file is read. The page sends one byte more, which shows that the file goes on."""


@dataclass
class Preview:
    sentences: list[tuple[int, list[str]]] = field(default_factory=list)
    """The number and the tokens of each sentence shown."""
    notes: list[str] = field(default_factory=list)


class _StartReport(Report):
    """A report that ignores the last tree, which was broken only by cutting the file short."""

    def __init__(self, cut_at_line: float) -> None:
        super().__init__(skip_bad=True)
        self._cut_at_line = cut_at_line
        self.errors: list[FormatError] = []

    def refuse(self, error: FormatError) -> None:
        self.errors.append(error)
        super().refuse(error)

    def skip(self, error: FormatError, first: int, last: int) -> None:
        if last < self._cut_at_line:
            super().skip(error, first, last)


def preview(project: Project, file: Source, choices: Choices) -> Preview:
    start, cut_at_line = _start_of(file, choices.encoding)
    shown, report = Preview(), _StartReport(cut_at_line)
    entries = entries_of(project, start, choices, report)[1]
    try:
        numbered = enumerate((entry.tokens() for entry in entries), 1)
        for sentence in islice(numbered, SENTENCES):
            shown.sentences.append(sentence)
        if choices.encoding and all("".join(tokens).isascii() for _, tokens in shown.sentences):
            # Plain letters look right in every encoding.
            telling = (one for one in numbered if not "".join(one[1]).isascii())
            shown.sentences += islice(telling, 1)
    except FormatError as error:
        if error.line < cut_at_line:
            raise
    if report.errors and not choices.skip_bad:
        raise report.errors[0]
    shown.notes = [*report.skipped[:SENTENCES], *report.notes]
    return shown


def _start_of(file: Source, encoding: str | None) -> tuple[Source, float]:
    """Return the start of a file, up to a whole character, and the line at which it was cut."""
    if file.size <= BYTES or file.members:
        return file, math.inf
    with file.open() as stream:
        data = stream.read(BYTES)
    decoder = codecs.getincrementaldecoder(encoding_of(file.head(), encoding))("replace")
    lines = len(re.split(r"\r\n?|\n", decoder.decode(data).rstrip()))
    data = data[: len(data) - len(decoder.getstate()[0])]
    return source_of(file.name, io.BytesIO(data))._replace(notes=file.notes), lines
