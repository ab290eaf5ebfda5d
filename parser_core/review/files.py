"""Merging three versions of a treebank file, and changing no byte that need not change."""

from __future__ import annotations

import io
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from parser_core.formats import (
    CONFLICT_MARKERS,
    DECOMPOSED,
    FORMATS,
    LINE_BREAK,
    SPELLING,
    Entry,
    Options,
    Report,
    Source,
    encoding_of,
    exact_codec,
    read,
    replacement,
    source_of,
    tree_spans,
    without_conflicts,
)
from parser_core.review.documents import DocumentMerge, merge_within
from parser_core.review.matching import LEAST_LIKENESS
from parser_core.review.sentences import Conflict
from parser_core.review.surroundings import Surroundings
from parser_core.trees import FormatError, InputError

_BYTE_ORDER_MARK = "\ufeff"


class Marked(NamedTuple):
    """A conflict in a merged file, with the line of its first marker and its sentence's ID."""

    line: int
    sentence: str
    conflict: Conflict


class MergedFile(NamedTuple):
    content: bytes
    conflicts: list[Marked]
    notes: list[str]


class _Form(NamedTuple):
    """How a file's text is stored. Lines that do not all end alike are left as they are."""

    codec: str
    has_mark: bool
    line_end: str
    is_decomposed: bool


class _Version(NamedTuple):
    """A file whose entries' `before`, `text` and `after`, end to end, are its whole text."""

    source: Source
    entries: list[Entry]
    form: _Form


class _Piece(NamedTuple):
    """A stretch of the merged file, as it would be our way and their way."""

    ours: str
    theirs: str
    sentence: str = ""
    conflict: Conflict | None = None


def merge_files(
    base: Source, ours: Source, theirs: Source, encoding: str | None = None
) -> MergedFile:
    """Merge three files, or raise an `InputError` if one is broken or is another text."""
    versions = _versions((base, ours, theirs), encoding)
    merged, edges = merge_within(*(version.entries for version in versions))
    _require_one_text(merged, versions)
    text, conflicts = _marked(_pieces(merged, edges))
    old, own, other = (version.form for version in versions)
    own = own if versions[1].entries else other
    other = other if versions[2].entries else own
    old = old if versions[0].entries else other
    values = zip(old, own, other, strict=True)
    form = _Form._make(new if mine == was else mine for was, mine, new in values)
    return MergedFile(_encoded(text, form, versions), conflicts, merged.notes)


def _versions(sources: Sequence[Source], encoding: str | None) -> list[_Version]:
    """Read the files in one way, since a few edits can change what a small file's habits seem."""
    versions = [_read(one, encoding, is_base=not at) for at, one in enumerate(sources)]
    filled = [version for version in versions if version.entries]
    for version in filled[1:]:
        first, own = (FORMATS[one.entries[0].format] for one in (filled[0], version))
        if own.syntax != first.syntax:
            raise InputError(
                f"{version.source.name} is {own.title}, but {filled[0].source.name} is "
                f"{first.title}. Convert them to one format first."
            )
    if len({version.entries[0].style & SPELLING for version in filled}) < 2:
        return versions
    style = max(filled, key=lambda version: len(version.entries)).entries[0].style - {DECOMPOSED}
    return [_read(one, encoding, not at, style) for at, one in enumerate(sources)]


def _read(
    source: Source, encoding: str | None, is_base: bool, style: frozenset[str] | None = None
) -> _Version:
    for _ in source.lines(encoding):  # which explains what is wrong with a file that is no text
        pass
    with source.open() as stream:
        content = stream.read()
    codec = exact_codec(content, encoding_of(source.head(), encoding))
    whole = content.decode(codec)
    text = whole.removeprefix(_BYTE_ORDER_MARK)
    ends = set(LINE_BREAK.findall(text)) if "\r" in text else {"\n"}
    line_end = ends.pop() if len(ends) == 1 else "\n"
    text = text.replace(line_end, "\n")
    # Where two branches have several common ancestors, git merges those to make the base.
    text = without_conflicts(text) if is_base else text
    plain = source_of(source.name, io.BytesIO(text.encode("utf-8-sig")))
    format, found = read(plain, Options(style=style, exact=len(ends) > 1), Report())
    entries = list(found)
    if entries and not format.has_trees:
        raise FormatError(format.why_no_trees, source.name)
    is_decomposed = bool(entries) and DECOMPOSED in entries[0].style
    if is_decomposed:
        text = unicodedata.normalize("NFC", text)
        entries = [replace(entry, style=entry.style - {DECOMPOSED}) for entry in entries]
    spans = list(filter(None, tree_spans(text, entries)))
    if len(spans) < len(entries) or not (format.writer or format.syntax == "brackets"):
        cause = f"{format.title} can be read but not written, so it cannot be merged."
        raise FormatError(cause, source.name)
    _tile(entries, spans, text)
    form = _Form(codec, whole.startswith(_BYTE_ORDER_MARK), line_end, is_decomposed)
    return _Version(source, entries, form)


