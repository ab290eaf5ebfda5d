"""Deciding what a sync does with each file and its document. Nothing here changes either."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import Enum, auto

from ippann.syncing.backend import Backend, Fetched, Listed
from ippann.syncing.contents import digest, encoding_for, entries_of, marker_line
from ippann.syncing.folder import Folder
from ippann.syncing.pairing import Pair, Pairing
from ippann.syncing.places import listed
from ippann.syncing.state import State
from parser_core import InputError

_FEWEST_CUT = 10
"""Fewer sentences than this may go from a file as an ordinary edit, however short it is."""


@dataclass(frozen=True)
class Choices:
    """The command's options."""

    dry_run: bool = False
    delete: bool = False
    restore: bool = False
    revert: bool = False
    kind: str = "gold"
    encoding: str | None = None


class Action(Enum):
    NONE = auto()
    REFUSE = auto()
    ADD = auto()
    PUSH = auto()  # and then write
    WRITE = auto()
    TRASH = auto()
    REMOVE = auto()
    FORGET = auto()


@dataclass
class Step:
    """What to do with one pair, and the sentence that says so.

    `files` are as they were read. `content` is the same as one piece, with the base's version of
    any file that is missing. `undo` is an older copy and its base, to be pushed before the rest.
    """

    pair: Pair
    action: Action = Action.NONE
    says: str = ""
    files: dict[str, bytes] = field(default_factory=dict)
    content: bytes = b""
    fetched: Fetched | None = None
    undo: tuple[bytes, bytes] | None = None

    def to(self, action: Action, says: str = "") -> Step:
        return replace(self, action=action, says=says)


class Planner:
    def __init__(self, folder: Folder, state: State, backend: Backend, choices: Choices) -> None:
        self._folder, self._state, self._backend, self._choices = folder, state, backend, choices
        self._pairing = Pairing(folder, state, backend, choices.encoding)
        self._undos = state.older_copies() if choices.revert else {}

    def plan(self, documents: list[Listed]) -> list[Step]:
        steps = []
        for pair in self._pairing.pairs(documents):
            try:
                steps.append(self._step(pair))
            except (InputError, OSError) as error:
                steps.append(Step(pair, Action.REFUSE, reason(error)))
        # A record is forgotten before another document can take its id.
        return sorted(steps, key=lambda one: (one.action != Action.FORGET, one.pair.place.path))

    def _step(self, pair: Pair) -> Step:
        if pair.refusal:
            raise InputError(pair.refusal)
        files = self._folder.read_all(pair.paths)
        step = Step(pair, files=files, content=pair.place.content_of(files))
        record = pair.record
        if not (pair.document or files):
            return step.to(Action.FORGET)
        is_changed = not record or digest(step.content) != record.digest
        for path, content in files.items() if is_changed else ():
            if line := marker_line(content):
                where = f"line {line} of {path}" if pair.place.is_folder else f"line {line}"
                raise InputError(f"git has marked a conflict at {where}. Settle it in the file.")
        if pair.document:
            return self._for_document(step, pair.document)
        if not record or self._choices.restore:
            return step.to(Action.ADD, "import it as a new document")
        if not self._choices.delete:
            cures = "--delete deletes the file too, and --restore imports it again."
            return step.to(Action.NONE, f"its document has been deleted. {cures}")
        if is_changed:
            raise InputError("its document has been deleted, but it may have edits, so it is kept.")
        return step.to(Action.REMOVE, "delete it, since its document has been deleted")

    def _for_document(self, step: Step, document: Listed) -> Step:
        record = step.pair.record
        assert record
        if document.conflicts:
            raise InputError(conflicts_message(document.conflicts, document, self._backend))
        if record.digest and digest(step.content) != record.digest:
            base = record.place.files_of(self._state.base(document.id))
            missing = sorted(base.keys() - step.files.keys())
            if missing and self._choices.restore:
                step.content = record.place.content_of(base | step.files)
            elif missing and not step.files:
                return self._for_missing_file(step, document)
            elif missing and not self._choices.delete:
                cures = "--delete removes those sentences, and --restore writes them again."
                raise InputError(f"it lacks {listed(missing)}. {cures}")
            self._check_is_whole(step, self._state.base(document.id))
        if document.latest < record.since:  # the project has been put back from a backup
            step.pair.record = record = replace(record, digest="", stamp="", since=0, own=[])
        if not record.digest:
            return self._for_first_sync(step, document)
        if undo := self._undos.get(document.id):
            says = "undo the project's edits that its older copy lacked"
            return replace(step, action=Action.PUSH, says=says, undo=undo)
        is_behind = document.stamp != record.stamp
        if digest(step.content) != record.digest:
            also = ", and the project's into the file" if is_behind else ""
            return step.to(Action.PUSH, f"take its changes into the project{also}")
        is_whole = not self._choices.restore or record.place.content_of(step.files) == step.content
        if is_whole and not is_behind:
            return step
        step.fetched = self._backend.fetch(document.id, self._choices.dry_run)
        if not is_whole:
            return step.to(Action.WRITE, "write again what is missing")
        is_same = record.place.fitted(step.fetched.content, step.files) in (step.content, b"")
        return step.to(Action.WRITE, "" if is_same else "write the project's changes into it")

    def _for_first_sync(self, step: Step, document: Listed) -> Step:
        exported = self._pairing.exported(document.id)
        if not step.files:
            return step.to(Action.WRITE, "write it as a new file") if exported.content else step
        place = step.pair.place
        own = place.fitted(exported.content, step.files)
        if own == step.content:
            return replace(step, action=Action.WRITE, fetched=exported)
        if place.is_folder and own and not self._choices.delete:
            # With no record, a missing sentence file is written, and not taken as deleted.
            step.content = place.content_of(place.files_of(own) | step.files)
        self._check_is_whole(step, own)
        return step.to(Action.PUSH, f"merge it with the project's {document.name}")

    def _check_is_whole(self, step: Step, before: bytes) -> None:
        """Refuse a file that seems to have been cut short, unless deleting was asked for."""
        place = step.pair.place
        if self._choices.delete or place.is_folder or 2 * len(step.content) > len(before):
            return
        had, has = (
            len(entries_of(place.path, one, encoding_for(one, self._choices.encoding)))
            for one in (before, step.content)
        )
        if had - has >= max(has, _FEWEST_CUT):
            raise InputError(
                f"it has only {has:,} of its {had:,} sentences, as if it had been cut short. "
                "Put the file back, or use --delete to remove the others."
            )

    def _for_missing_file(self, step: Step, document: Listed) -> Step:
        record = step.pair.record
        assert record
        if not self._choices.delete:
            cures = "--delete moves its document to the trash, and --restore writes it again."
            return step.to(Action.NONE, f"it is gone from the folder. {cures}")
        step.fetched = self._backend.fetch(document.id, preview=True)
        base = self._state.base(document.id)
        if record.place.fitted(step.fetched.content, record.place.files_of(base)) != base:
            raise InputError(
                "it is gone from the folder, but its document has newer edits, so that is kept. "
                "--restore writes it again."
            )
        return step.to(Action.TRASH, "move its document to the trash, since the file is gone")


def conflicts_message(count: int, document: Listed, backend: Backend) -> str:
    page = backend.address(document.page)
    conflicts, them = (
        ("1 conflict is", "it") if count == 1 else (f"{count:,} conflicts are", "them")
    )
    return f"{conflicts} open, so the file is left alone. Settle {them} at {page} and sync again."


def reason(error: InputError | OSError) -> str:
    return f"{error.strerror or error}." if isinstance(error, OSError) else str(error)
