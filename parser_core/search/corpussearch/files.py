"""Reading query files from the disk, in whatever encoding they were written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

from parser_core.formats import encoding_of
from parser_core.trees import InputError

MAX_BYTES = 500_000


def query_text(content: bytes, name: str) -> str:
    """Decode a query or a definitions file. Old ones are often in a Windows or a Mac encoding, of
    which the one that yields more small letters is taken."""
    if len(content) > MAX_BYTES:
        raise InputError(f"{name} is too long: the limit is {MAX_BYTES:,} bytes.")
    try:
        text = content.decode(encoding_of(content[:1000], None))
    except UnicodeDecodeError:
        may_be_mac = any(0x80 <= byte < 0xA0 for byte in content)  # where its small letters are
        codecs = ["cp1252", "mac-roman"] if may_be_mac else ["cp1252"]
        readings = (content.decode(codec, "replace") for codec in codecs)
        text = max(readings, key=lambda reading: sum(map(str.islower, reading)))
    if "\0" in text:
        raise InputError(f"{name} is not a text file.")
    return text.removeprefix("\ufeff")


def read_query(path: Path) -> tuple[str, Mapping[str, str]]:
    """Return the text of a query file, and the definitions and preferences that it may use."""
    return _text_of(path), Definitions(path.parent, Path())


class Definitions(Mapping[str, str]):
    """The definitions files of some folders, read when they are asked for. The first folder that
    has a file wins. Only the preference files are listed, since any path may name a definition."""

    def __init__(self, *folders: Path) -> None:
        self._folders = folders

    def __getitem__(self, name: str) -> str:
        for folder in self._folders if name.lower().endswith((".def", ".prf")) else ():
            if (folder / name).is_file():
                return _text_of(folder / name)
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        found = (sorted(path.name for path in folder.glob("*.prf")) for folder in self._folders)
        return iter(next(filter(None, found), []))

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _text_of(path: Path) -> str:
    with path.open("rb") as stream:
        return query_text(stream.read(MAX_BYTES + 1), str(path))
