"""One sync: finish what a killed one began, make a plan, say it, and carry it out.

The project takes a file's changes before the file takes the project's, and the folder's record is
saved after each. Doing either a second time changes nothing, so a sync can stop anywhere.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from ippann.syncing.backend import Backend, Fetched, Listed, Push, Pushed, UnreachableError
from ippann.syncing.contents import digest, encoding_for, entries_of
from ippann.syncing.folder import Folder
from ippann.syncing.pairing import document_name
from ippann.syncing.planning import (
    Action,
    Choices,
    Planner,
    Step,
    conflicts_message,
    reason,
)
from ippann.syncing.state import Record, State, locked
from ippann.syncing.writing import Writer
from parser_core import InputError

_MOST_OWN = 100
_OLDER = "it is an older copy, as after git stash or git checkout, so the later edits are kept."
_TO_UNDO = " If you meant to undo them, sync again with --revert."


@dataclass
class Summary:
    """The paths that a sync changed on either side, found in step, and had to leave."""

    changed: list[str] = field(default_factory=list)
    in_step: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)


def sync(
    root: Path,
    backend: Backend,
    choices: Choices,
    tell: Callable[[str], None],
    warn: Callable[[str], None],
) -> Summary:
    """Sync a folder with a project. `warn` gets the lines that ask for someone's attention."""
    if not root.is_dir():
        raise UnreachableError(f"{root}: there is no such folder.")
    with locked(root, choices.dry_run, warn) as database:
        listing = backend.listing()
        state = State(database, listing.identity)
        return _Sync(root, state, backend, choices, tell, warn).run(listing.documents)


