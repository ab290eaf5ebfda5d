"""Reading metadata from tables and from `Key: value` files, and matching it to documents."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from parser_core.formats import Source
from parser_core.trees import FormatError, InputError

MAX_BYTES = 16 * 2**20
MAX_FIELDS, MAX_NAME, MAX_VALUE = 100, 100, 5000

_KEY = re.compile(r"([^\W\d][^:,;\t]{0,59}):(?!//)(.*)", re.DOTALL)
_EXTENSION = re.compile(r"\.[a-z][a-z0-9]{0,7}$")
_OF_TREEBANKS = re.compile(r"\.(psd|mrg|ptb|tree|trees|txt|pos|xml|export|cgel|conllu?|docx)$")
_NAME_HEADINGS = ("document", "file", "filename", "file name", "name", "text", "id")
_GUARDED = re.compile(r"^'(?=[-=+@])")
_INVISIBLE = re.compile(r"[\s\x00-\x1f\x7f]+")


@dataclass
class Matched:
    """What some files say of each document, by its number, and what in them named no document."""

    metadata: dict[int, dict[str, str]] = field(default_factory=dict)
    unmatched: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_metadata(
    files: Iterable[Source], documents: Sequence[str], encoding: str | None = None
) -> Matched:
    """Read the files, and match what they say to the documents with these names.

    A table has a row for each document, and a `Key: value` file is named after its document. Case,
    folders and the extension are ignored unless they tell documents apart.
    """
    names, matched, spellings, size = _Names(documents), Matched(), dict[str, str](), 0
    for file in files:
        if (size := size + file.size) > MAX_BYTES:
            raise InputError(f"The limit for metadata is {MAX_BYTES >> 20} MB at a time.")
        for origin, found, values in _records(file, _lines(file, encoding, matched.notes), names):
            if not found:
                matched.unmatched.append(origin)
                continue
            try:
                values = tidied(values, spellings)
            except InputError as error:
                raise InputError(f"{origin}: {error}") from None
            for number in found:
                own = matched.metadata.setdefault(number, {})
                for name, value in values.items():
                    if value and own.setdefault(name, value) != value:
                        other = f"{origin} gives {documents[number]} another {name}"
                        matched.notes.append(f"{other}. The first one was kept.")
    return matched


def tidied(values: Mapping[str, str], spellings: dict[str, str]) -> dict[str, str]:
    """Put each name and value on one line, and check their lengths. `spellings` has the known
    fields by their folded names, so that `date` joins `Date`. New fields are added to it."""
    found = {}
    for written, value in values.items():
        if not 0 < len(name := one_line(written)) <= MAX_NAME:
            raise InputError(f"A field needs a name of 1 to {MAX_NAME} characters.")
        found[name := spellings.setdefault(name.casefold(), name)] = one_line(value)
        if len(found[name]) > MAX_VALUE:
            raise InputError(f"The limit for a value is {MAX_VALUE:,} characters. Shorten {name}.")
    if len(spellings) > MAX_FIELDS:
        raise InputError(f"The limit is {MAX_FIELDS} fields of metadata.")
    return found


def one_line(text: str) -> str:
    plain = text.encode(errors="replace").decode()
    return unicodedata.normalize("NFC", _INVISIBLE.sub(" ", plain).strip())


class _Names:
    """The documents' names, ready to be looked up with or without folders and extensions."""

    def __init__(self, documents: Sequence[str]) -> None:
        self._documents = [_parts(name) for name in documents]
        self._by_name = defaultdict[str, list[int]](list)
        for number, parts in enumerate(self._documents):
            last = parts[-1].casefold()
            for key in {last, _EXTENSION.sub("", last)}:
                self._by_name[key].append(number)

    def find(self, name: str, extension: re.Pattern[str]) -> list[int]:
        """Return the documents that fit a name best. The name may end in such an `extension`."""
        parts = _parts(name)
        last = parts[-1].casefold()
        found = self._by_name.get(last) or self._by_name.get(extension.sub("", last), [])

        def likeness(number: int) -> tuple[int, bool]:
            own = self._documents[number]
            folders = zip(reversed(own[:-1]), reversed(parts[:-1]), strict=False)
            shared = len([*takewhile(lambda pair: pair[0] == pair[1], folders)])
            return shared, own[-1].startswith(_EXTENSION.sub("", parts[-1]))

        best = max(map(likeness, found), default=None)
        return [number for number in found if likeness(number) == best]


def _parts(name: str) -> list[str]:
    return re.split(r"[/\\]", one_line(name))


