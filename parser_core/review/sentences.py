"""Merging what two sides made of one sentence, or of a few that one of them cut anew."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from parser_core.decoration import indices_in
from parser_core.formats import Entry, Node, copy_of, descendants, rewritten
from parser_core.review.entries import merge_entries
from parser_core.review.matching import are_alike
from parser_core.review.merging import dangling_indices, merge
from parser_core.review.sameness import (
    is_written_alike,
    same_content,
    same_text,
    same_tree,
    with_identifier,
)

Entries = tuple[Entry, ...]


class Conflict(StrEnum):
    """Why a person has to choose."""

    TREES = "trees"
    DELETED_BY_US = "deleted by us"
    DELETED_BY_THEM = "deleted by them"
    CUTS = "cuts"
    ADDED = "added"
    TEXT = "text"

    @property
    def explanation(self) -> str:
        return {
            Conflict.TREES: "both sides changed the same part of the tree",
            Conflict.DELETED_BY_US: "we deleted the sentence, and they changed it",
            Conflict.DELETED_BY_THEM: "they deleted the sentence, and we changed it",
            Conflict.CUTS: "one side split or joined sentences that the other changed",
            Conflict.ADDED: "each side added another sentence with this ID",
            Conflict.TEXT: "both sides changed the same comment, header or other detail",
        }[self]


class Outcome(NamedTuple):
    our_way: Entries
    their_way: Entries
    conflict: Conflict | None = None


def _clean(entries: Entries) -> Outcome:
    return Outcome(entries, entries)


def merge_sentences(base: Entries, ours: Entries, theirs: Entries, numbered: bool) -> Outcome:
    """Merge one unit. With `numbered`, IDs will be given afterwards, so they cannot conflict."""
    if _all_same_text(ours, theirs) or _all_same_text(base, theirs):
        return _clean(ours)
    if _all_same_text(base, ours):
        return _clean(theirs)
    if len(base) == len(ours) == len(theirs) == 1:
        return _one_tree(base[0], ours[0], theirs[0], numbered)
    if _all_same_content(ours, theirs):
        has_same_ids = numbered or _ids(ours) == _ids(theirs)
        if has_same_ids or not any(_ids(theirs)):
            return _clean(ours)
        return Outcome(ours, theirs, Conflict.TREES) if any(_ids(ours)) else _clean(theirs)
    if not base:
        if len(ours) > 1 or len(theirs) > 1:
            return Outcome(ours, theirs, Conflict.CUTS)
        is_one_sentence = are_alike(ours[0].tokens(), theirs[0].tokens())
        return Outcome(ours, theirs, Conflict.TREES if is_one_sentence else Conflict.ADDED)
    for own, other in ((ours, theirs), (theirs, ours)):
        if _is_untouched(base, other):
            return _clean(_renumbered_as(other, base, own))
    if not (ours and theirs):
        return Outcome(ours, theirs, Conflict.DELETED_BY_THEM if ours else Conflict.DELETED_BY_US)
    for own, other in ((ours, theirs), (theirs, ours)):
        if parts := _cut_with_edits(base, other, own):
            is_uncut = _has_cuts_of(other, base)
            return _clean(_renumbered_as(other, base, parts) if is_uncut else parts)
    return Outcome(ours, theirs, Conflict.CUTS)


def identified(entry: Entry, identifier: str) -> Entry:
    """Return the entry with another ID, and the rest of its text as it was."""
    new = with_identifier(entry, identifier)
    return entry if new is entry else rewritten(entry, new)


def _ids(entries: Entries) -> list[str]:
    return [entry.identifier for entry in entries]


def _all_same_text(first: Entries, second: Entries) -> bool:
    return len(first) == len(second) and all(map(same_text, first, second))


def _all_same_content(first: Entries, second: Entries) -> bool:
    return len(first) == len(second) and all(map(same_content, first, second))


def _is_untouched(base: Entries, side: Entries) -> bool:
    """Say whether a side has at most renumbered these sentences, or laid them out anew."""
    return _all_same_content(base, side) and all(
        "".join(old.text.split()) == "".join(new.text.split())
        for old, new in zip(base, side, strict=True)
        if old.text and new.text and old.identifier == new.identifier
    )


def _renumbered_as(renumbered: Entries, base: Entries, entries: Entries) -> Entries:
    """Give the parts of sentences the IDs that the other side gave the wholes: 7b becomes 8b."""
    changes = [pair for pair in zip(_ids(base), _ids(renumbered), strict=True) if all(pair)]

    def new_id(own: str) -> str:
        for old, new in changes:
            if own.startswith(old) and not own[len(old) :][:1].isdecimal():
                return new + own[len(old) :]
        return own

    return tuple(identified(entry, new_id(entry.identifier)) for entry in entries)


def _one_tree(base: Entry, ours: Entry, theirs: Entry, numbered: bool) -> Outcome:
    our_way, their_way = merge_entries(base, ours, theirs, numbered)
    if our_way is their_way:
        return _clean((our_way,))
    conflict = Conflict.TEXT if same_tree(our_way, their_way) else Conflict.TREES
    return Outcome((our_way,), (their_way,), conflict)


def _cut_with_edits(base: Entries, edited: Entries, parts: Entries) -> Entries:
    """Make one side's edits in the parts into which the other side split or joined sentences.

    The sentences of each version are merged as the tops of one tree. The result is empty if that
    cannot be done, as where the edited side has cuts of its own.
    """
    like = next((one for one in (base, parts) if _has_cuts_of(edited, one)), ())
    everything = (*base, *edited, *parts)
    if (
        [(e.comment, e.attributes) for e in like] != [(e.comment, e.attributes) for e in edited]
        or any(entry.discontinuous for entry in everything)
        or any(node.edges for entry in everything for node in descendants(entry.root))
        or any(map(_share_an_index, (base, edited, parts)))
    ):
        return ()

    def joined(entries: Sequence[Entry]) -> Entry:
        return Entry(Node(children=[top for entry in entries for top in _tops(entry)]))

    whole = joined(parts)
    found = merge(joined(base), joined(edited), whole)
    if not found.clean or len(found.ours.root.children) != len(whole.root.children):
        return ()
    new = dict(zip(whole.root.children, map(copy_of, found.ours.root.children), strict=True))
    results = []
    for part in parts:
        tops = [new.get(top) or copy_of(top) for top in part.root.children]
        root = replace(part.root, children=tops) if part.root.is_wrapper else new[part.root]
        if not {*dangling_indices(root)} <= {*dangling_indices(part.root)}:
            return ()
        result = replace(part, root=root, text="")
        results.append(part if is_written_alike(result, part) else rewritten(part, result))
    return tuple(results)


def _tops(entry: Entry) -> list[Node]:
    tops = entry.root.children if entry.root.is_wrapper else [entry.root]
    return [top for top in tops if top.label != "ID"]


def _has_cuts_of(first: Entries, second: Entries) -> bool:
    ours, theirs = ([entry.tokens() for entry in entries] for entries in (first, second))
    if len(ours) != len(theirs) or not all(map(are_alike, ours, theirs)):
        return False
    return len(ours) == 1 or [*map(len, ours)] == [*map(len, theirs)]


def _share_an_index(entries: Entries) -> bool:
    indices = [index for entry in entries for index in set(indices_in(entry.root))]
    return len(set(indices)) < len(indices)
