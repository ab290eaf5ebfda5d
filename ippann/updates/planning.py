"""Working out what a file would make of a document. Nothing here changes the database."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q

from ippann.annotation.models import Annotation
from ippann.projects.models import Document
from ippann.schemes.selectors import scheme_of
from ippann.transfer import versions
from ippann.transfer.exporting import original_format
from ippann.transfer.models import Version
from ippann.updates import selectors
from ippann.updates.edges import with_edges_in_place
from ippann.updates.files import File
from ippann.updates.models import Conflict
from ippann.updates.recutting import recut
from ippann.updates.steps import Counts, Step, are_written_alike, entry_of, has_tree, moved_in
from parser_core import InputError
from parser_core.editing import State
from parser_core.formats import DECOMPOSED, WRITABLE, Entry, flat_entry, write_as_read
from parser_core.review import Item, merge_documents, same_tree


class AnotherTextError(InputError):
    """A file has too few of a document's words to be a version of it."""


class Snapshot(NamedTuple):
    """All that a plan depends on. While it stays the same, the plan is right."""

    sentences: list[tuple[int, int, bool]]
    edited: set[int]
    handed_in: set[int]
    conflicts: list[int]
    last_upload: Version | None

    @classmethod
    def of(cls, document: Document) -> Snapshot:
        own = Annotation.objects.filter(sentence__document=document)
        handed_in = own.filter(
            Q(sentence__double=True, sentence__confirmed_at=None), submitted__isnull=False
        )
        return cls(
            list(document.sentences.values_list("pk", "revision", "double")),
            set(own.filter(edited=True).values_list("sentence", flat=True)),
            set(handed_in.values_list("sentence", flat=True)),
            list(selectors.open_conflicts(document).values_list("pk", flat=True)),
            versions.last_upload(document),
        )


@dataclass
class Plan:
    """What a file would do to a document, as a step for each place in the merged order.

    `replaced` are the open conflicts that have been looked at afresh, and so are to be closed.
    """

    upload: Version
    base: Version | None
    snapshot: Snapshot
    steps: list[Step]
    replaced: set[int]
    notes: list[str]
    exported_as: str

    @cached_property
    def counts(self) -> Counts:
        return Counts.of(self.steps)

    @cached_property
    def moved(self) -> int:
        return moved_in(self.steps)

    @property
    def conflicts(self) -> int:
        """The number that the document would have open afterwards."""
        new = sum(step.conflict is not None for step in self.steps)
        return new + len(set(self.snapshot.conflicts) - self.replaced)

    @property
    def does_something(self) -> bool:
        acts = any(step.new is not None or step.conflict for step in self.steps)
        return acts or bool(self.moved or self.replaced)

    @property
    def stamp(self) -> str:
        """A digest of what it does. An edit to a sentence that it leaves alone keeps it."""
        acts = [
            ([(one.pk, one.revision) for one in step.old], len(step.new or ()), bool(step.conflict))
            for step in self.steps
            if step.new is not None or step.conflict
        ]
        new = (entry for step in self.steps for entry in step.new or ())
        trees = [entry.text or versions.fingerprint(entry) for entry in new]
        return selectors.digest(self.upload.digest, acts, trees, self.moved, sorted(self.replaced))


def plan(document: Document, upload: File, base: File | None, name: str) -> Plan:
    """Merge a file of this name with its document, or refuse it if it is another text."""
    return _Planner(document, upload, base).plan(name)