class _Sync:
    def __init__(
        self,
        root: Path,
        state: State,
        backend: Backend,
        choices: Choices,
        tell: Callable[[str], None],
        warn: Callable[[str], None],
    ) -> None:
        self._state, self._backend, self._choices = state, backend, choices
        self._folder, self._tell, self._warn = Folder(root), tell, warn
        self._writer = Writer(self._folder, state, choices.delete)
        self._summary = Summary()

    def run(self, documents: list[Listed]) -> Summary:
        if self._choices.dry_run and self._state.writing():
            self._warn("The last sync was stopped while it wrote. A real one finishes that first.")
        elif self._writer.recover():
            self._folder = Folder(self._folder.root)
        # A later --revert, meant for another file, must not undo what was long ago accepted.
        if not (self._choices.revert or self._choices.dry_run):
            for document in self._state.older_copies():
                self._state.forget_older_copy(document)
        steps = Planner(self._folder, self._state, self._backend, self._choices).plan(documents)
        self._announce(steps)
        for step in steps:
            path = step.pair.place.path
            try:
                if step.action == Action.REFUSE:
                    raise InputError(step.says)
                done = self._preview(step) if self._choices.dry_run else self._do(step)
            except (InputError, OSError) as error:
                self._warn(_about(path, reason(error)))
                self._summary.left.append(path)
                continue
            if done:
                self._summary.changed.append(path)
            elif step.files and step.pair.document:
                self._summary.in_step.append(path)
        return self._summary

    def _announce(self, steps: list[Step]) -> None:
        for link in sorted(self._folder.links):
            self._tell(f"{link}: this is a symbolic link, which a sync does not follow.")
        plan = []
        for step in steps:
            path = step.pair.place.path
            if step.action == Action.NONE and step.says:
                self._tell(_about(path, step.says))
            elif step.action != Action.REFUSE and step.says:
                plan.append(f"  {path}: {step.says}")
            if step.action != Action.REFUSE and step.pair.moved_from:
                plan.append(f"  {path}: take it as the new name of {step.pair.moved_from}")
        for line in ["A sync would:" if self._choices.dry_run else "To do:", *plan] if plan else ():
            self._tell(line)

    def _preview(self, step: Step) -> bool:
        place = step.pair.place
        if step.action == Action.ADD:
            trees = entries_of(place.path, step.content, self._encoding(step))
            self._tell(f"{place.path}: the project would get {_sentences(len(trees))}.")
        elif step.action == Action.PUSH:
            self._report(step, self._push(step))
        return bool(step.pair.moved_from or (step.says and step.action != Action.NONE))

    def _do(self, step: Step) -> bool:
        """Carry a step out, and say whether it changed anything."""
        pair, record = step.pair, step.pair.record
        if step.action == Action.ADD:
            return self._add(step)
        assert record
        if pair.moved_from:
            self._rename(step, record)
        if step.action == Action.PUSH:
            return self._merge(step, record)
        if step.action == Action.WRITE:
            return self._write(step, record, step.fetched) or bool(pair.moved_from)
        if step.action == Action.TRASH:
            assert step.fetched
            self._backend.trash(record.document, step.fetched.stamp)
            self._tell(f"{pair.place.path}: its document is in the trash.")
        elif step.action == Action.REMOVE:
            self._folder.remove(step.files)
            self._tell(f"{pair.place.path}: deleted.")
        if step.action != Action.NONE:
            self._state.forget(record.document)
        return step.action in (Action.TRASH, Action.REMOVE) or bool(pair.moved_from)

    def _add(self, step: Step) -> bool:
        place, name = step.pair.place, document_name(step.pair.place, self._folder)
        if step.pair.record:
            self._state.forget(step.pair.record.document)
        added = self._backend.add(name, step.content, self._choices.kind, self._encoding(step))
        record = Record(added.document, added.imported, place, digest(step.content))
        self._state.save(replace(record, stamp=added.stamp, since=added.latest), step.content)
        self._tell(f"{place.path}: imported {_sentences(added.sentences)}.")
        for note in added.notes:
            self._tell(f"  {note}")
        return True

    def _rename(self, step: Step, record: Record) -> None:
        assert step.pair.document
        if (name := document_name(record.place, self._folder)) != step.pair.document.name:
            self._backend.rename(record.document, name)
        self._state.save(record, self._state.base(record.document))

    def _push(self, step: Step) -> Pushed:
        record, choices = step.pair.record, self._choices
        assert record
        base = self._state.base(record.document) if record.digest else None
        push = Push(step.content, base, record.since, record.own, choices.revert, choices.dry_run)
        push = replace(push, encoding=self._encoding(step))
        if step.undo:
            undone = self._backend.push(
                record.document, replace(push, file=step.undo[0], base=step.undo[1])
            )
            if not choices.dry_run:
                self._state.forget_older_copy(record.document)
            self._report(step, undone)
        pushed = self._backend.push(
            record.document, replace(push, revert=push.revert and not step.undo)
        )
        if pushed.went_back and not step.undo:
            self._warn(f"{record.place.path}: {_OLDER}{_TO_UNDO if base else ''}")
            if base and not choices.dry_run:
                self._state.keep_older_copy(record.document, step.content, base)
        return pushed

    def _merge(self, step: Step, record: Record) -> bool:
        pushed = self._push(step)
        own = [*record.own, pushed.base] if pushed.base == record.digest else [pushed.base]
        record = replace(record, digest=digest(step.content), stamp="", own=own[-_MOST_OWN:])
        self._state.save(record, step.content)
        self._report(step, pushed)
        is_written = self._write(step, record)
        return is_written or bool(step.undo or pushed.changed or pushed.added or pushed.removed)

    def _report(self, step: Step, pushed: Pushed) -> None:
        assert step.pair.document
        path, has = step.pair.place.path, "would have" if self._choices.dry_run else "has"
        counts = {"changed": pushed.changed, "added": pushed.added, "removed": pushed.removed}
        if said := [f"{_sentences(count)} {how}" for how, count in counts.items() if count]:
            self._tell(f"{path}: the project {has} {', '.join(said)}.")
        for note in pushed.notes:
            self._tell(f"  {note}")
        if pushed.conflicts and self._choices.dry_run:
            raise InputError(f"{_sentences(pushed.conflicts)} would be in conflict.")
        if pushed.conflicts:
            raise InputError(conflicts_message(pushed.conflicts, step.pair.document, self._backend))

    def _write(self, step: Step, record: Record, fetched: Fetched | None = None) -> bool:
        """Give the files the project's changes, and say whether there were any."""
        fetched = fetched or self._backend.fetch(record.document, preview=False)
        if fetched.conflicts and step.pair.document:
            raise InputError(
                conflicts_message(fetched.conflicts, step.pair.document, self._backend)
            )
        if is_written := self._writer.write(record, step.files, step.content, fetched):
            self._tell(f"{record.place.path}: written.")
        return is_written

    def _encoding(self, step: Step) -> str | None:
        return encoding_for(step.content, self._choices.encoding)


def _about(path: str, message: str) -> str:
    return message if message.startswith(path.rstrip("/") or path) else f"{path}: {message}"


def _sentences(count: int) -> str:
    return f"{count:,} sentence{'' if count == 1 else 's'}"
