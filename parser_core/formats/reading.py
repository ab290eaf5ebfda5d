"""Reading a file of any format, which is told from its content."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from parser_core.errors import FormatError
from parser_core.formats.continuity import make_continuous
from parser_core.formats.decoding import encoding_of, is_decomposed
from parser_core.formats.dialects import read_penn
from parser_core.formats.entry import Entry, Node
from parser_core.formats.files import Source
from parser_core.formats.negra import read_negra
from parser_core.formats.report import Report
from parser_core.formats.tagged import read_conllu, read_tagged, separator
from parser_core.formats.text import TextOptions, read_text, read_tokenised
from parser_core.formats.tiger import read_tiger
from parser_core.trees import PLACEHOLDER

DECOMPOSED = "decomposed accents"
TREEBANKS = ("brackets", "export", "tiger")
READABLE = (*TREEBANKS, "conllu", "tagged", "tokens", "text")

_SAMPLE = 2**17
_SIGNS = {
    "tiger": r"\A\s*(?:<(?s:.*)<(?:graph|terminals|annotation)[\s>]|<\?xml(?s:.*)<corpus[\s>])",
    "export": r"^\s*#(?:BOS\s+\d|FORMAT\s+[34]|BOT\s)",
    "conllu": r"^1(?:-\d+)?(?:\t[^\t\n]+){9}\s*$",
    "brackets": r"^[ \t]*(?:\([^\s()]{0,100}\s*){1,50}\([^\s()]+\s+[^\s()]+(?:\s+[^\s()]+)?\)",
}


@dataclass(frozen=True)
class Options:
    """`fallback` is the format of a file that shows no sign of any other."""

    format: str | None = None
    encoding: str | None = None
    continuous: bool = False
    fallback: str = "brackets"
    text: TextOptions = TextOptions()


def detect(sample: list[str], fallback: str) -> str:
    text = "".join(line for line in sample if line.strip())[:_SAMPLE]
    for format, sign in _SIGNS.items():
        if re.search(sign, text, re.MULTILINE):
            # Prose may have a bracket within a bracket too, but not at every other word.
            dense = text.count("(") > len(text.split()) / 4
            if format != "brackets" or fallback == format or dense:
                return format
    return "tagged" if separator(sample[:200]) else fallback


def read(source: Source, options: Options, report: Report) -> tuple[str, Iterator[Entry]]:
    """The file's format, and its sentences as they are read. Untagged words get a placeholder."""
    encoding = encoding_of(source.head(), options.encoding)
    if not encoding.lower().startswith("utf"):
        report.count(f"Files read as {encoding}")
    lines = source.lines(encoding)
    if decomposed := is_decomposed(source.lines(encoding)):
        lines = (unicodedata.normalize("NFC", line) for line in lines)
    sample, size = [], 0
    for line in lines:
        sample.append(line)
        if (size := size + len(line)) > _SAMPLE:
            break
    format = options.format or detect(sample, options.fallback)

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
        "export": read_negra,
        "tiger": read_tiger,
        "conllu": read_conllu,
    }
    return readers.get(format, read_tagged)(lines, name, report)
