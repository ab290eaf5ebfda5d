"""Finding users' files: in folders, in zip archives, and on pipes."""

from __future__ import annotations

import io
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from parser_core.formats.decoding import decode_lines, encoding_of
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
    """A file that can be read more than once."""

    name: str
    size: int
    open: Callable[[], IO[bytes]]

    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(1024)

    def lines(self, encoding: str | None = None) -> Iterator[str]:
        return decode_lines(self.open(), self.name, encoding_of(self.head(), encoding))


class _Borrowed(io.RawIOBase):
    """Reads a stream from its start, and leaves it open."""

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
    """For a stream that can seek, such as an upload."""
    stream.seek(0, io.SEEK_END)
    return Source(name, stream.tell(), lambda: io.BufferedReader(_Borrowed(stream), 2**16))


def sources(paths: Iterable[Path]) -> Iterator[Source]:
    """Each file named, or in a folder or zip archive named. `-` is standard input."""
    for path in expand(paths):
        if path.is_file():
            yield from unpack(Source(str(path), path.stat().st_size, partial(_open, path)))
            continue
        spool = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as its source)
        shutil.copyfileobj(sys.stdin.buffer if str(path) == "-" else _open(path), spool)
        yield from unpack(source_of("standard input" if str(path) == "-" else str(path), spool))


def expand(paths: Iterable[Path]) -> list[Path]:
    """The files named, with each folder replaced by the visible files below it, in name order."""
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
    """The visible files in a zip archive, in name order; any other file as it is."""
    if not source.head().startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [source]
    try:
        archive = zipfile.ZipFile(source.open())
    except _DAMAGE:
        raise _damaged(source.name) from None
    members = archive.infolist()
    if "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist():
        raise FormatError("this is an office document. Save it as plain text.", source.name)
    # No member is ever read past the size that it declares.
    if len(members) > MAX_FILES_IN_ZIP or sum(m.file_size for m in members) > MAX_UNPACKED_BYTES:
        limits = f"{MAX_UNPACKED_BYTES >> 20} MB unpacked and {MAX_FILES_IN_ZIP:,} files"
        raise FormatError(f"the limit for a zip archive is {limits}. Split it.", source.name)
    found = [
        Source(name, member.file_size, partial(_open_member, archive, member))
        for member in members
        if not member.is_dir()
        and (name := safe_name(_name_of(member)))
        and _visible(name.split("/"))
    ]
    if not found:
        raise FormatError("this zip archive holds no files.", source.name)
    return sorted(found, key=lambda member: PurePosixPath(member.name))


def safe_name(name: str) -> str:
    """A relative path that cannot lead out of the folder it is unpacked in."""
    parts = re.split(r"[/\\]", re.sub(r"[\x00-\x1f\ud800-\udfff]|^[A-Za-z]:", "", name))
    return "/".join(part for part in parts if part.strip(". "))


class _Member(io.RawIOBase):
    """Damage shows only while a member is being read."""

    def __init__(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        self._archive, self._member = archive, member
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
            raise _damaged(self._member.filename) from None
        buffer[: len(data)] = data
        return len(data)


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    return io.BufferedReader(_Member(archive, member), 2**16)


def _name_of(member: zipfile.ZipInfo) -> str:
    """Many tools write names in UTF-8 without setting the flag that says so."""
    try:
        return (
            member.filename
            if member.flag_bits & 0x800
            else member.filename.encode("cp437").decode()
        )
    except UnicodeError:
        return member.filename


def _visible(parts: Iterable[str]) -> bool:
    return not any(part.startswith(".") or part in ("__MACOSX", "Thumbs.db") for part in parts)


def _damaged(name: str) -> FormatError:
    cause = "the zip archive is damaged, locked or unusually packed. Make it again as a plain zip."
    return FormatError(cause, name)
