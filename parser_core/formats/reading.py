"""Reading a file of any format, which is told from its content."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain

from parser_core.formats.conll2012 import read_conll2012
from parser_core.formats.conllu import Conllu
from parser_core.formats.continuity import make_continuous
from parser_core.formats.decoding import encoding_of, is_decomposed
from parser_core.formats.detection import SAMPLE, detect, unreadable
from parser_core.formats.dialects import read_penn
from parser_core.formats.entry import Entry, Node
from parser_core.formats.files import Source
from parser_core.formats.negra import read_negra
from parser_core.formats.report import Report
from parser_core.formats.square import read_square
from parser_core.formats.tagged import read_conllu, read_tagged
from parser_core.formats.text import TextOptions, read_text, read_tokenised
from parser_core.formats.tiger import read_tiger
from parser_core.trees import PLACEHOLDER, FormatError

DECOMPOSED = "decomposed accents"
TREEBANKS = ("brackets", "square", "export", "tiger", "conll2012")
READABLE = (*TREEBANKS, "conllu", "tagged", "tokens", "text")
_WITHOUT_TREES = {"conllu": "CoNLL-U or CoNLL-X", "tagged": "tagged text"}


@dataclass(frozen=True)
class Options:
    """`fallback` is the format of a file that shows no sign of any other."""

    format: str | None = None
    encoding: str | None = None
    continuous: bool = False
    fallback: str = "brackets"
    text: TextOptions = field(default_factory=TextOptions)


def read(source: Source, options: Options, report: Report) -> tuple[str, Iterator[Entry]]:
    """The file's format, and its sentences as they are read. Untagged words get a placeholder."""
    encoding = encoding_of(source.head(), options.encoding)
    if not encoding.lower().startswith("utf"):
        report.count(f"Files read as {encoding}")
    report.counts.update(source.notes)
    lines = source.lines(encoding)
    if decomposed := is_decomposed(source.lines(encoding)):
        lines = (unicodedata.normalize("NFC", line) for line in lines)
    sample, size = [], 0
    for line in lines:
        sample.append(line)
        if (size := size + len(line)) > SAMPLE:
            break
    format = options.format or detect(sample, options.fallback)
    if options.format == "brackets" and detect(sample, format) == "square":
        format = "square"
    if options.format not in ("text", "tokens") and (
        known := unreadable(sample, wants_trees=format in TREEBANKS)
    ):
        cause = (
            f"this is {known}, which cannot be read. Convert it to Penn brackets, NEGRA export, "
            "TIGER-XML, CoNLL-U or plain text."
        )
        report.refuse(FormatError(cause, source.name, 1, 1))
        return options.fallback, iter(())

    def counted(line: str) -> str:
        report.characters += len(line)
        return line

    def entries() -> Iterator[Entry]:
        found, skipped = False, len(report.skipped)
        content = map(counted, chain(sample, lines))
        for entry in _entries(format, content, source.name, options, report):
            found = True
            if decomposed:
                entry.style |= {DECOMPOSED}
            if options.continuous and entry.discontinuous:
                report.count("Trees made continuous")
                entry = make_continuous(entry)
            yield entry
        if not "".join(sample).strip():
            report.count("Empty files")
        elif not found and skipped == len(report.skipped):
            cause = "there are no trees in it. Trees look like (S (NP (NN Time)) ...)."
            report.refuse(FormatError(cause, source.name, 1, 1))

    return format, entries()


def read_dependencies(files: Iterable[Source], encoding: str | None) -> Iterator[Conllu]:
    for source in files:
        format, entries = read(source, Options(None, encoding, fallback="conllu"), Report())
        if format != "conllu":
            raise FormatError("this is not CoNLL-U. Give dependencies in that format.", source.name)
        for entry in entries:
            if (found := Conllu.of(entry)) and (fault := found.fault):
                raise FormatError(f"{fault}. Mend its HEAD column.", source.name, entry.line, 1)
            yield from filter(None, [found])


def why_no_trees(format: str) -> str:
    """For a file that was given as a treebank, and is in one of the other formats."""
    return f"this is {_WITHOUT_TREES.get(format, 'plain text')}, which has words but no trees."


def flat_entry(tokens: Iterable[str], format: str = "") -> Entry:
    return Entry(Node("ROOT", children=[Node(PLACEHOLDER, token) for token in tokens]), format)


def _entries(
    format: str, lines: Iterable[str], name: str, options: Options, report: Report
) -> Iterator[Entry]:
    if format == "text":
        return map(flat_entry, read_text(lines, options.text, report))
    if format == "tokens":
        return map(flat_entry, read_tokenised(lines))
    readers = {
        "brackets": read_penn,
        "square": read_square,
        "conll2012": read_conll2012,
        "export": read_negra,
        "tiger": read_tiger,
        "conllu": read_conllu,
    }
    return readers.get(format, read_tagged)(lines, name, report)