class _Planner:
    def __init__(self, document: Document, upload: File, base: File | None) -> None:
        self.document, self.upload, self.base = document, upload, base
        self.snapshot = Snapshot.of(document)
        self.sentences = list(document.sentences.all())
        self.is_words = not upload.version.has_trees
        self.open = list(selectors.open_conflicts(document).select_related("update"))
        self.replaced: set[int] = set()
        self.old, self.tagged = self._base_before_conflicts()
        since = (base and base.version.pk) or 0
        settled = document.conflicts.filter(is_settled=True, closed_by__is_undone=False)
        later = settled.filter(Q(update__version__gt=since) | Q(update__version=None))
        self.settled = set(later.values_list("key", flat=True))

    def plan(self, name: str) -> Plan:
        sentences, theirs = self.sentences, self.upload.entries
        self.ours = [
            flat_entry(one.tokens) if self.is_words else entry_of(one) for one in sentences
        ]
        merged = merge_documents(self.old, self.ours, theirs)
        shared = any(item.base and item.theirs for item in merged.items)
        if self.old and not (shared or self.document.format or self.is_words):
            # An export of a text has only its confirmed trees, and this file has other ones.
            self.base, self.old, self.replaced = None, [], set()
            merged = merge_documents([], self.ours, theirs)
        if not merged.is_same_text:
            raise AnotherTextError(
                f"{name} is another text than {self.document.name}: they share only "
                f"{merged.likeness:.0%} of their words. Import it as a document of its own."
            )
        steps = list(self._steps(merged.items))
        if self.document.format:
            steps = with_edges_in_place(steps, [item.our_way for item in merged.items])
        contested = {one.pk for step in steps if step.conflict for one in step.old}
        keys = {step.conflict.key for step in steps if step.conflict}
        self.replaced |= {
            one.pk for one in self.open if one.key in keys or contested & set(one.sentences)
        }
        base = self.base and self.base.version
        found = steps, self.replaced, merged.notes, self.exported_as
        return Plan(self.upload.version, base, self.snapshot, *found)

    @cached_property
    def exported_as(self) -> str:
        """The format that a text must be exported in, to give this file's layout back."""
        document, entries = self.document, self.upload.entries
        if document.format or self.is_words or entries[0].format not in WRITABLE:
            return document.exported_as
        written = write_as_read(entries, original_format(document, scheme_of(document.project)))
        is_alike = hashlib.sha256(b"".join(written)).hexdigest() == self.upload.version.digest
        return document.exported_as if is_alike else entries[0].format

    def _base_before_conflicts(self) -> tuple[list[Entry], list[Entry | None]]:
        """Return the base's entries, each with its tagged words, if it has any.

        Where the base's own upload left a conflict open, the base from before that is put back.
        The merge then finds the conflict again, as the newer file has it, or finds that it is gone.
        """
        if not (base := self.base):
            return [], []
        earlier, dropped = defaultdict[int, list[Entry]](list), set[int]()
        for conflict in self.open:
            if base.version.pk and conflict.update.version_id == base.version.pk:
                self.replaced.add(conflict.pk)
                earlier[conflict.place] += map(Entry.from_json, conflict.base)
                dropped.update(conflict.positions)
        pairs: list[tuple[Entry, Entry | None]] = []
        for at in range(len(base.entries) + 1):
            pairs += [(entry, None) for entry in earlier.get(at, ())]
            if at < len(base.entries) and at not in dropped:
                pairs.append((base.entries[at], base.tagged[at] if base.tagged else None))
        return [entry for entry, _ in pairs], [tagged for _, tagged in pairs]

    def _steps(self, items: Sequence[Item]) -> Iterator[Step]:
        place = 0
        for item in items:
            place = item.theirs[0] if item.theirs else place
            step = self._step(
                self._in_form(item) if self.document.format and self.old else item, place
            )
            place = item.theirs[-1] + 1 if item.theirs else place
            yield step if step.old or step.new else replace(step, new=None)

    def _in_form(self, item: Item) -> Item:
        """Give merged entries the file's encoding and line ends, if it has changed those."""
        base, ours, theirs = (
            entries[own[0] if own else 0]
            for entries, own in zip(
                (self.old, self.ours, self.upload.entries), item[:3], strict=True
            )
        )
        model = ours if _form(base) == _form(theirs) else theirs
        our_way, their_way = (tuple(_in_form_of(e, model) for e in way) for way in item[3:5])
        return item._replace(our_way=our_way, their_way=their_way)

    def _step(self, item: Item, place: int) -> Step:
        old = [self.sentences[at] for at in item.ours]
        was = [self.ours[at] for at in item.ours]
        theirs = [self.upload.entries[at] for at in item.theirs]
        step = Step(old, was, None, theirs)
        kind = item.conflict and Conflict.Kind(item.conflict.name.lower())
        our_way, their_way = (
            (None if are_written_alike(item.our_way, was) else item.our_way),
            item.their_way,
        )
        if self.is_words:
            step, their_way = self._worded(step, item)
            our_way = None if kind or are_written_alike(their_way, step.was) else their_way
        elif theirs and old and not item.base and not any(map(has_tree, old)):
            kind, our_way, their_way = None, tuple(theirs), tuple(theirs)
        elif self.exported_as and not kind and _are_the_same_trees(their_way, theirs):
            our_way = None if are_written_alike(theirs, was) else tuple(theirs)
        step = replace(step, new=our_way)
        if held := self._reason_to_hold(step):
            kind, step = kind or held, replace(step, new=None)
        if not kind:
            return step
        if not step.is_in_place:
            step = replace(step, new=None)
        base = [self.old[at] for at in item.base]
        key = selectors.digest(*([*map(versions.fingerprint, side)] for side in (base, theirs)))
        if key in self.settled:
            return replace(step, new=None)
        conflict = Conflict(
            document=self.document,
            kind=kind,
            sentences=[one.pk for one in old],
            words=" ".join(word for entry in was or theirs for word in entry.tokens()),
            place=place,
            positions=item.theirs,
            key=key,
            is_words=step.is_words,
            base=[entry.to_json() for entry in base],
            our_way=[entry.to_json() for entry in step.new or step.was],
            their_way=[entry.to_json() for entry in their_way],
        )
        return replace(step, conflict=conflict)

    def _worded(self, step: Step, item: Item) -> tuple[Step, tuple[Entry, ...]]:
        """Return the step for a file that has no trees, and what that file would make of it.

        Finished trees get the new words. Other sentences get the file's tags too.
        """
        words = [entry.tokens() for entry in item.their_way]
        is_same = words == [one.tokens for one in step.old]
        if any(map(has_tree, step.old)):
            step = replace(step, was=[entry_of(one) for one in step.old])
            if is_same:
                return step, tuple(step.was)
            parts = recut([State.of(entry) for entry in step.was], words, takes_words=True)
            return step, tuple(part.entry for part in parts if part)
        step = replace(step, is_words=True)
        tagged = [self.upload.tagged[at] for at in item.theirs]
        if words != [entry.tokens() for entry in tagged]:
            return step, tuple(step.was if is_same else item.their_way)
        earlier = [self.tagged[at] for at in item.base]
        if is_same and (
            None in earlier or are_written_alike(tagged, [one for one in earlier if one])
        ):
            return step, tuple(step.was)
        return step, tuple(tagged)

    def _reason_to_hold(self, step: Step) -> Conflict.Kind | None:
        """Say why a step that merges cleanly must still wait for a person, if it must."""
        if step.new is None or not step.old:
            return None
        ids = {one.pk for one in step.old}
        is_edited, is_blind = ids & self.snapshot.edited, any(one.is_blind for one in step.old)
        would_be_confirmed = step.new and not (self.document.format or step.is_words)
        is_begun = ids & self.snapshot.handed_in or (is_blind and is_edited and would_be_confirmed)
        if is_begun and not step.is_only_layout:
            return Conflict.Kind.BLIND
        loses_trees = self.is_words and not step.is_words and not step.is_in_place
        if not step.new:
            return Conflict.Kind.DELETED_BY_THEM if is_edited or loses_trees else None
        return Conflict.Kind.CUTS if loses_trees else None


def _are_the_same_trees(first: Sequence[Entry], second: Sequence[Entry]) -> bool:
    return len(first) == len(second) and all(map(same_tree, first, second))


def _in_form_of(entry: Entry, model: Entry) -> Entry:
    """Give an entry another's encoding, line ends and way of writing accents."""
    if _form(entry) == _form(model):
        return entry
    style = entry.style - {DECOMPOSED} | model.style & {DECOMPOSED}
    return replace(entry, file_form=model.file_form, style=style)


def _form(entry: Entry) -> object:
    return entry.file_form, DECOMPOSED in entry.style
