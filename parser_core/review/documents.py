"""The three-way merge of documents, which serves an updated file, a folder's sync and git."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple, get_args

from parser_core.formats import Entry
from parser_core.review.matching import LEAST_LIKENESS, Matching, Text, match_texts
from parser_core.review.sentences import Conflict, Entries, identified, merge_sentences
from parser_core.review.surroundings import Edge, Surroundings, Ways
from parser_core.review.units import Unit, units_of

_NUMBER = re.compile(r"(?<!\d)\d{1,9}\Z")


class Item(NamedTuple):
    """One place in a merged document, with its sentences' positions in the three versions.

    `our_way` and `their_way` are what stands here once the conflict is settled for that side.
    With no conflict they are one tuple, in which an entry that needs no change is our own object.
    """

    base: tuple[int, ...]
    ours: tuple[int, ...]
    theirs: tuple[int, ...]
    our_way: Entries
    their_way: Entries
    conflict: Conflict | None = None


class DocumentMerge(NamedTuple):
    """A merged document.

    `likeness` is that of their text to the base or to ours, whichever is greater, and
    `our_likeness` is that of ours to the base. `notes` are things that a person should be told.
    """

    items: list[Item]
    likeness: float
    our_likeness: float
    notes: list[str]

    @property
    def is_same_text(self) -> bool:
        return self.likeness >= LEAST_LIKENESS


def merge_documents(
    base: Sequence[Entry], ours: Sequence[Entry], theirs: Sequence[Entry]
) -> DocumentMerge:
    """Join the changes that `ours` and `theirs` have each made to `base`, which may be empty."""
    merged, edges = merge_within(base, ours, theirs)
    items = merged.items
    for edge, step in zip(edges, (1, -1), strict=True):
        order = range(len(items))[::step]
        if filled := [at for at in order if items[at].our_way] or [
            at for at in order if items[at].their_way
        ]:
            item = items[filled[0]]
            items[filled[0]] = _with_text(item, edge, edge.outermost_with(item[:3]))
    items[:] = [_kept(item, ours) for item in items]
    return merged


def merge_within(
    base: Sequence[Entry], ours: Sequence[Entry], theirs: Sequence[Entry]
) -> tuple[DocumentMerge, list[Surroundings]]:
    """Merge documents but for their header and their end, which the two `Surroundings` hold."""
    old, *sides = (Text(entries) for entries in (base, ours, theirs))
    matchings = [match_texts(old, side) for side in sides]
    numbered = _must_be_renumbered(old, sides, matchings)
    units = units_of(old, (sides[0], sides[1]), matchings, by_id=not numbered)
    edges = [Surroundings((base, ours, theirs), edge) for edge in get_args(Edge)]
    items = [_item(unit, edges, numbered) for unit in units]
    notes = []
    if numbered and (renumbered := _renumbered(items, old, sides)) != items:
        items = renumbered
        notes.append("Both sides added or removed numbered sentences, so they are numbered anew.")
    if both := sum(len(unit.moved) == 2 for unit in units):
        notes.append(f"Sentences that both sides moved, which stand where we put them: {both:,}.")
    if twice := _new_duplicates(items, sides):
        notes.append(f"IDs that more than one sentence now has: {', '.join(twice[:10])}.")
    likeness = matchings[1].likeness if base else 0.0
    if likeness < LEAST_LIKENESS:
        likeness = max(likeness, match_texts(*sides).likeness if ours or not base else 0.0)
    return DocumentMerge(items, likeness, matchings[0].likeness, notes), edges


def _item(unit: Unit, edges: Sequence[Surroundings], numbered: bool) -> Item:
    positions = tuple(unit.base), tuple(unit.sides[0]), tuple(unit.sides[1])
    base, ours, theirs = (
        tuple(entries[at] for at in own)
        for entries, own in zip(edges[0].versions, positions, strict=True)
    )
    our_way, their_way, conflict = merge_sentences(base, ours, theirs, numbered)
    if not (our_way or conflict):
        # A new comment beside a deleted sentence would go with it unseen.
        if any(edge.has_gained(positions, side) for edge in edges for side in (1, 2)):
            our_way, their_way = ours, theirs
            conflict = Conflict.DELETED_BY_THEM if ours else Conflict.DELETED_BY_US
        else:
            return Item(*positions, (), ())
    item = Item(*positions, our_way, their_way, conflict)
    for edge in edges:
        item = _with_text(item, edge, edge.of(positions) or edge.usual((our_way or their_way)[0]))
    return item


def _with_text(item: Item, edge: Surroundings, texts: Ways) -> Item:
    conflict = item.conflict or (Conflict.TEXT if texts[0] != texts[1] else None)
    our_way = edge.put(item.our_way, texts[0])
    their_way = edge.put(item.their_way, texts[1]) if conflict else our_way
    return item._replace(our_way=our_way, their_way=their_way, conflict=conflict)


def _kept(item: Item, ours: Sequence[Entry]) -> Item:
    """Put our own entries back in place of copies that say the same."""

    def said(entry: Entry) -> object:
        return entry.root, entry.text, entry.before, entry.after, entry.id, entry.spelling

    own = [ours[at] for at in item.ours]
    our_way = tuple(next((old for old in own if said(old) == said(e)), e) for e in item.our_way)
    return item._replace(our_way=our_way, their_way=item.their_way if item.conflict else our_way)


def _must_be_renumbered(base: Text, sides: list[Text], matchings: list[Matching]) -> bool:
    """Say whether both sides changed the series of sentences and kept its numbers consecutive.

    Neither side's numbers can then be right. If neither changed an old number, none is changed.
    """
    changes_series = (
        any(group.moved or len(group.old) != len(group.new) for group in matching.groups)
        for matching in matchings
    )
    renumbers = (
        base.ids[group.old[0]] != side.ids[group.new[0]]
        for side, matching in zip(sides, matchings, strict=True)
        for group in matching.groups
        if group.old and group.new
    )
    return all(changes_series) and all(map(_is_consecutive, (base, *sides))) and any(renumbers)


def _number(identifier: str) -> int:
    return int(found[0]) if (found := _NUMBER.search(identifier)) else -1


def _is_consecutive(text: Text) -> bool:
    numbers = [_number(identifier) for identifier in text.ids if identifier]
    return bool(numbers) and all(0 <= n == numbers[0] + at for at, n in enumerate(numbers))


def _renumbered(items: list[Item], base: Text, sides: list[Text]) -> list[Item]:
    old, ours, theirs = (_number(next(filter(None, text.ids))) for text in (base, *sides))
    start = theirs if ours == old else ours

    def numbered(entries: Entries) -> Iterator[Entry]:
        numbers = count(start)
        for entry in entries:
            if found := _NUMBER.search(entry.identifier):
                width = len(found[0]) if found[0].startswith("0") else 0
                entry = identified(
                    entry, f"{found.string[: found.start()]}{next(numbers):0{width}}"
                )
            yield entry

    found = []
    for item in items:
        our_way = tuple(numbered(item.our_way))
        their_way = tuple(numbered(item.their_way)) if item.conflict else our_way
        found.append(item._replace(our_way=our_way, their_way=their_way))
        start += sum(bool(entry.identifier) for entry in our_way or their_way)
    return found


def _new_duplicates(items: list[Item], sides: list[Text]) -> list[str]:
    settled = (item.our_way for item in items if not item.conflict)
    merged = Counter(entry.identifier for entries in settled for entry in entries)
    ours, theirs = (Counter(side.ids) for side in sides)
    return [id for id, times in merged.items() if id and times > max(1, ours[id], theirs[id])]
