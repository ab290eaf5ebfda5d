"""Reading a zip archive from anyone, without letting it unpack to many times its size."""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from collections.abc import Generator
from typing import IO, Any

from parser_core.trees import FormatError

MAX_BYTES = 2**30
MAX_EXPANSION = 100
"""Trees and weights pack to between a half and a twentieth of their size."""
_SPARE_BYTES = 64 * 2**20
"""This much more is allowed for tables that are nearly all zeros, as in a model of few trees."""
_SPARE_JSON_BYTES = 2 * 2**20
"""JSON is allowed less, since it can take twenty times the room of its text once it is parsed."""


def inflate(content: bytes, name: str) -> bytes:
    """Decompress zlib data, and refuse any that unpacks past the limit for its size."""
    most, inflater = MAX_EXPANSION * len(content) + _SPARE_BYTES, zlib.decompressobj()
    unpacked = inflater.decompress(content, most + 1)
    _check(len(unpacked), most, name)
    if not inflater.eof:
        raise zlib.error("the data is cut short")
    return unpacked


class BoundedZip(zipfile.ZipFile):
    """A zip archive that checks a member's size before it unpacks it, as `ZipFile` does not."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self._name = name
        self._expanded = MAX_EXPANSION * stream.seek(0, io.SEEK_END)
        self._left = min(self._expanded + _SPARE_BYTES, MAX_BYTES)
        super().__init__(stream)
        # The other methods unpack with no bound on memory, however little is asked for.
        plain = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if any(member.compress_type not in plain for member in self.infolist()):
            raise FormatError("it is not packed as ippann packs it. Use the original file.", name)

    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        """Return a member's bytes. All the members that are read share one allowance."""
        member = self.getinfo(name) if isinstance(name, str) else name
        _check(member.file_size, self._left, self._name)
        self._left -= member.file_size
        with self.open(member, pwd=pwd) as stream:
            return stream.read(member.file_size + 1)  # past the end, so that the CRC is checked

    def read_json(self, name: str) -> Any:
        most = min(self._expanded + _SPARE_JSON_BYTES, MAX_BYTES // 2)
        _check(self.getinfo(name).file_size, most, self._name)
        return json.loads(self.read(name))

    def lines(self, name: str) -> Generator[bytes]:
        """Yield the lines of a member, which may be of any size."""
        with io.BufferedReader(self.open(name), 2**16) as stream:  # type: ignore[type-var]
            while line := stream.readline(self._left + 1):
                _check(len(line), self._left, self._name)
                yield line


def _check(size: int, most: int, name: str) -> None:
    if size > most:
        cause = f"it unpacks to over {most >> 20} MB, the limit for a file of its size"
        raise FormatError(f"{cause}. Use the file as ippann wrote it.", name)
