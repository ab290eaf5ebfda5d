"""Keeping the versions of each document's file, as it was imported, uploaded again or exported."""

from __future__ import annotations

import hashlib
import io
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import PurePath
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from ippann.projects.models import Document
from ippann.transfer.models import Version
from parser_core.formats import Entry, Source, descendants

KEPT_UPLOADS = 5
KEPT_EXPORTS = 20
_PIECE = 2**20


def fingerprint(entry: Entry) -> bytes:
    """Return four bytes that change with a tree, but not with its ID, its root or its layout."""
    root = entry.root
    parts = [
        f"{node.label}{node.suffix} {node.word or len(node.children)} {node.lemma}"
        + (str(sorted(node.attributes.items())) if node.attributes else "")
        for top in (root.children if root.is_wrapper else [root])
        if top.label != "ID"
        for node in descendants(top)
    ]
    return struct.pack("<I", zlib.crc32("\n".join(parts).encode("utf-8", "replace")))


def digest_of(file: Source) -> str:
    """Return the SHA-256 of a file's bytes, or of its members' bytes one after another."""
    digest = hashlib.sha256()
    for member in file.members or [file]:
        for piece in _pieces(member):
            digest.update(piece)
    return digest.hexdigest()


class Recording:
    """A version in the making, which compresses a file while it is being read or written."""

    def __init__(self, has_members: bool = False) -> None:
        self.fingerprints = bytearray()
        self._digest, self._content = hashlib.sha256(), io.BytesIO()
        self._archive = zipfile.ZipFile(self._content, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        self._archive.comment = b"members" * has_members

    @classmethod
    def of(cls, file: Source) -> Recording:
        recording = cls(bool(file.members))
        for member in file.members or [file]:
            path = PurePath(member.name)
            is_inside = file.members and path.is_relative_to(file.name)
            name = (path.relative_to(file.name) if is_inside else path).as_posix()
            recording.add(name, _pieces(member))
        return recording

    def note(self, entry: Entry) -> None:
        self.fingerprints += fingerprint(entry)

    def add(self, name: str, pieces: Iterable[bytes]) -> None:
        for _ in self.copied(name, pieces):
            pass

    def copied(self, name: str, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """Pass on the pieces of a file, and keep a copy."""
        with self._archive.open(name, "w") as member:
            for piece in pieces:
                self._digest.update(piece)
                member.write(piece)
                yield piece

    def content(self) -> bytes:
        self._archive.close()
        return self._content.getvalue()

    def version(
        self, document: Document, origin: str, has_trees: bool, choices: Mapping[str, Any]
    ) -> Version:
        """Return the version, which is not saved yet."""
        return Version(
            document=document,
            origin=origin,
            digest=self._digest.hexdigest(),
            has_trees=has_trees,
            choices=dict(choices),
            fingerprints=bytes(self.fingerprints),
            content=self.content(),
        )


def listed(document: Document) -> QuerySet[Version]:
    return document.versions.defer("content")


def last_upload(document: Document) -> Version | None:
    """Return the file that was last imported or uploaded, unless that update has been undone."""
    return listed(document).filter(is_undone=False).exclude(origin=Version.Origin.EXPORTED).last()


@transaction.atomic
def store(version: Version) -> None:
    """Save a version as the newest, and forget the oldest ones of its sort."""
    document, is_export = version.document, version.origin == Version.Origin.EXPORTED
    versions = document.versions.only("pk")
    exports = versions.filter(origin=Version.Origin.EXPORTED)
    if is_export:
        newest = versions.filter(is_undone=False).values_list("digest", flat=True).last()
        if newest == version.digest:
            return
        exports.filter(digest=version.digest).delete()
    version.save()
    own = exports if is_export else versions.exclude(origin=Version.Origin.EXPORTED)
    # Undone uploads go first, or they could push out the one that stands.
    ranked = own.order_by("is_undone", "-pk").values_list("pk", flat=True)
    versions.filter(pk__in=list(ranked[KEPT_EXPORTS if is_export else KEPT_UPLOADS :])).delete()


def _pieces(file: Source) -> Iterator[bytes]:
    with file.open() as stream:
        yield from iter(partial(stream.read, _PIECE), b"")
