"""What a sync asks of a project, whether that is on this machine or behind the API."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol


class UnreachableError(Exception):
    """The sync cannot go on with any file. An `InputError` refuses only one."""


@dataclass(frozen=True)
class Listed:
    """A document, as a sync sees it.

    `file` is the name of its export, and `stamp` changes whenever that export would. `imported`
    and `latest` are the times of its import and of its newest stored version, in seconds. `page`
    is where its conflicts are settled.
    """

    id: int
    name: str
    file: str
    stamp: str
    imported: float
    latest: float
    conflicts: int
    page: str
    deleted: bool


@dataclass(frozen=True)
class Listing:
    """A project's documents. Its `identity` tells it from other projects with the same slug."""

    identity: str
    documents: list[Listed]


@dataclass(frozen=True)
class Fetched:
    """A document's export, with its figures as in `Listed`. It is empty if there are no trees."""

    content: bytes
    stamp: str
    latest: float
    conflicts: int


@dataclass(frozen=True)
class Push:
    """A changed file on its way to its document.

    `base` is the file as it was after the last sync, if there was one, and `since` is the
    document's `latest` at that time. `own` has the digests of the earlier versions that differ
    from the base only by the folder's own edits. With `revert`, the base is used whatever the
    file seems to descend from.
    """

    file: bytes
    base: bytes | None = None
    since: float = 0
    own: list[str] = field(default_factory=list)
    revert: bool = False
    preview: bool = False
    encoding: str | None = None


@dataclass(frozen=True)
class Pushed:
    """What a push changed, in sentences.

    `base` is the digest of the version that the file was merged against, if that is known.
    `went_back` says that this was an older one than the folder named.
    """

    changed: int
    added: int
    removed: int
    conflicts: int
    notes: list[str]
    base: str
    went_back: bool


@dataclass(frozen=True)
class Added:
    """A new document, with its figures as in `Listed`. If it has been edited, `stamp` is blank."""

    document: int
    imported: float
    stamp: str
    latest: float
    sentences: int
    notes: list[str]


class Backend(Protocol):
    """A project. Every content is a file's bytes, or a folder of sentences packed as a zip."""

    def listing(self) -> Listing: ...

    def fetch(self, document: int, preview: bool) -> Fetched:
        """Export a document. Unless this is a preview, the project stores that version."""

    def push(self, document: int, push: Push) -> Pushed: ...

    def add(self, name: str, file: bytes, kind: str, encoding: str | None) -> Added: ...

    def rename(self, document: int, name: str) -> None: ...

    def trash(self, document: int, stamp: str) -> None:
        """Move a document to the trash, unless it has changed since that stamp."""

    def address(self, page: str) -> str:
        """Return the whole address of a page, as far as it is known."""
