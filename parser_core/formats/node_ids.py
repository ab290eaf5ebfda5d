"""Ids that outlast editing, since comments, frames and alignment files refer to nodes by them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, count

from parser_core.formats.entry import LINE_END, Entry, Node, descendants
from parser_core.formats.report import Report

SENTENCE_RENAMED = "Sentences with a new id, because another has theirs"
_AS_READ = "ids"


def remember(entry: Entry) -> None:
    """Note the ids that the file gave, so that a removed node's is never given to another."""
    entry.keep_spelling(_AS_READ, "\t".join(filter(None, (n.id for n in descendants(entry.root)))))


def as_read(entry: Entry) -> set[str]:
    return set(filter(None, entry.spelling.get(_AS_READ, "").split("\t")))


def merged_spelling(first: Entry, second: Entry) -> dict[str, str]:
    """Return the spelling of two merged sentences, with the ids and the frames of both."""
    both = {
        _AS_READ: "\t".join(sorted(as_read(first) | as_read(second))),
        "xml": "".join(dict.fromkeys(entry.spelling.get("xml", "") for entry in (first, second))),
    }
    both[LINE_END] = second.spelling.get(LINE_END, "")
    return first.spelling_without(LINE_END) | {key: value for key, value in both.items() if value}


def assign(
    entry: Entry,
    nodes: Sequence[Node],
    can_keep: Callable[[str], bool],
    fresh: Callable[[Node], Iterator[str]],
    report: Report,
) -> dict[Node, str]:
    """Give each node its own id if it can keep it, or else the first unused `fresh` one."""
    owners: dict[str, Node] = {}
    for node in nodes:
        if (old := node.id) and can_keep(old):
            owners.setdefault(old, node)
    names = {node: old for old, node in owners.items()}
    present = {node.id for node in descendants(entry.root)} - {""}
    used = set(filter(can_keep, present | as_read(entry)))
    for node in nodes:
        if node not in names:
            names[node] = next(name for name in fresh(node) if name not in used)
            used.add(names[node])
    renamed = {node.id for node in nodes} & as_read(entry) - owners.keys()
    report.count("Nodes with a new id, so that references to them are out of date", len(renamed))
    gone = as_read(entry) - present
    report.count("Nodes removed, so that references to their ids are out of date", len(gone))
    return names


def sentence_id(wanted: str, prefix: str, number: int, taken: set[str]) -> str:
    """Take the wanted id, or else a numbered one that no earlier sentence has taken."""
    candidates = chain([wanted], (f"{prefix}{at}" for at in count(number)))
    taken.add(found := next(name for name in candidates if name and name not in taken))
    return found
