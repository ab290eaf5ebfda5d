"""Finding users' files: in folders, in zip archives, and on pipes."""

from __future__ import annotations

import io
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from parser_core.formats.decoding import ZIP_MARKS, check_is_text, decode_lines, encoding_of
from parser_core.formats.docx import is_docx, read_docx
from parser_core.formats.sentence_files import gathered
from parser_core.trees import FormatError, InputError

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_FILES_IN_ZIP = 10_000

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    UnicodeError,
    ValueError,
    OSError,
)


class Source(NamedTuple):
    """A file that can be read more than once. `notes` count what it lost in becoming text.

    A source with `members` is a folder or a zip of one-sentence files, and opens as the first.
    """

    name: str
    size: int
    open: Callable[[], IO[bytes]]
    notes: Mapping[str, int] = {}
    members: tuple[Source, ...] = ()

    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(1024)

    def lines(self, encoding: str | None = None) -> Iterator[str]:
        check_is_text(head := self.head(), self.name)
        return decode_lines(self.open(), self.name, encoding_of(head, encoding))


class _Borrowed(io.RawIOBase):
    """A stream that reads another from its start, and leaves that one open."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._at = stream, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self._stream.seek(self._at)
        self._stream.seek(offset, whence)
        self._at = self._stream.tell()
        return self._at

    def readinto(self, buffer: Any) -> int:
        self._stream.seek(self._at)
        data = self._stream.read(len(buffer))
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)


def source_of(name: str, stream: IO[bytes]) -> Source:
    """Make a source of a stream that can seek, such as an upload."""
    stream.seek(0, io.SEEK_END)
    return Source(name, stream.tell(), lambda: io.BufferedReader(_Borrowed(stream), 2**16))


def sources(paths: Iterable[Path]) -> Iterator[Source]:
    """Yield each file that is named, or is in a named folder or zip. `-` is standard input."""
    for document in documents_in(paths):
        yield from document.members or [document]


def documents_in(paths: Iterable[Path]) -> Iterator[Source]:
    """Do as `sources` does, but give the one-sentence files of a folder or a zip as one source."""
    for path, files in [(path, expand([path])) for path in paths]:
        yield from gathered(_unpacked(files), str(path))


def _unpacked(files: Iterable[Path]) -> Iterator[Source]:
    for path in files:
        if path.is_file():
            yield from unpack(Source(str(path), path.stat().st_size, partial(_open, path)))
            continue
        spool = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as its source)
        shutil.copyfileobj(sys.stdin.buffer if str(path) == "-" else _open(path), spool)
        yield from unpack(source_of("standard input" if str(path) == "-" else str(path), spool))


def expand(paths: Iterable[Path]) -> list[Path]:
    """Return the paths, with each folder replaced by the visible files below it, in name order."""
    files: list[Path] = []
    for path in paths:
        if not path.exists() and str(path) != "-":
            raise InputError(f"{path}: there is no such file or folder.")
        if not path.is_dir():
            files.append(path)
            continue
        below = sorted(path.rglob("*"))
        found = [
            file for file in below if file.is_file() and _visible(file.relative_to(path).parts)
        ]
        if not found:
            raise InputError(f"{path}: this folder holds no files.")
        files += found
    return files


def unpack(source: Source) -> list[Source]:
    """Return the visible files in a zip archive, in name order, or any other file as it is.

    A Word document, in an archive or not, becomes its text.
    """
    if not source.head().startswith(ZIP_MARKS):
        return [source]
    archive, left = _archive(source.open(), source.name, MAX_UNPACKED_BYTES)
    if is_docx(archive.namelist()):
        return [_text_of(archive, source.name)]
    if "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist():
        cause = "this is an office document, but not Word's. Save it as .docx or as plain text."
        raise FormatError(cause, source.name)
    found = []
    for member in archive.infolist():
        name = safe_name(_name_of(member))
        if member.is_dir() or not name or not _visible(name.split("/")):
            continue
        file = Source(name, member.file_size, partial(_open_member, archive, member, name))
        if name.lower().endswith(".docx") and file.head().startswith(ZIP_MARKS):
            with file.open() as stream:
                document, left = _archive(io.BytesIO(stream.read()), name, left)
            file = _text_of(document, name) if is_docx(document.namelist()) else file
        found.append(file)
    if not found:
        raise FormatError("this zip archive holds no files.", source.name)
    return sorted(found, key=lambda member: PurePosixPath(member.name))


def _archive(stream: IO[bytes], name: str, allowance: int) -> tuple[zipfile.ZipFile, int]:
    """Open an archive, and return it with the bytes of the allowance left for those within it."""
    try:
        archive = zipfile.ZipFile(stream)
    except _DAMAGE:
        raise _damaged(name) from None
    # No member is ever read past the size that it declares.
    left = allowance - sum(member.file_size for member in archive.infolist())
    if len(archive.infolist()) > MAX_FILES_IN_ZIP or left < 0:
        limits = f"{MAX_UNPACKED_BYTES >> 20} MB unpacked and {MAX_FILES_IN_ZIP:,} files"
        cause = f"the limit for a zip archive or a Word document is {limits}. Split it."
        raise FormatError(cause, name)
    return archive, left


def _text_of(document: zipfile.ZipFile, name: str) -> Source:
    def open_part(part: str) -> IO[bytes]:
        return _open_member(document, document.getinfo(part), name)

    text, notes = read_docx(document.namelist(), open_part, name)
    # The byte-order mark outranks an encoding that was chosen for other files.
    return source_of(name, io.BytesIO(text.encode("utf-8-sig")))._replace(notes=notes)


def safe_name(name: str) -> str:
    """Return a relative path that cannot lead out of the folder in which it is unpacked."""
    parts = re.split(r"[/\\]", re.sub(r"[\x00-\x1f\ud800-\udfff]|^[A-Za-z]:", "", name))
    return "/".join(part for part in parts if part.strip(". "))


class _Member(io.RawIOBase):
    """A file in a zip archive. Damage that shows while it is read becomes a `FormatError`."""

    def __init__(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> None:
        self._archive, self._member, self._name = archive, member, name
        self._stream: IO[bytes] | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            if self._member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile  # the other methods unpack with no bound on memory
            self._stream = self._stream or self._archive.open(self._member)
            data = self._stream.read(len(buffer))
        except _DAMAGE:
            raise _damaged(self._name) from None
        buffer[: len(data)] = data
        return len(data)


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> IO[bytes]:
    return io.BufferedReader(_Member(archive, member, name), 2**16)


def _name_of(member: zipfile.ZipInfo) -> str:
    """Return a member's name. Many tools write it in UTF-8 without the flag that says so."""
    try:
        return (
            member.filename
            if member.flag_bits & 0x800
            else member.filename.encode("cp437").decode()
        )
    except UnicodeError:
        return member.filename


def _visible(parts: Iterable[str]) -> bool:
    """Say whether a path is the user's own, unlike the `~$` file beside an open Word document."""
    return not any(
        part.startswith((".", "~$")) or part in ("__MACOSX", "Thumbs.db") for part in parts
    )


def _damaged(name: str) -> FormatError:
    cause = "the zip archive is damaged, locked or unusually packed. Make it again as a plain zip."
    return FormatError(cause, name)
