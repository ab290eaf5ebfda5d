"""One temporary file for all the files of a request.

Django keeps one open for each, and macOS lets a process open only 256.
"""

from __future__ import annotations

import io
import tempfile
import weakref
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler


class _Spool:
    """The shared temporary file. It is closed, and so deleted, with the last upload in it."""

    def __init__(self) -> None:
        self.file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self.file.close)


class _Part(io.RawIOBase):
    def __init__(self, spool: _Spool, start: int, size: int) -> None:
        self._spool: _Spool | None = spool
        self._start, self._size, self._position = start, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max((0, self._position, self._size)[whence] + offset, 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        if not self._spool:
            raise ValueError("The upload is closed.")
        self._spool.file.seek(self._start + self._position)
        data = self._spool.file.read(max(min(len(buffer), self._size - self._position), 0))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def close(self) -> None:
        self._spool = None
        super().close()


class SpoolingHandler(FileUploadHandler):
    _spool: _Spool | None = None

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self._opened().file.write(raw_data)

    def file_complete(self, file_size: int) -> UploadedFile[bytes]:
        spool = self._opened()
        part = _Part(spool, spool.file.tell() - file_size, file_size)
        return UploadedFile(
            io.BufferedReader(part), self.file_name, self.content_type, file_size, self.charset
        )

    def upload_complete(self) -> None:
        self._spool = None

    def _opened(self) -> _Spool:
        self._spool = self._spool or _Spool()
        return self._spool
