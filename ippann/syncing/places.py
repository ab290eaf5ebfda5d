"""Where a document lies in a folder, and which names from a project are safe to use there."""

from __future__ import annotations

import posixpath
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ippann.syncing.contents import is_packed, members_of, packed, with_line_ends_of
from parser_core import InputError
from parser_core.formats import safe_name

ROOT = "./"

_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE)
_LONGEST_NAME = 200


class Place(NamedTuple):
    """A file's path or, ending with a slash, that of a folder of one-sentence files.

    The document's own names for those files begin with `inside`, wherever the folder is.
    """

    path: str
    inside: str = ""

    @property
    def is_folder(self) -> bool:
        return self.path.endswith("/")

    @property
    def prefix(self) -> str:
        return self.path.removeprefix(ROOT)

    def content_of(self, files: Mapping[str, bytes]) -> bytes:
        if not (self.is_folder and files):
            return files.get(self.path, b"")
        start = len(self.prefix)
        return packed({self.inside + path[start:]: content for path, content in files.items()})

    def files_of(self, content: bytes) -> dict[str, bytes]:
        if not content:
            return {}
        if is_packed(content) != self.is_folder:
            shape = "a file for each sentence" if is_packed(content) else "one file"
            raise InputError(f"the project now writes it as {shape}. Export it by hand.")
        if not self.is_folder:
            return {self.path: content}
        return {self._path_of(name): one for name, one in members_of(content).items()}

    def fitted(self, content: bytes, files: Mapping[str, bytes]) -> bytes:
        """Return an export as it is written over these files."""
        new = self.files_of(content).items()
        return self.content_of({at: with_line_ends_of(files.get(at, b""), one) for at, one in new})

    def _path_of(self, name: str) -> str:
        within = name.startswith(self.inside)
        return self.prefix + (name.removeprefix(self.inside) if within else base_name(name))


def folder_of(path: str) -> str:
    """Return the start of a path, up to and including its last slash."""
    return path[: path.rfind("/") + 1]


def base_name(path: str) -> str:
    return path.rstrip("/").rpartition("/")[2]


def common_folder(paths: Iterable[str]) -> str:
    common = posixpath.commonpath([folder_of(path) for path in paths])
    return common and f"{common}/"


def harmless(name: str) -> str:
    """Make a name from the project into a visible path within the folder, on any system."""
    parts = (_NOT_ON_WINDOWS.sub("_", part.strip(". ")) for part in safe_name(name).split("/"))
    # The end is kept, since it has the extension.
    cut = (part.encode()[-_LONGEST_NAME:].decode(errors="ignore").lstrip(". ") for part in parts)
    return "/".join(f"_{part}" if is_hidden(part) else part for part in cut if part)


def folded(path: str) -> str:
    """Return what is left of a path on a disk that ignores case and the spelling of accents."""
    return unicodedata.normalize("NFC", path).casefold()


def is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name in ("__MACOSX", "node_modules")


def listed(paths: list[str]) -> str:
    return paths[0] + (f" and {len(paths) - 1:,} more" if paths[1:] else "")
