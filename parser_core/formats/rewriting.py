"""Writing an edited tree as the smallest change to the text that it was read from."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from parser_core.formats.catalogue import WRITABLE
from parser_core.formats.dialects import TABS
from parser_core.formats.entry import Entry, descendants
from parser_core.formats.patching.elements import Notation, gaps_in
from parser_core.formats.patching.habits import find_columns
from parser_core.formats.patching.merging import merged
from parser_core.formats.patching.spacing import Spacer
from parser_core.formats.proofreading import read_string
from parser_core.formats.record import Format
from parser_core.formats.report import Report

LAID_OUT_AFRESH = "Edited trees laid out afresh, because their layout could not be kept"
_VALUES = attrgetter("label", "suffix", "word", "lemma", "empty", "order", "comment", "attributes")
_ITEM, _STRUCTURE = re.compile(r"(\S+)"), re.compile(r"[()<>]|^[#:]")
_INDENTATION = re.compile(r"(?:\A|\n)([ \t]*)\Z")


def rewritten(old: Entry | Sequence[Entry], new: Entry, report: Report | None = None) -> Entry:
    """Return `new` with a `text` that differs from that of `old` only where the trees differ.

    `old` is a list if sentences were joined. If it was not read from a file that can be written
    back, `new` is returned as it is.
    """
    olds = [old] if isinstance(old, Entry) else old
    is_alike = all(one.format == new.format for one in olds)
    edited = new.edited_from(*olds) if is_alike else new
    text = None if edited.text else _text(edited, report or Report())
    return replace(new, text=text, originals=()) if text else new


def following_originals(entries: Iterable[Entry], target: str, report: Report) -> Iterator[Entry]:
    """Give a text to each edited tree that goes back to the format from which it was read."""
    for entry in entries:
        is_edited = entry.originals and not entry.text and entry.format == target
        text = is_edited and _text(entry, report)
        yield replace(entry, text=text) if text else entry


def _text(entry: Entry, report: Report) -> str | None:
    format = WRITABLE.get(entry.format)
    if not (entry.originals and format and format.writer and (patcher := format.writer.patcher)):
        return None
    if not (after := patcher.tree_text(entry, report)):
        return None
    olds = [read_string(text, format, entry.style) for text in entry.originals]
    if all(len(found) == 1 for found in olds):
        before = [patcher.tree_text(replace(old, text=""), Report()) for (old,) in olds]
        if before == [after]:
            return entry.originals[0]
        if before == [*entry.originals] and (patcher.has_one_layout or "\n" not in before[0]):
            return after
        for patch in _with_items_replaced, _patched:
            text = patch(entry, before, after, patcher.notation)
            if text and _reads_as(text, entry, after, format):
                return text
    report.count(LAID_OUT_AFRESH)
    return after


def _with_items_replaced(entry: Entry, before: list[str], after: str, _: Notation) -> str | None:
    """Patch quickly if no node has moved, and the writer differs from the file only in spacing."""
    original, olds, news = entry.originals[0], before[0].split(), after.split()
    if before[1:] or len(olds) != len(news) or original.split() != olds:
        return None
    parts = _ITEM.split(original)
    for at, (old, new) in enumerate(zip(olds, news, strict=True)):
        if old != new:
            if _STRUCTURE.findall(old) != _STRUCTURE.findall(new):
                return None
            parts[2 * at + 1] = new
    return "".join(parts)


def _patched(entry: Entry, before: list[str], after: str, notation: Notation) -> str | None:
    # The indentation of an XML sentence's first line is no part of its text.
    indentation = found[1] if (found := _INDENTATION.search(entry.before[-200:])) else ""
    texts = [indentation + text for text in entry.originals]
    originals = [top for top in map(notation.parse, texts) if top]
    olds = [top for top in map(notation.parse, before) if top]
    if not ((new := notation.parse(after)) and len(originals) == len(olds) == len(texts)):
        return None
    for top, text in zip(originals, texts, strict=True):
        find_columns(top, text)
    comments = [text for top in originals for gap in gaps_in(top) if (text := gap.strip())]
    top = merged(originals, olds, new, notation)
    text = Spacer(originals[0], notation, TABS in entry.style).text_of(top)
    # A comment between the lines of a tree outlasts the node that it stood before.
    homeless = "".join(f"{comment}\n" for comment in comments if comment not in text)
    return homeless + text.removeprefix(indentation)


def _reads_as(text: str, entry: Entry, afresh: str, format: Format) -> bool:
    """Say whether a text gives the tree back, or at least all of it that the writer's own does."""
    found = [*map(_content, read_string(text, format, entry.style))]
    if len(found) != 1:
        return False
    return found == [_content(entry)] or found == [
        *map(_content, read_string(afresh, format, entry.style))
    ]


def _content(entry: Entry) -> object:
    nodes = [*descendants(entry.root)]
    places = {node.id: at for at, node in enumerate(nodes)}
    rows = [(_VALUES(node), len(node.children)) for node in nodes]
    edges = sorted(
        (at, e.label, places.get(e.parent, -1)) for at, n in enumerate(nodes) for e in n.edges
    )
    return rows, edges, entry.id, entry.comment, entry.attributes
