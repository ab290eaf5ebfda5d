"""Finding and reading the files of a folder, without ever leaving it.

Paths are relative to the folder, with forward slashes. Symbolic links are not followed.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from ippann.syncing.contents import SAMPLE_BYTES, may_be_treebank
from ippann.syncing.places import is_hidden
from parser_core import InputError

IGNORE_FILE = ".ippannignore"


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root
        ignored = root / IGNORE_FILE
        lines = ignored.read_text("utf-8-sig", "replace").splitlines() if ignored.is_file() else []
        self._ignored = [line.strip().strip("/") for line in lines if not line.startswith("#")]
        self.links: list[str] = []
        self.files = sorted(self._files(root, ""))
        """Every file that may be a treebank, by its name."""

    def _files(self, folder: Path, prefix: str) -> Iterator[str]:
        with os.scandir(folder) as entries:
            found = [one for one in entries if not is_hidden(one.name)]
        for entry in found:
            if self.ignores(path := prefix + entry.name):
                continue
            if entry.is_symlink():
                self.links.append(path)
            elif entry.is_dir():
                with suppress(PermissionError):  # reading a synced file in it will say so
                    yield from self._files(Path(entry), f"{path}/")
            elif entry.is_file() and may_be_treebank(path):
                yield path

    def ignores(self, path: str) -> bool:
        """Say whether the ignore file names this path, a folder above it, or a name in it."""
        if not self._ignored:
            return False
        parts = path.strip("/").split("/")
        names = {*parts, *("/".join(parts[:end]) for end in range(2, len(parts) + 1))}
        return any(fnmatchcase(name, pattern) for pattern in self._ignored for name in names)

    def has(self, path: str) -> bool:
        """Say whether anything has this name, or a link stands in the way to it."""
        try:
            self.located(path).lstat()
        except FileNotFoundError:
            return False
        except (InputError, OSError):
            return True
        return True

    def is_behind_link(self, path: str) -> bool:
        return any(f"{path}/".startswith(f"{link}/") for link in self.links)

    def read(self, path: str) -> bytes | None:
        try:
            return self.located(path).read_bytes()
        except FileNotFoundError:
            return None

    def read_all(self, paths: Iterable[str]) -> dict[str, bytes]:
        return {path: content for path in paths if (content := self.read(path)) is not None}

    def start_of(self, path: str) -> bytes:
        with suppress(OSError), (self.root / path).open("rb") as stream:
            return stream.read(SAMPLE_BYTES)
        return b"?"  # if its name is a treebank's, reading it will say what is wrong

    def located(self, path: str) -> Path:
        place = self.root
        for part in PurePosixPath(path).parts:
            if part.startswith((".", "/")) or "\\" in part:
                raise InputError("its name would lead out of the folder, or hide it.")
            if (place := place / part).is_symlink():
                link = place.relative_to(self.root).as_posix()
                raise InputError(f"{link} is a symbolic link, which a sync does not follow.")
        return place

    def remove(self, files: Mapping[str, bytes]) -> None:
        """Delete files, if all of them still have these contents."""
        if any(self.read(path) != content for path, content in files.items()):
            raise InputError("it changed during the sync, so it was not deleted.")
        for path in files:
            self.located(path).unlink()
