"""Finding the trees that differ between two releases, and how."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ippann.releases.models import Comparison, Release
from ippann.releases.storage import Row, StoredDocument, documents_of, rows_at, rows_of
from parser_core.formats import Entry
from parser_core.review import KINDS_OF_CHANGE, kinds_of_change, match_sentences

_NO_DOCUMENT = StoredDocument(0, "", "", "", [], [], 0, [])
_TITLES = {"labels": "Phrase labels", "attributes": "Word attributes", "ids": "IDs"}
Pair = tuple[StoredDocument, StoredDocument]


class Change(NamedTuple):
    """Sentences that differ, by their places in one of the `pairs` of documents."""

    pair: int
    old: list[int]
    new: list[int]
    kinds: list[str]


class Shown(NamedTuple):
    """A change with its trees. `sentence` is the id that its first sentence had last."""

    document: str
    number: int
    sentence: int
    kinds: list[str]
    before: list[Entry]
    after: list[Entry]


def title_of(kind: str) -> str:
    return _TITLES.get(kind) or kind.replace("_", " ").capitalize()


def pairs(old: Release, new: Release) -> list[Pair]:
    """Pair the documents. One that was deleted and imported again is known by its name."""
    before, after = {one.id: one for one in documents_of(old)}, documents_of(new)
    kept = {one.id: before.pop(one.id) for one in after if one.id in before}
    found = []
    for document in after:
        namesake = next((pk for pk, one in before.items() if one.name == document.name), 0)
        found.append((kept.get(document.id) or before.pop(namesake, _NO_DOCUMENT), document))
    return found + [(document, _NO_DOCUMENT) for document in before.values()]


def sentences_to_read(pair: Pair) -> int:
    old, new = (dict(document.blocks) for document in pair)
    return sum(size for _, size in old.items() ^ new.items())


def changes_in(project: int, number: int, pair: Pair) -> list[Change]:
    """Compare the trees in the blocks that two versions of a document do not share."""
    shared = dict(pair[0].blocks).keys() & dict(pair[1].blocks).keys()
    old, new = (
        {
            row.sentence: (at, tree)
            for at, row in rows_of(project, document, shared)
            if (tree := _tree(row, document))
        }
        for document in pair
    )
    found = []
    for pk in old.keys() & new.keys():
        (was_at, was), (at, tree) = old.pop(pk), new.pop(pk)
        if was != tree and (kinds := kinds_of_change(*([Entry.from_json(t)] for t in (was, tree)))):
            found.append(Change(number, [was_at], [at], kinds))
    found += _among_the_rest(number, list(old.values()), list(new.values()))
    return sorted(found, key=lambda change: (change.new or change.old, bool(change.new)))


def _among_the_rest(
    number: int, old: list[tuple[int, Any]], new: list[tuple[int, Any]]
) -> Iterator[Change]:
    """Match by their words the sentences that only one side has, such as a split one's parts."""
    if not (old and new):
        yield from (Change(number, [at], [], ["removed"]) for at, _ in old)
        yield from (Change(number, [], [at], ["added"]) for at, _ in new)
        return
    before, after = ([Entry.from_json(tree) for _, tree in side] for side in (old, new))
    for group in match_sentences(before, after).groups:
        if kinds := kinds_of_change([before[a] for a in group.old], [after[b] for b in group.new]):
            places = [old[a][0] for a in group.old], [new[b][0] for b in group.new]
            yield Change(number, *places, kinds)


def _tree(row: Row, document: StoredDocument) -> Any:
    return row.confirmed or (row.is_checked and row.checked) or (document.format and row.source)


def changes_of(comparison: Comparison, kind: str = "") -> list[Change]:
    changes = (Change(*fields) for fields in comparison.changes)
    return [change for change in changes if not kind or kind in change.kinds]


def counts_of(comparison: Comparison) -> dict[str, int]:
    """Count the changes of each kind that there is. A change may be of several kinds."""
    counts = Counter(kind for change in changes_of(comparison) for kind in change.kinds)
    return {kind: counts[kind] for kind in KINDS_OF_CHANGE if counts[kind]}


def shown(comparison: Comparison, changes: list[Change]) -> Iterator[Shown]:
    documents = pairs(comparison.old, comparison.new)
    for change in changes:
        old, new = pair = documents[change.pair]
        rows = [
            rows_at(comparison.old.project_id, document, places)
            for document, places in zip(pair, (change.old, change.new), strict=True)
        ]
        before, after = (
            [Entry.from_json(_tree(row, document)) for row in own]
            for own, document in zip(rows, pair, strict=True)
        )
        number, sentence = (change.new or change.old)[0] + 1, (rows[1] or rows[0])[0].sentence
        yield Shown(new.name or old.name, number, sentence, change.kinds, before, after)
