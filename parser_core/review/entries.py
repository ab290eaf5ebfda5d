"""Merging one sentence as its file has it: the tree, its ID, its layout and its other details."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from parser_core.formats import FORMATS, Entry, descendants, read_string, rewritten
from parser_core.review.matching import are_alike
from parser_core.review.merging import merge
from parser_core.review.sameness import (
    is_written_alike,
    same_content,
    same_text,
    same_tree,
    with_identifier,
)
from parser_core.review.sequences import LINE, WORD, merged_text


def merge_entries(base: Entry, ours: Entry, theirs: Entry, numbered: bool) -> tuple[Entry, Entry]:
    """Return the merged entry our way and their way, which are one object if nothing conflicts.

    The trees decide what the result says. If a merge of the texts says just that, it is taken,
    for it keeps every detail of both. With `numbered`, IDs do not conflict.
    """
    old_id, our_id, their_id = base.identifier, ours.identifier, theirs.identifier
    our_id = their_id if our_id == old_id else our_id
    their_id = our_id if numbered or their_id == old_id else their_id
    versions = [with_identifier(entry, our_id) for entry in (base, ours, theirs)]
    trees = _merged_trees(*versions)
    spellings = _merged_spellings(base, ours, theirs)
    ways = [
        replace(with_identifier(tree, identifier), spelling=spelling, text="")
        for tree, identifier, spelling in zip(trees, (our_id, their_id), spellings, strict=True)
    ]
    has_texts = all(entry.text for entry in (base, ours, theirs))
    texts = merged_text(base.text, ours.text, theirs.text, WORD) if has_texts else ()
    found = [_as_in(text, way) for text, way in zip(texts, ways, strict=False)] or [None, None]
    if found[0] and found[0].text == ours.text:
        found[0] = ours
    is_clean = trees[0] is trees[1] and our_id == their_id
    if is_clean and texts and texts[0] != texts[1]:
        # The clash may be in a detail that trees do not show, of which each merge prefers its own.
        ways[1].root = _merged_trees(versions[0], versions[2], versions[1])[0].root
        is_clean = _details(ways[0]) == _details(ways[1])
        found = [None, None] if is_clean else found
    if is_clean:
        is_theirs = _has_own_layout(base, theirs) and not _has_own_layout(base, ours)
        entry = found[0] or _written(ways[0], theirs if is_theirs else ours, theirs)
        return entry, entry
    return found[0] or _written(ways[0], ours, theirs), found[1] or _written(ways[1], theirs, ours)


def _merged_trees(base: Entry, ours: Entry, theirs: Entry) -> tuple[Entry, Entry]:
    """Merge the trees, unless one side has put another sentence where the other edited."""
    is_replaced = not all(are_alike(base.tokens(), one.tokens()) for one in (ours, theirs))
    if is_replaced and not any(same_content(base, one) for one in (ours, theirs)):
        return ours, ours if same_content(ours, theirs) else theirs
    found = merge(base, ours, theirs)
    return found.ours, found.theirs


def _merged_spellings(base: Entry, ours: Entry, theirs: Entry) -> list[dict[str, str]]:
    """Merge what the files say of a sentence besides its tree, such as the lines above it."""
    ways: list[dict[str, str]] = [{}, {}]
    for part in {**ours.spelling, **theirs.spelling}:
        old, own, other = (entry.spelling.get(part) for entry in (base, ours, theirs))
        values: Sequence[str | None] = [other if own == old else own] * 2
        if own and other and ("<" in own or "\n" in own):  # the rest is the reader's bookkeeping
            values = merged_text(old or "", own, other, LINE)
        for spelling, value in zip(ways, values, strict=True):
            if value is not None:
                spelling[part] = value
    return ways


def _details(entry: Entry) -> object:
    return entry.spelling, [node.spelling for node in descendants(entry.root)]


def _as_in(text: str, entry: Entry) -> Entry | None:
    """Return the entry with this text, if that gives its tree."""
    found = read_string(text, FORMATS[entry.format], entry.style) if entry.format else []
    if len(found) != 1 or not same_tree(found[0], entry):
        return None
    return replace(entry, root=found[0].root, text=text, originals=())


def _written(entry: Entry, layout: Entry, other: Entry) -> Entry:
    """Return the entry in the layout of one side, or in the other's if the first has no text."""
    if is_written_alike(entry, layout):
        return layout
    return rewritten(layout if layout.text or layout.originals else other, entry)


def _has_own_layout(base: Entry, side: Entry) -> bool:
    """Say whether a side's text has changed in more than its tree called for."""
    if not (base.text and side.text) or same_text(base, side):
        return False
    return rewritten(base, replace(side, text="")).text != side.text
