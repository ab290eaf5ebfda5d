"""Reading an uploaded file, and choosing the stored version that it began from."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ippann.projects.models import Document, Kind, Sentence
from ippann.revisions.models import Change
from ippann.transfer import importing, versions
from ippann.transfer.importing import Choices
from ippann.transfer.models import Version
from parser_core import FormatError, InputError
from parser_core.formats import (
    FORMATS,
    OWN_FILE,
    Entry,
    Format,
    Options,
    Report,
    Source,
    flat_entry,
    read,
    source_of,
    write_as_read,
    write_sentence_files_as_read,
)
from parser_core.review import descends

_LAID_OUT = ("mrg", "psd")

Base = Version | Source | str | None
"""A stored version, a file, or the digest of a stored version. None asks for the nearest."""


class File(NamedTuple):
    """A file's version, which may not be stored yet, and its sentences.

    In a file that is not read as trees, `entries` are bare words, and `tagged` has what an import
    would keep of each sentence.
    """

    version: Version
    entries: list[Entry]
    tagged: list[Entry]


def only_file(uploads: Sequence[Any]) -> Source:
    """Return the one document's file in an upload, which may be a zip."""
    if len(found := importing.uploaded(uploads)) != 1:
        raise InputError(f"That is {len(found):,} files. Send the one that is this document.")
    return found[0]


def read_upload(document: Document, file: Source, encoding: str | None) -> File:
    """Read a file as its document was read, or refuse it with the reason."""
    last = versions.last_upload(document)
    chosen: dict[str, Any] = {**(last.choices if last else {}), "format": None}
    if encoding or _is_unicode(file):
        chosen["encoding"] = encoding
    found = read(file, Options(None, chosen.get("encoding"), fallback="text"), Report())[0]
    if document.format or found.has_trees:
        trees = _read(document, file, Choices(Kind.GOLD, **chosen))
        if not _is_for_its_words(trees, last):
            _check_format(document, file, trees.entries[0])
            return trees
    elif last and not last.has_trees:
        chosen["format"] = last.choices.get("format")
    kind = Kind.TOKENS if found.structure != "words" else document.kind
    return _read(document, file, Choices(kind, **chosen))


def read_version(version: Version) -> File:
    document = version.document
    kind = Kind.GOLD if version.has_trees else document.kind
    # An import may have skipped broken trees.
    choices = Choices(kind, skip_bad=True, **version.choices)
    format, entries = importing.entries_of(
        document.project, version.source(), choices, Report(True)
    )
    return _file(version, document, format, entries, choices)


def base_of(upload: File, named: Base) -> File | None:
    """Return the version that the uploaded file began from, if there is one."""
    document, has_trees = upload.version.document, upload.version.has_trees
    if stored := stored_version(document, named):
        return read_version(stored) if stored.has_trees == has_trees else None
    if isinstance(named, Source):
        file = read_upload(document, named, upload.version.choices.get("encoding"))
        return file if file.version.has_trees == has_trees else None
    found = candidates(document, has_trees)
    if not versions.last_upload(document) and (first := _as_imported(document, has_trees)):
        found.insert(0, first)
    return _nearest(found, upload) if found else None


def stored_version(document: Document, named: Base) -> Version | None:
    if named is None or isinstance(named, Version):
        return named
    digest = named if isinstance(named, str) else versions.digest_of(named)
    return versions.listed(document).filter(digest=digest).last()


def candidates(document: Document, has_trees: bool) -> list[Version]:
    """List the versions that a file may have begun from, in the order in which they win a tie.

    The last upload is first, and then the exports since, the oldest first: if a download never
    reached the colleague, our edits in it must not look as if they had taken them back.
    """
    own = list(versions.listed(document).filter(is_undone=False, has_trees=has_trees))
    uploads = [at for at, one in enumerate(own) if one.origin != Version.Origin.EXPORTED]
    last = max(uploads, default=0)
    return own[last:] + own[:last][::-1]


