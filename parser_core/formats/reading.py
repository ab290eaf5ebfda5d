"""Reading a file of any format, which is told from its content."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import PurePath

from parser_core.formats.catalogue import FORMATS, READABLE, format_named, home_format
from parser_core.formats.conflict_markers import refusing_markers
from parser_core.formats.conllu import Conllu
from parser_core.formats.continuity import make_continuous
from parser_core.formats.decoding import DECOMPOSED, encoding_of, is_decomposed
from parser_core.formats.entry import OWN_FILE, Entry
from parser_core.formats.exact import find_form
from parser_core.formats.files import Source
from parser_core.formats.notes import report_notes
from parser_core.formats.record import Evidence, Format, Input, Options, Sample
from parser_core.formats.report import Report
from parser_core.formats.unreadable import unreadable
from parser_core.trees import FormatError

_SAMPLE_CHARACTERS = 2**17
_CONVERT = (
    "Convert it to Penn brackets, NEGRA export, TIGER-XML, Alpino XML, CoNLL-U or plain text."
)


def read(source: Source, options: Options, report: Report) -> tuple[Format, Iterator[Entry]]:
    """Return the file's format, and its sentences as they are read.

    Words with no tag get the placeholder.
    """
    if source.members:
        return read(source.members[0], options, Report())[0], _of_members(source, options, report)
    encoding = encoding_of(source.head(), options.encoding)
    if not encoding.lower().startswith("utf"):
        report.count(f"Files read as {encoding}")
    report.counts.update(source.notes)
    lines = refusing_markers(source.lines(encoding), source.name)
    if decomposed := is_decomposed(source.lines(encoding)):
        lines = (unicodedata.normalize("NFC", line) for line in lines)
    sample = _sample_of(lines, options.fallback)
    format, other = _detected(sample)
    if options.format:
        named = format_named(options.format, READABLE)
        # People call square brackets "brackets" too, and no round ones were found.
        format = format if (named.syntax, format.name) == ("brackets", "square") else named
    elif other:
        cause = f"this is {other}, which cannot be read. {_CONVERT}"
        report.refuse(FormatError(cause, source.name, 1, 1))
        return FORMATS[options.fallback], iter(())
    hint = f" The file looks like {other}, which cannot be read." if other else ""

    def counted(line: str) -> str:
        report.characters += len(line)
        return line

    def entries() -> Iterator[Entry]:
        assert format.reader
        found, skipped = False, len(report.skipped)
        content = map(counted, chain(sample.lines, lines))
        goes_back = format.has_trees and home_format(format.name).syntax == format.syntax
        exact = find_form(source, encoding) if options.exact and goes_back else None
        try:
            for entry in format.reader.read(Input(content, source.name, report, options)):
                found = True
                if options.lists_notes:
                    report_notes(entry, source.name, report)
                if exact:
                    exact.note_on(entry, format)
                if decomposed:
                    entry.style |= {DECOMPOSED}
                if options.continuous and entry.discontinuous:
                    report.count("Trees made continuous")
                    entry = make_continuous(entry)
                yield entry
        except FormatError as error:
            raise FormatError(error.cause + hint, error.name, error.line, error.column) from None
        if not sample.text:
            report.count("Empty files")
        elif not found and skipped == len(report.skipped):
            cause = f"there are no trees in it. Trees look like (S (NP (NN Time)) ...).{hint}"
            report.refuse(FormatError(cause, source.name, 1, 1))

    return format, entries()


def _of_members(folder: Source, options: Options, report: Report) -> Iterator[Entry]:
    for member in folder.members:
        path = PurePath(member.name)
        inside = path.relative_to(folder.name) if path.is_relative_to(folder.name) else path
        for entry in read(member, options, report)[1]:
            entry.keep_spelling(OWN_FILE, inside.as_posix())
            yield entry


def read_dependencies(files: Iterable[Source], encoding: str | None) -> Iterator[Conllu]:
    """Yield the sentences of CoNLL-U files, and refuse any whose heads form no tree."""
    for source in files:
        format, entries = read(source, Options(None, encoding, fallback="conllu"), Report())
        if format.name != "conllu":
            raise FormatError("this is not CoNLL-U. Give dependencies in that format.", source.name)
        for entry in entries:
            if (found := Conllu.of(entry)) and (fault := found.fault):
                raise FormatError(f"{fault}. Mend its HEAD column.", source.name, entry.line, 1)
            yield from filter(None, [found])


def _sample_of(lines: Iterator[str], fallback: str) -> Sample:
    taken, size = [], 0
    for line in lines:
        taken.append(line)
        if (size := size + len(line)) > _SAMPLE_CHARACTERS:
            break
    return Sample(taken, "".join(filter(str.strip, taken))[:_SAMPLE_CHARACTERS], fallback)


def _detected(sample: Sample) -> tuple[Format, str | None]:
    """Return the likeliest readable format, and the name of a likelier one that has no reader."""
    tests = (
        (format, format.reader.recognise(sample))
        for format in READABLE.values()
        if format.reader and format.reader.recognise
    )
    format, evidence = next(
        (test for test in tests if test[1]), (FORMATS[sample.fallback], Evidence.NONE)
    )
    if evidence == Evidence.PROOF:
        return format, None
    return format, unreadable(sample.text, format.has_trees, evidence < Evidence.STRONG)
