"""The content of a file, or of a folder of one-sentence files, as bytes.

Such a folder is packed as a zip archive that depends only on its names and contents, so that it
can be compared, stored and sent like any file.
"""

from __future__ import annotations

import hashlib
import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import PurePosixPath

from parser_core import InputError
from parser_core.formats import (
    ZIP_MARKS,
    Entry,
    Options,
    Report,
    Source,
    encoding_of,
    gathered,
    read,
    source_of,
    unpack,
)

SAMPLE_BYTES = 2**16

_TREEBANKS = {".psd", ".mrg", ".ptb", ".export", ".negra", ".cgel", ".tree", ".trees", ".penn"}
# Manuals, programs and queries may quote trees. Editors, git and CorpusSearch leave copies.
_OTHERS = re.compile(
    r"\.(md|rst|html?|tex|py|sh|pl|js|json|jsonl|ipynb|toml|ya?ml|q|c|def|out|cod|log|diff|patch"
    r"|orig|rej|bak|old|tmp|swp|zip)$|[~#]$|^(readme|licen[cs]e|copying|changelog)\b"
    r"|_(base|local|remote|backup)_\d+(\.\w+)?$",
    re.IGNORECASE,
)
_MARKER = re.compile(r"^(<{7}|>{7})(?: |\r?$)", re.MULTILINE)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def is_packed(content: bytes) -> bool:
    return content.startswith(ZIP_MARKS)


def packed(members: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name in sorted(members):
            (member := zipfile.ZipInfo(name)).create_system = 0
            archive.writestr(member, members[name])
    return stream.getvalue()


def members_of(content: bytes) -> dict[str, bytes]:
    """Return the files of a packed folder, under names that cannot lead out of it."""
    return {one.name: bytes_of(one) for one in unpack(source_of("folder", io.BytesIO(content)))}


def bytes_of(source: Source) -> bytes:
    if source.members:
        return packed({member.name: bytes_of(member) for member in source.members})
    with source.open() as stream:
        return stream.read()


def source_named(name: str, content: bytes) -> Source:
    source = source_of(name, io.BytesIO(content))
    if not is_packed(content):
        return source
    # A file that is too broken to be known as a sentence stays in, so that reading refuses it.
    members = [each for one in gathered(unpack(source), name) for each in one.members or [one]]
    return members[0]._replace(name=name, size=len(content), members=tuple(members))


def entries_of(name: str, content: bytes, encoding: str | None) -> list[Entry]:
    options = Options(encoding=encoding, fallback="brackets")
    return list(read(source_named(name, content), options, Report())[1])


def encoding_for(content: bytes, chosen: str | None) -> str | None:
    """Return the chosen encoding unless the file is UTF-8, so that a folder can hold both."""
    try:
        for one in members_of(content).values() if chosen and is_packed(content) else [content]:
            one.decode()
    except UnicodeError:
        return chosen
    return None


def with_line_ends_of(old: bytes, new: bytes) -> bytes:
    """Give a file the line ends that it had, since git may use others in each clone."""
    if b"\0" in old + new or b"\n" not in old:  # UTF-16, which git leaves alone
        return new
    if old.count(b"\r\n") == old.count(b"\n"):
        return re.sub(rb"\r?\n", b"\r\n", new)
    return new if b"\r" in old else new.replace(b"\r\n", b"\n")


def marker_line(content: bytes) -> int | None:
    """Return the number of the first line that is one of git's conflict markers."""
    text = _roughly_decoded(content).removeprefix("\ufeff")
    return text.count("\n", 0, found.start()) + 1 if (found := _MARKER.search(text)) else None


def may_be_treebank(path: str) -> bool:
    return not _OTHERS.search(PurePosixPath(path).name)


def is_treebank(path: str, start: bytes) -> bool:
    """Say whether a file that starts so holds trees that can be written back, or is meant to."""
    if is_packed(start) or not start.strip():
        return False
    is_meant = PurePosixPath(path).suffix.lower() in _TREEBANKS
    try:
        sample = source_of(path, io.BytesIO(_roughly_decoded(start).encode("utf-8-sig")))
        format, _ = read(sample, Options(fallback="text"), Report())
    except InputError:
        return is_meant
    return bool(format.writer or format.syntax == "brackets") if format.has_trees else is_meant


def is_one_sentence(start: bytes) -> bool:
    # Two such files are gathered into one source.
    source = source_of("sentence", io.BytesIO(start))
    return bool(next(gathered([source, source], "folder")).members)


def _roughly_decoded(content: bytes) -> str:
    try:
        return content.decode(encoding_of(content[:1024], None), "replace")
    except InputError:
        return content.decode("latin-1")
