"""Finding users' files and turning their bytes into lines."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from parser_core.errors import FormatError, InputError
from parser_core.formats.brackets import Node, read_brackets
from parser_core.formats.skeleton import skeleton
from parser_core.trees import Tree

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\x00\udc80-\udcff]")


def decode_lines(stream: io.BufferedReader | io.BytesIO, name: str) -> Iterator[str]:
    """Lines of UTF-8, or of what a byte-order mark declares, whatever ends them."""
    head = stream.getvalue()[:4] if isinstance(stream, io.BytesIO) else stream.peek(4)
    encoding = next((codec for mark, codec in _MARKS if head.startswith(mark)), "utf-8")
    cause = f"this is not {encoding.upper()} text. Save the file as plain text in UTF-8."
    try:
        with io.TextIOWrapper(stream, encoding, errors="surrogateescape") as text:
            for number, line in enumerate(text, 1):
                if bad := _UNDECODED.search(line):
                    raise FormatError(cause, name, number, bad.start() + 1)
                # Files joined end to end have a mark at the start of each part.
                yield line.removeprefix("\ufeff")
    except UnicodeError:
        raise FormatError(cause, name) from None


def file_lines(path: Path) -> Iterator[str]:
    with path.open("rb") as stream:
        yield from decode_lines(stream, str(path))


def expand(paths: Iterable[Path]) -> list[Path]:
    """The files named, with each folder replaced by the visible files below it, in name order."""
    files: list[Path] = []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder.")
        if not path.is_dir():
            files.append(path)
            continue
        found = [
            file
            for file in sorted(path.rglob("*"))
            if file.is_file() and not any(p.startswith(".") for p in file.relative_to(path).parts)
        ]
        if not found:
            raise InputError(f"{path}: this folder holds no files.")
        files += found
    return files


def read_sources(paths: Iterable[Path]) -> Iterator[tuple[Node, Tree]]:
    """Each tree in the files and folders, as written and as a skeleton."""
    for path in expand(paths):
        for node in read_brackets(file_lines(path), str(path)):
            yield node, skeleton(node, str(path))


def read_trees(*paths: str | Path) -> Iterator[Tree]:
    """The skeleton of each tree that has a word, from Penn-style files and folders."""
    return (tree for _, tree in read_sources(map(Path, paths)) if tree.tokens)