def _tile(entries: list[Entry], spans: list[tuple[int, int]], text: str) -> None:
    """Share out the whole text. A tree takes the rest of its last line, and the last takes all."""
    taken = 0
    for at, (entry, (start, end)) in enumerate(zip(entries, spans, strict=True), 1):
        entry.before, entry.text = text[taken:start], text[start:end]
        if at == len(spans):
            taken = len(text)
        else:
            found = LINE_BREAK.search(text, end, spans[at][0])
            taken = found.end() if found else spans[at][0]
        entry.after = text[end:taken]


def _require_one_text(merged: DocumentMerge, versions: Sequence[_Version]) -> None:
    base, ours, theirs = (version.source.name for version in versions)
    for likeness, name, other in (
        (merged.likeness, theirs, base if versions[0].entries else ours),
        (merged.our_likeness, ours, base),
    ):
        if likeness < LEAST_LIKENESS:
            raise InputError(
                f"{name} seems to be another text than {other}: only {likeness:.0%} of the "
                "words are in sentences that both have."
            )


def _pieces(merged: DocumentMerge, edges: Sequence[Surroundings]) -> list[_Piece]:
    """Return the header, the text of each place that holds a tree, and the end of the file."""
    items = [item for item in merged.items if item.our_way or item.their_way]
    if not items:  # an XML file still needs its outer element, but would hold no tree
        return []
    pieces = []
    for at, item in enumerate(items):
        ways = [item.our_way, item.their_way]
        if at == 0:
            ways = [edges[0].put(way, "") for way in ways]
        if at == len(items) - 1:
            ways = [edges[1].put(way, "") for way in ways]
        ours, theirs = ("".join(map(_text_of, way)) for way in ways)
        sentence = (item.our_way or item.their_way)[0].identifier
        pieces.append(_Piece(ours, theirs, sentence, item.conflict))
    header, end = edges[0].outermost_with(items[0][:3]), edges[1].outermost_with(items[-1][:3])
    return [_Piece(*header), *pieces, _Piece(*end)]


def _text_of(entry: Entry) -> str:
    return entry.before + (entry.text or replacement(None, entry, Report())) + entry.after


def _marked(pieces: list[_Piece]) -> tuple[str, list[Marked]]:
    """Join the pieces, with markers around the whole lines of each that has two ways."""
    done: list[str] = []
    conflicts, lines, line_is_ended = [], 0, False
    unfinished = ""  # the line in hand
    for piece in pieces:
        ways = [piece.ours, piece.theirs]
        if line_is_ended:
            ways = [way.removeprefix("\n") for way in ways]
        if ways[0] == ways[1]:
            text, line_is_ended = unfinished + ways[0], False
        else:
            text, indentation = (f"{unfinished}\n", "") if unfinished.strip() else ("", unfinished)
            ways = [way and indentation + way for way in ways]
            shared = _shared_margin(ways)
            text += shared
            line = lines + text.count("\n") + 1
            conflicts.append(Marked(line, piece.sentence, piece.conflict or Conflict.TEXT))
            line_is_ended = not any(way.endswith("\n") for way in ways)
            ours, theirs = (_ended(way.removeprefix(shared)) for way in ways)
            opening, between, closing = CONFLICT_MARKERS
            text += opening + ours + between + theirs + closing
        whole, end, unfinished = text.rpartition("\n")
        done.append(whole + end)
        lines += text.count("\n")
    return "".join(done) + unfinished, conflicts


def _shared_margin(ways: list[str]) -> str:
    """Return the blank lines with which both ways begin."""
    pairs = zip(*(way.splitlines(keepends=True) for way in ways), strict=False)
    return "".join(a for a, _ in takewhile(lambda pair: pair[0] == pair[1] == "\n", pairs))


def _ended(text: str) -> str:
    return text if not text or text.endswith("\n") else f"{text}\n"


def _encoded(text: str, form: _Form, versions: Sequence[_Version]) -> bytes:
    text = unicodedata.normalize("NFD", text) if form.is_decomposed else text
    if form.line_end != "\n":
        text = LINE_BREAK.sub(form.line_end, text)
    is_xml = any(FORMATS[one.entries[0].format].is_xml for one in versions if one.entries)
    try:
        return (_BYTE_ORDER_MARK * form.has_mark + text).encode(
            form.codec, "xmlcharrefreplace" if is_xml else "strict"
        )
    except UnicodeEncodeError as error:
        cause = f"{form.codec} has no “{error.object[error.start]}”. Convert the files to UTF-8."
        raise FormatError(cause, versions[1].source.name) from None
