"""Taking edge labels off the tags of bracketed trees, as parsers of German write them: `ART-NK`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from parser_core.formats.bracket_writer import BRACKETED
from parser_core.formats.dialects import BARE, NEARLY_ALL, STYLE_SAMPLE
from parser_core.formats.entry import Entry, Node, copy_of, descendants
from parser_core.trees import escape, unescape

_TAG_AND_EDGE = re.compile(r"(.*[^-])-+([^-]*)")
_ONLY_EDGES = ("HD", "NK")


def with_edges_apart(entries: Iterable[Entry]) -> Iterator[Entry]:
    """Part each tag from its edge label, if the first trees show that their tags have these.

    Such trees lose the label of their wrapper too, which stood for the virtual root.
    """
    entries = iter(entries)
    first = list(islice(entries, STYLE_SAMPLE))
    has_edges = _show_edges([entry for entry in first if entry.format in BRACKETED])
    for entry in chain(first, entries):
        if has_edges and entry.format in BRACKETED:
            entry = replace(entry, root=copy_of(entry.root), text="")
            entry.root.label = "" if entry.root.is_wrapper else entry.root.label
            for leaf in entry.leaves():
                if found := _parts(leaf):
                    edge = f"-{escape(found[2])}" if found[2] else ""
                    leaf.label, leaf.suffix = escape(found[1]), edge + leaf.suffix
        yield entry


def _show_edges(entries: Sequence[Entry]) -> bool:
    """Say whether these trees have edge labels on their words.

    A hyphen may be part of a tag, as in `N-A`, but then many words have none.
    """
    words = [
        child
        for entry in entries
        for node in descendants(entry.root)
        for child in node.children
        if not (node.is_wrapper or child.empty) and any(map(str.isalpha, child.word or ""))
    ]
    edges = [found[2].upper() for found in map(_parts, words) if found]
    is_penn = all(BARE not in entry.style for entry in entries)
    return any(edge in _ONLY_EDGES for edge in edges) or (
        is_penn and len(edges) > NEARLY_ALL * len(words)
    )


def _parts(leaf: Node) -> re.Match[str] | None:
    tag = unescape(leaf.label)
    return None if leaf.empty or tag.startswith("-") else _TAG_AND_EDGE.fullmatch(tag)
