"""Reading and writing text in memory."""

import io

from parser_core.formats.files import source_of
from parser_core.formats.reading import Options, read
from parser_core.formats.report import Report
from parser_core.formats.writing import write


def entries_of(content, report=None, name="file", **options):
    data = content.encode() if isinstance(content, str) else content
    return list(read(source_of(name, io.BytesIO(data)), Options(**options), report or Report())[1])


def entry_of(text):
    (entry,) = entries_of(text)
    return entry


def written(entries, target="ptb", report=None):
    return "".join(write(entries, target, report or Report()))


def converted(content, target="ptb", report=None, **options):
    return written(entries_of(content, report, **options), target, report)


def squeezed(text):
    return "".join(text.split())
