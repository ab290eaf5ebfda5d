"""Writing the project's changes into files, so that a sync can be killed at any point."""

from __future__ import annotations

import os
import shutil
import stat
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ippann.syncing.backend import Fetched
from ippann.syncing.contents import digest
from ippann.syncing.folder import Folder
from ippann.syncing.places import folded, listed
from ippann.syncing.state import FOLDER, Record, State
from parser_core import InputError
from parser_core.formats import flush_to_disk

_Files = Mapping[str, bytes]


class Writer:
    def __init__(self, folder: Folder, state: State, may_delete: bool) -> None:
        self._folder, self._state, self._may_delete = folder, state, may_delete

    def write(self, record: Record, files: _Files, base: bytes, fetched: Fetched) -> bool:
        """Put an export in place of the files as they were read, and say whether it differs."""
        content = record.place.fitted(fetched.content or base, files)
        new = record.place.files_of(content)
        in_step = replace(record, stamp=fetched.stamp, since=fetched.latest)
        if new == files:
            self._state.save(replace(in_step, digest=digest(content)), content)
            return False
        if (gone := sorted(files.keys() - new.keys())) and not self._may_delete:
            cure = "--delete deletes such files."
            raise InputError(f"the project no longer has a sentence for {listed(gone)}. {cure}")
        names = Counter(map(folded, new))
        if twins := [path for path in new if path not in files and names[folded(path)] > 1]:
            raise InputError(f"only its case tells {twins[0]} from another sentence's file.")
        replacement = _Replacement(self._folder, record, files, new)
        try:
            replacement.prepare()
        except OSError:
            replacement.discard()
            raise
        self._state.save(record, base, writing=content)
        if not self._finish(replacement, record, in_step, base, content):
            raise InputError("it changed during the sync, so it was left as it is. Sync again.")
        return True

    def recover(self) -> bool:
        """Finish the writing that a killed sync began, and say whether there was any."""
        unfinished, records = self._state.writing(), self._state.records()
        for document, new in unfinished.items():
            record, old = records[document], self._state.base(document)
            try:
                both = map(record.place.files_of, (old, new))
                self._finish(_Replacement(self._folder, record, *both), record, None, old, new)
            except (InputError, OSError):  # the sync meets the same fault again, and says so
                self._state.save(replace(record, stamp=""), old)
        return bool(unfinished)

    def _finish(
        self,
        replacement: _Replacement,
        record: Record,
        in_step: Record | None,
        old: bytes,
        new: bytes,
    ) -> bool:
        """Put the contents in place, and save as the base what the files have then been given."""
        place, written = record.place, replacement.finish()
        files = {path: one for path, one in place.files_of(old).items() if path not in written}
        files |= {path: one for path, one in place.files_of(new).items() if path in written}
        base = place.content_of(files)
        is_whole = bool(written) and base == new
        record = in_step if in_step and is_whole else replace(record, stamp="")
        if base:
            own = [] if written else record.own
            self._state.save(replace(record, digest=digest(base), own=own), base)
        else:
            self._state.forget(record.document)
        replacement.discard()
        return is_whole


class _Replacement:
    """New contents for some files, which are first written aside and then renamed into place.

    A content that is no longer aside has been put in place. That tells the next sync exactly how
    far a killed one came, even if the file has been edited since.
    """

    def __init__(self, folder: Folder, record: Record, old: _Files, new: _Files) -> None:
        self._folder = folder
        self._aside = folder.root / FOLDER / f"writing-{record.document}-{record.imported}"
        self._changes = {
            folder.located(path): (path, old.get(path), new.get(path))
            for path in sorted({*old, *new})
            if old.get(path) != new.get(path)
        }

    def prepare(self) -> None:
        self.discard()
        self._aside.mkdir()
        for target, (path, old, new) in self._changes.items():
            with self._waiting(path).open("xb") as stream:
                if old is not None:
                    _copy_mode(target, self._waiting(path))
                stream.write(new or b"")
                flush_to_disk(stream)
        _flush_names([self._aside])

    def finish(self) -> set[str]:
        """Replace the files that are still as they were read, and return all that are replaced.

        If any has changed before the first is replaced, none is.
        """
        changes = self._changes.values()
        has_begun = not all(self._waiting(path).exists() for path, _, _ in changes)
        if not has_begun and any(self._folder.read(path) != old for path, old, _ in changes):
            return set()
        done = set()
        for target, (path, old, new) in self._changes.items():
            if (waiting := self._waiting(path)).exists():
                if self._folder.read(path) not in (old, new):
                    continue
                if new is None:
                    target.unlink(missing_ok=True)
                    waiting.unlink()
                else:
                    target.parent.mkdir(parents=True, exist_ok=True)
                    waiting.replace(target)
            done.add(path)
        _flush_names({target.parent for target in self._changes})
        return done

    def discard(self) -> None:
        shutil.rmtree(self._aside, ignore_errors=True)

    def _waiting(self, path: str) -> Path:
        return self._aside / digest(os.fsencode(path))


def _copy_mode(old: Path, new: Path) -> None:
    with suppress(FileNotFoundError):
        found = old.stat()
        if hasattr(os, "chown"):
            for owner in (-1, found.st_uid):  # only the superuser can give a file away
                with suppress(OSError):
                    os.chown(new, owner, found.st_gid)
        new.chmod(stat.S_IMODE(found.st_mode))


def _flush_names(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):  # Windows cannot open a folder
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