def _nearest(found: list[Version], upload: File) -> File:
    """Choose the version from which the fewest trees differ. A tie is settled node by node.

    An earlier upload that comes again unchanged has no new work. It can only be meant to take
    the later ones back, so it is compared with the last of them.
    """
    same = next((one for one in found if one.digest == upload.version.digest), None)
    if same:
        return read_version(same if same.origin == Version.Origin.EXPORTED else found[0])
    own = _trees_of(upload.version)

    def distance(version: Version) -> int:
        other = _trees_of(version)
        return (own - other).total() + (other - own).total()

    best = read_version(min(found, key=distance))
    least = distance(best.version)
    for version in found:
        if _trees_of(version) != _trees_of(best.version) and distance(version) == least:
            other = read_version(version)
            best = other if descends(upload.entries, other.entries, best.entries) else best
    return best


def _trees_of(version: Version) -> Counter[int]:
    return Counter(memoryview(bytes(version.fingerprints)).cast("I"))


def _read(document: Document, file: Source, choices: Choices) -> File:
    format, entries = importing.entries_of(document.project, file, choices, Report())
    found = _file(Version(), document, format, entries, choices)
    recording = versions.Recording.of(file)
    if not found.entries:
        raise InputError(f"There are no sentences in {file.name}.")
    for entry in found.entries:
        recording.note(entry)
    origin, has_trees = Version.Origin.UPLOADED, choices.wants_trees
    return found._replace(
        version=recording.version(document, origin, has_trees, choices.for_reading)
    )


def _file(
    version: Version, document: Document, format: Format, entries: Iterable[Entry], choices: Choices
) -> File:
    if choices.wants_trees:
        trees = list(entries)
        # These differ only in their habits, and an edit may tip a file from one to the other.
        for entry in trees if document.format in _LAID_OUT else ():
            entry.format = document.format if entry.format in _LAID_OUT else entry.format
        return File(version, trees, [])
    has_tags, tagged = importing.has_tags(format, choices), []
    for entry in entries:
        own = importing.tagged(entry, choices.keep_tags) if has_tags else flat_entry(entry.tokens())
        tagged.append(replace(own, conllu=entry.conllu))
    return File(version, [flat_entry(entry.tokens()) for entry in tagged], tagged)


def _is_unicode(file: Source) -> bool:
    """Say whether a file can be read with no encoding named, as an old one may be saved anew."""
    try:
        return not all([line.isascii() for line in file.lines()])  # noqa: C419 (all must decode)
    except FormatError:
        return False


def _is_for_its_words(upload: File, last: Version | None) -> bool:
    """Say whether a file of trees is a new version of one that was imported for its words alone."""
    if not last or last.has_trees:
        return False
    options = Options(None, last.choices.get("encoding"), fallback="text")
    if not read(last.source(), options, Report(True))[0].has_trees:
        return False
    own = _trees_of(upload.version)
    return not any(own & _trees_of(one) for one in candidates(last.document, True))


def _check_format(document: Document, file: Source, first: Entry) -> None:
    own, given = FORMATS.get(document.format), FORMATS.get(first.format)
    if own and given and own.syntax != given.syntax:
        cure = "Convert it first, or import it as a document of its own."
        raise FormatError(
            f"this is {given.title}, but the document is {own.title}. {cure}", file.name
        )


def _as_imported(document: Document, has_trees: bool) -> Version | None:
    """Write the imported file anew for a document from a release that kept no versions."""
    if has_trees != bool(document.format):
        return None
    first = Change.objects.filter(sentence__document=document, applied=True, stamp=0)
    revised = dict(first.values_list("sentence", "before"))
    entries = []
    for one in Sentence.everything.filter(document=document, cut_from=[]).order_by("pk"):
        tree = revised.get(one.pk) or one.source or (has_trees and one.confirmed)
        entries.append(Entry.from_json(tree) if tree else flat_entry(one.tokens))
    target = document.format or "tokens"
    if OWN_FILE in entries[0].spelling:
        texts = write_sentence_files_as_read(entries, target)
        members = tuple(source_of(name, io.BytesIO(content)) for name, content in texts)
        file = members[0]._replace(name=document.name, members=members)
    else:
        file = source_of(document.name, io.BytesIO(b"".join(write_as_read(entries, target))))
    recording = versions.Recording.of(file)
    for entry in entries:
        recording.note(entry if has_trees else flat_entry(entry.tokens()))
    chosen = {} if has_trees else {"format": target}
    return recording.version(document, Version.Origin.IMPORTED, has_trees, chosen)
