"""Finding the file of each document: by the folder's records, by name, or else by its sentences."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import PurePosixPath

from ippann.syncing.backend import Backend, Listed
from ippann.syncing.contents import (
    encoding_for,
    entries_of,
    is_one_sentence,
    is_packed,
    is_treebank,
    may_be_treebank,
    members_of,
)
from ippann.syncing.folder import Folder
from ippann.syncing.places import (
    ROOT,
    Place,
    base_name,
    common_folder,
    folded,
    folder_of,
    harmless,
)
from ippann.syncing.state import Record, State
from parser_core import InputError

_ALIKE = 0.5
"""The share of their sentences that a file and a document of another name must have in common."""


@dataclass
class Pair:
    """A document and its files, of which either may be lacking.

    A file that is new to the project has no `record`. One whose document is in the trash, or gone
    for good, has no `document`. A document that is new to the folder has no `paths`, and a record
    with no digest.
    """

    place: Place
    paths: list[str] = field(default_factory=list)
    document: Listed | None = None
    record: Record | None = None
    moved_from: str = ""
    refusal: str = ""


class Pairing:
    def __init__(
        self, folder: Folder, state: State, backend: Backend, encoding: str | None
    ) -> None:
        self._folder, self._state, self._backend, self._encoding = folder, state, backend, encoding
        self._loose = set(folder.files)
        self._sentence_files: dict[str, list[str]] = defaultdict(list)
        self.exported = cache(lambda pk: backend.fetch(pk, preview=True))
        self._sentences = cache(self._sentences_in)

    def pairs(self, documents: list[Listed]) -> list[Pair]:
        records = self._state.records()
        live = {(one.id, one.imported): one for one in documents if not one.deleted}
        known = [
            self._recorded(record, live.pop((record.document, record.imported), None))
            for record in records.values()
        ]
        orphans = [pair for pair in known if not pair.document]
        pairs = [pair for pair in known if pair.document]
        pairs += [
            Pair(Place(""), [], one, Record(one.id, one.imported, Place("")))
            for one in live.values()
        ]
        self._loose -= {path for pair in pairs for path in pair.paths}
        self._pair_by_name([pair for pair in pairs if not pair.paths])
        self._sort_loose_files(pairs)
        self._pair_by_sentences([pair for pair in pairs if not pair.paths])
        for pair in orphans:
            pair.paths = self._claim(pair.paths)
        pairs += [*orphans, *self._new_files(documents)]
        self._name_new_documents(pairs)
        return [pair for pair in pairs if not self._folder.ignores(pair.place.path)]

    def _recorded(self, record: Record, document: Listed | None) -> Pair:
        place = record.place
        paths = (
            place.files_of(self._state.base(record.document)) if place.is_folder else [place.path]
        )
        # Where case does not count, a file whose name changed only in case is still found by both.
        present = [path for path in paths if path in self._loose or self._is_unlisted(path)]
        return Pair(place, present, document, record)

    def _is_unlisted(self, path: str) -> bool:
        return self._folder.has(path) and folded(path) not in map(folded, self._folder.files)

    def _claim(self, paths: Iterable[str]) -> list[str]:
        claimed = [path for path in paths if path in self._loose]
        self._loose -= set(claimed)
        return claimed

    def _pair_by_name(self, pairs: list[Pair]) -> None:
        by_name = {unicodedata.normalize("NFC", path): path for path in self._loose}
        for pair in pairs:
            assert pair.document
            for name in self._names(pair.document):
                path = by_name.get(unicodedata.normalize("NFC", name))
                is_free = path in self._loose and not pair.place.is_folder
                if path and is_free and is_treebank(path, self._folder.start_of(path)):
                    self._join(pair, Place(path), [path])
                    break

    def _names(self, document: Listed) -> list[str]:
        """Return the names that a new file for the document would get, in order of preference."""
        path = PurePosixPath(harmless(document.file) or "document")
        if not may_be_treebank(path.name):  # or no later sync would find it
            path = path.with_name(f"trees of {path.name}.txt")
        return [str(path), str(path.with_stem(f"{path.stem} ({document.id})"))]

    def _join(self, pair: Pair, place: Place, paths: list[str]) -> None:
        assert pair.record
        pair.moved_from = pair.place.path if pair.place.path != place.path else ""
        pair.place, pair.paths = place, self._claim(paths)
        pair.record = replace(pair.record, place=place)

    def _sort_loose_files(self, pairs: list[Pair]) -> None:
        """Drop the files that are no treebank, and give new sentence files to their folders."""
        owners = {
            folder_of(path): pair for pair in pairs if pair.place.is_folder for path in pair.paths
        }
        for path in sorted(self._loose):
            if not is_one_sentence(start := self._folder.start_of(path)):
                if not is_treebank(path, start):
                    self._loose.remove(path)
            elif owner := owners.get(folder_of(path)):
                owner.paths += self._claim([path])
            else:
                self._sentence_files[folder_of(path)].append(path)

    def _pair_by_sentences(self, pairs: list[Pair]) -> None:
        """Pair first what has the same name in another folder, and then what is most alike."""
        for namesakes in (True, False):
            found = []
            for at, pair in enumerate(pairs):
                with suppress(InputError, OSError):  # planning meets the same fault, and says so
                    found += [(*one, at) for one in self._likenesses(pair, namesakes)]
            for likeness, place, paths, at in sorted(found, key=lambda one: -one[0]):
                if likeness >= _ALIKE and not pairs[at].paths and self._loose.issuperset(paths):
                    self._join(pairs[at], place, paths)

    def _likenesses(self, pair: Pair, namesakes: bool) -> Iterator[tuple[float, Place, list[str]]]:
        assert pair.document
        assert pair.record
        if pair.paths or not self._loose:
            return
        pk, name = pair.document.id, base_name(pair.place.path or pair.document.file)
        known = self._state.base(pk) if pair.record.digest else self.exported(pk).content
        for place, paths in self._candidates(pair, known):
            if not place.is_folder and namesakes != (base_name(place.path) == name):
                continue
            with suppress(InputError, OSError):
                content = place.content_of(self._folder.read_all(paths))
                if content == known:
                    yield 2, place, paths
                elif (ours := self._sentences(known)) and (theirs := self._sentences(content)):
                    is_named = namesakes and not place.is_folder
                    whole = (min if is_named else max)(len(ours), len(theirs))
                    yield len(ours & theirs) / whole, place, paths

    def _candidates(self, pair: Pair, known: bytes) -> Iterator[tuple[Place, list[str]]]:
        if not is_packed(known):
            yield from ((Place(path), [path]) for path in sorted(self._loose) if known)
            return
        names = members_of(known)
        inside = pair.place.inside if pair.place.path else common_folder(names)
        parts = sorted({folder_of(name).removeprefix(inside) for name in names})
        folders = self._sentence_files
        roots = {one.removesuffix(part) for one in folders for part in parts if one.endswith(part)}
        for root in sorted(one for one in roots if one == folder_of(one)):
            paths = [path for part in parts for path in folders.get(root + part, ())]
            if self._loose.issuperset(paths):
                yield Place(root or ROOT, inside), paths

    def _sentences_in(self, content: bytes) -> set[int]:
        with suppress(InputError):
            entries = entries_of("file", content, encoding_for(content, self._encoding))
            return {hash(tuple(entry.tokens())) for entry in entries}
        return set()

    def _new_files(self, documents: list[Listed]) -> Iterator[Pair]:
        found = [
            Pair(Place(folder or ROOT, folder), claimed)
            for folder, paths in self._sentence_files.items()
            if (claimed := self._claim(paths))
        ]
        trashed = {one.name: one for one in documents if one.deleted}
        for pair in [*found, *(Pair(Place(path), [path]) for path in sorted(self._loose))]:
            if gone := trashed.get(document_name(pair.place, self._folder)):
                pair.record = Record(gone.id, gone.imported, pair.place)
            yield pair

    def _name_new_documents(self, pairs: list[Pair]) -> None:
        taken = {folded(path) for path in self._folder.files}
        taken |= {folded(pair.place.path) for pair in pairs}
        taken |= {folder_of(path) for path in taken}
        for pair in pairs:
            if pair.place.path:
                continue
            assert pair.document
            assert pair.record
            places = [Place(name) for name in self._names(pair.document)]
            try:
                if is_packed(content := self.exported(pair.document.id).content):
                    inside = common_folder(members_of(content))
                    name = harmless(inside or pair.document.name.removesuffix(".zip")) or "document"
                    places = [
                        Place(f"{name}{end}/", inside) for end in ("", f" ({pair.document.id})")
                    ]
            except InputError as error:
                pair.refusal = str(error)
            free = (one for one in places if not self._is_taken(one, taken))
            pair.place = next(free, places[0])
            if self._is_taken(pair.place, taken):
                pair.refusal = "the project has a document of this name, which is taken here."
            pair.record = replace(pair.record, place=pair.place)
            taken.add(folded(pair.place.path))

    def _is_taken(self, place: Place, taken: set[str]) -> bool:
        if self._folder.ignores(place.path) or self._folder.is_behind_link(place.path):
            return False  # it is left out, or refused with that reason
        return folded(place.path) in taken or self._folder.has(place.path)


def document_name(place: Place, folder: Folder) -> str:
    """Name a file's document by its path, and that of a folder as if its zip had been imported."""
    name = folder.root.resolve().name if place.path == ROOT else place.path.rstrip("/")
    return f"{name or 'sentences'}.zip" if place.is_folder else name
