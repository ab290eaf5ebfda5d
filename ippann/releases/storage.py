"""How a release holds its documents: as lists of compressed blocks, named by their content.

A block ends after a sentence whose id is a multiple of `_BLOCK`. Ids do not shift when a sentence
is inserted, so a change costs the next release just the block that it is in.
"""

from __future__ import annotations

import hashlib
import json
import zlib
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from typing import IO, Any, NamedTuple

from django.db.models import TextField
from django.db.models.functions import Cast

from ippann.annotation.selectors import needing_confirmation
from ippann.projects.models import Document, Status
from ippann.releases.models import Block, Release
from ippann.transfer.exporting import COLUMNS
from ippann.web.chunks import in_chunks
from ippann.web.rest import ConflictError

_BLOCK, _LONGEST_BLOCK = 64, 256


class Row(NamedTuple):
    """A stored sentence: its id, whether its status was quick-checked, and the export's columns."""

    sentence: int
    is_checked: bool
    confirmed: Any
    checked: Any
    source: Any
    conllu: Any
    dependencies: Any


class Sort(NamedTuple):
    """All that decides whether an export takes a sentence, or else why it does not."""

    status: str
    has_confirmed: bool
    has_source: bool
    has_conllu: bool

    def has_tree(self, format: str) -> bool:
        """Say whether such a sentence has a tree, in a document that was imported in `format`."""
        is_finished = self.has_confirmed or self.status == Status.CHECKED
        return is_finished or (self.has_source and bool(format))


class StoredDocument(NamedTuple):
    id: int
    name: str
    format: str
    exported_as: str
    blocks: list[tuple[str, int]]  # each one's digest, and its number of sentences
    sorts: list[tuple[Sort, int]]
    reopened: int  # the sentences with edits that were not yet confirmed
    positions: list[int]  # of the sentences, unless they are simply 0, 1, 2 and so on

    @property
    def trees(self) -> int:
        return sum(count for sort, count in self.sorts if Sort(*sort).has_tree(self.format))


def documents_of(release: Release) -> list[StoredDocument]:
    return [StoredDocument(**fields) for fields in release.documents]


class Spool:
    """Blocks that have been read from the treebank, and wait in a file to be compressed."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.places: dict[str, tuple[int, int]] = {}

    def copy(self, document: Document) -> StoredDocument:
        sentences = document.sentences.all()
        texts = (Cast(column, TextField()) for column in COLUMNS)  # which saves parsing them
        blocks, lines, positions, sorts = [], list[str](), [], Counter[Sort]()
        for pk, position, status, *values in in_chunks(
            sentences, "id", "position", "status", *texts
        ):
            confirmed, _, source, conllu, _ = values
            sorts[Sort(status, bool(confirmed), bool(source), bool(conllu))] += 1
            positions.append(position)
            is_checked = json.dumps(status == Status.CHECKED)
            lines.append(f"[{pk},{is_checked},{','.join(value or 'null' for value in values)}]\n")
            if pk % _BLOCK == 0 or len(lines) == _LONGEST_BLOCK:
                blocks.append(self._add(lines))
                lines = []
        blocks += [self._add(lines)] if lines else []
        return StoredDocument(
            document.pk,
            document.name,
            document.format,
            document.exported_as,
            blocks,
            list(sorts.items()),
            needing_confirmation(sentences).count(),
            [] if positions == list(range(len(positions))) else positions,
        )

    def _add(self, lines: list[str]) -> tuple[str, int]:
        content = "".join(lines).encode()
        digest = hashlib.sha256(content).hexdigest()[:32]
        self.places[digest] = self._file.tell(), len(content)
        self._file.write(content)
        return digest, len(lines)

    def compressed(self, digest: str) -> bytes:
        start, size = self.places[digest]
        self._file.seek(start)
        return zlib.compress(self._file.read(size))


def stored_digests(project: int) -> set[str]:
    return set(Block.objects.filter(project=project).values_list("digest", flat=True))


def rows_of(
    project: int, document: StoredDocument, without: Collection[str] = ()
) -> Iterator[tuple[int, Row]]:
    """Yield a document's sentences with their places, but for those in some blocks."""
    start = 0
    for digest, size in document.blocks:
        if digest not in without:
            yield from enumerate(map(_row, _lines(project, digest)), start)
        start += size


def rows_at(project: int, document: StoredDocument, places: Iterable[int]) -> list[Row]:
    found, start, wanted = [], 0, sorted(places)
    for digest, size in document.blocks:
        if own := [at - start for at in wanted if start <= at < start + size]:
            lines = _lines(project, digest)
            found += [_row(lines[at]) for at in own]
        start += size
    return found


def _lines(project: int, digest: str) -> list[bytes]:
    blocks = Block.objects.filter(project=project, digest=digest)
    if (content := blocks.values_list("content", flat=True).first()) is None:
        raise ConflictError("That release has just been deleted.")
    return zlib.decompress(content).splitlines()


def _row(line: bytes) -> Row:
    return Row(*json.loads(line))


def delete_unused_blocks(project: int) -> None:
    """Call this with the project's row locked, as it is when a release is saved."""
    releases = Release.objects.filter(project=project).only("documents")
    used = {digest for one in releases for own in documents_of(one) for digest, _ in own.blocks}
    unused = sorted(stored_digests(project) - used)
    for at in range(0, len(unused), 500):
        Block.objects.filter(project=project, digest__in=unused[at : at + 500]).only("pk").delete()