def _lines(file: Source, encoding: str | None, notes: list[str]) -> list[str]:
    try:
        return list(file.lines(encoding))
    except FormatError:
        if encoding:
            raise
        try:  # this is what Excel's plain “CSV” is in the West, and it does not say so
            lines = list(file.lines("windows-1252"))
        except FormatError:
            return list(file.lines())
    notes.append(
        f"{file.name} is not UTF-8, and was read as Western European. "
        "If its letters look wrong, name its encoding and read it again."
    )
    return lines


_Record = tuple[str, list[int], dict[str, str]]
"""Where something was written, the documents that it is about, and its values by field."""


def _records(file: Source, lines: list[str], names: _Names) -> Iterable[_Record]:
    first = next((line for line in lines if line.strip() and line[0] != "#"), "")
    found = names.find(file.name, _EXTENSION)
    is_table = file.name.lower().endswith((".csv", ".tsv"))
    if not is_table and (_KEY.match(first) or (found and any(map(_KEY.match, lines)))):
        return [(file.name, found, _keys_and_values(lines))]
    if not (is_table or re.search("[,;\t]", first)):
        return [(f"{file.name} (it is neither a table nor lines like “Date: 1850”)", [], {})]
    return _table(file.name, lines, names)


def _keys_and_values(lines: Iterable[str]) -> dict[str, str]:
    """Read `Key: value` lines. Any other line continues the value before it."""
    pieces, current = dict[str, list[str]](), list[str]()
    for line in lines:
        if found := _KEY.match(line):
            if any(map(str.strip, current := pieces.setdefault(found[1].strip(), []))):
                current[:] = ["".join(current).rstrip(), "; "]
            current.append(found[2])
        elif not line.startswith("#"):
            current.append(line)
    return {key: "".join(value) for key, value in pieces.items()}


def _table(file: str, lines: list[str], names: _Names) -> Iterator[_Record]:
    """Read a table. Its documents are named in the column that fits most of their names."""
    (_, headings), *rows = _rows(file, lines)
    folded = [heading.casefold() for heading in headings if heading]
    if len(folded) > MAX_FIELDS + 1:
        raise FormatError(f"the limit is {MAX_FIELDS} fields of metadata.", file)
    if twice := next((name for name in folded if folded.count(name) > 1), None):
        raise FormatError(f"two columns are headed “{twice}”. Rename one.", file)

    def fit(column: int) -> tuple[int, bool]:
        cells = {row[column] for _, row in rows if column < len(row)} - {""}
        fitting = sum(bool(names.find(cell, _OF_TREEBANKS)) for cell in cells)
        return fitting, headings[column].casefold() in _NAME_HEADINGS

    naming = max(range(min(len(headings), MAX_FIELDS + 1)), key=fit)
    for line, row in rows:
        name, values = "".join(row[naming : naming + 1]), {}
        for column, cell in enumerate(row):
            if column != naming and (heading := "".join(headings[column : column + 1])):
                values[heading] = cell
            elif column != naming and cell:
                cause = f"“{cell[:40]}” is under no heading. Head its column, or quote any commas."
                raise FormatError(cause, file, line)
        yield f"{file}, line {line} (“{name[:100]}”)", names.find(name, _OF_TREEBANKS), values


def _rows(file: str, lines: list[str]) -> list[tuple[int, list[str]]]:
    """Return the rows from the headings on, with their lines' numbers, without the empty ones."""
    declared = re.fullmatch(r'"?sep=([^"\n])"?\s*', lines[0] if lines else "")
    lines = ["\n", *lines[1:]] if declared else lines
    delimiter = declared[1] if declared else _delimiter(lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[tuple[int, list[str]]] = []
    try:
        for row in reader:
            cells = [_GUARDED.sub("", one_line(cell)) for cell in row]
            if len(cells) - cells.count("") > (not rows):  # a title above the table has one cell
                rows.append((reader.line_num, cells))
    except csv.Error:
        cause = "a cell that begins with a quote must end with its closing quote."
        raise FormatError(cause, file, rows[-1][0] + 1 if rows else 1) from None
    if not rows[1:]:
        cause = "a table needs a row of headings, such as “document,date”, and then the documents."
        raise FormatError(cause, file)
    return rows


def _delimiter(lines: list[str]) -> str:
    """Choose the sign that gives the most of the first rows the same number of cells."""

    def regularity(sign: str) -> tuple[int, int]:
        try:
            widths = [len(row) for row in csv.reader(lines[:50], delimiter=sign) if row[1:]]
        except csv.Error:
            return 0, 0
        return (widths.count(widths[0]), sign != ",") if widths else (0, 0)

    return max(",;\t", key=regularity)
