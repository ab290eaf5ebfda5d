"""What a folder remembers between syncs, in a hidden folder that git ignores.

It is a SQLite database, which makes each change to it atomic. Its lock keeps a second sync of the
same folder waiting, and goes with the process if that is killed.
"""

from __future__ import annotations

import json
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ippann.syncing.backend import UnreachableError
from ippann.syncing.places import Place

FOLDER = ".ippann-sync"
PATIENCE = 600
"""Seconds to wait for another sync of the same folder."""

_TABLES = {
    "records": "record TEXT, base BLOB, writing BLOB",
    "older_copies": "file BLOB, base BLOB",
}


@dataclass(frozen=True)
class Record:
    """A file and its document, as they were when they were last in step.

    `imported` tells the document from one that got the same id after a backup was restored. A
    blank `digest` means that the two have never been in step, and a blank `stamp` that the file may
    lack some of the project's changes. `backend.Push` explains `since` and `own`.
    """

    document: int
    imported: float
    place: Place
    digest: str = ""
    stamp: str = ""
    since: float = 0
    own: list[str] = field(default_factory=list)


class State:
    """A folder's records for one project, each with its base: the content that it describes."""

    def __init__(self, database: sqlite3.Connection, project: str) -> None:
        self._database, self._project = database, project

    def records(self) -> dict[int, Record]:
        query = "SELECT document, record FROM records WHERE project = ?"
        rows = self._database.execute(query, [self._project])
        found = {document: json.loads(record) for document, record in rows}
        return {pk: Record(**one | {"place": Place(*one["place"])}) for pk, one in found.items()}

    def base(self, document: int) -> bytes:
        query = "SELECT base FROM records WHERE project = ? AND document = ?"
        (base,) = self._database.execute(query, [self._project, document]).fetchone()
        return zlib.decompress(base)

    def writing(self) -> dict[int, bytes]:
        """Return the contents that a killed sync had begun to put in place, by document."""
        query = "SELECT document, writing FROM records WHERE project = ? AND writing NOT NULL"
        rows = self._database.execute(query, [self._project])
        return {document: zlib.decompress(content) for document, content in rows}

    def save(self, record: Record, base: bytes, writing: bytes | None = None) -> None:
        contents = zlib.compress(base, 1), None if writing is None else zlib.compress(writing, 1)
        row = self._project, record.document, json.dumps(asdict(record)), *contents
        self._database.execute("REPLACE INTO records VALUES (?, ?, ?, ?, ?)", row)

    def forget(self, document: int) -> None:
        query = "DELETE FROM records WHERE project = ? AND document = ?"
        self._database.execute(query, [self._project, document])

    def older_copies(self) -> dict[int, tuple[bytes, bytes]]:
        """Return each file that the last sync took for an older copy, with its base until then."""
        query = "SELECT document, file, base FROM older_copies WHERE project = ?"
        rows = self._database.execute(query, [self._project])
        return {pk: (zlib.decompress(file), zlib.decompress(base)) for pk, file, base in rows}

    def keep_older_copy(self, document: int, file: bytes, base: bytes) -> None:
        row = self._project, document, zlib.compress(file, 1), zlib.compress(base, 1)
        self._database.execute("REPLACE INTO older_copies VALUES (?, ?, ?, ?)", row)

    def forget_older_copy(self, document: int) -> None:
        query = "DELETE FROM older_copies WHERE project = ? AND document = ?"
        self._database.execute(query, [self._project, document])


@contextmanager
def locked(root: Path, dry_run: bool, say: Callable[[str], None]) -> Iterator[sqlite3.Connection]:
    """Open the folder's database, and keep other syncs out. A dry run creates none."""
    folder = root / FOLDER
    path = folder / "state.sqlite3"
    if folder.is_symlink() or path.is_symlink():
        raise UnreachableError(f"{folder} is or holds a symbolic link. Remove it, and sync again.")
    if not dry_run:
        folder.mkdir(exist_ok=True)
        if not (ignore := folder / ".gitignore").is_file() or not ignore.stat().st_size:
            ignore.unlink(missing_ok=True)
            ignore.write_text("*\n")
    place = ":memory:" if dry_run and not path.exists() else path
    try:
        with closing(sqlite3.connect(place, timeout=0, isolation_level=None)) as database:
            if not _lock(database, 1):
                say(f"Waiting for another sync of {root} to end.")
                if not _lock(database, PATIENCE):
                    raise UnreachableError(f"Another sync of {root} is still running.")
            yield database
    except sqlite3.Error as error:
        cure = f"If it is damaged, delete {folder}. The next sync finds the files' documents again."
        raise UnreachableError(f"{path} cannot be used: {error}. {cure}") from None


def _lock(database: sqlite3.Connection, seconds: float) -> bool:
    database.execute(f"PRAGMA busy_timeout = {round(1000 * seconds)}")
    try:
        database.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        return False
    # Set any sooner, this would let two syncs each hold a part of the lock.
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    for name, columns in _TABLES.items():
        columns = f"project TEXT, document INTEGER, {columns}, PRIMARY KEY (project, document)"
        database.execute(f"CREATE TABLE IF NOT EXISTS {name} ({columns})")
    database.execute("COMMIT")
    return True
